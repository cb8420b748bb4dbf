"""A second solver confirms what z3 was believed for."""

import ast
import multiprocessing
import re
from contextlib import suppress

import cvc5
import pytest
import z3

from semo_verify.claims.runner import paper_suites

from ..judging import step

OPTIONS = {"nl-cov": "true", "nl-ext": "none", "nl-cov-var-elim": "false"}
FOR_QUANTIFIERS = {"enum-inst": "true"}
ANSWERS = "sat", "unsat"
SECONDS = 10
# Its one script is nonlinear and needs whole numbers. cvc5 gives no answer, so it rests on z3.
BEYOND_CVC5 = "lemma-8.4-sufficient"


def ask(script, options=OPTIONS):
    solver = cvc5.Solver(cvc5.TermManager())
    for option in options.items():
        solver.setOption(*option)
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "obligation")
    said = ""
    while not (command := parser.nextCommand()).isNull():
        said += command.invoke(solver, parser.getSymbolManager())
    return said.split()[0]


def answers(scripts, options=OPTIONS):
    """cvc5 can overrun its own time limit, so it works in a process that can be ended."""
    found, pending = {}, list(scripts)
    while pending:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(ask, ("(set-logic ALL) (check-sat)",))  # Starting up is not timed.
            with suppress(multiprocessing.TimeoutError):
                while pending:
                    script = pending.pop()
                    found[script] = pool.apply_async(ask, (script, options)).get(SECONDS)
    return found


def with_fewer_assertions(script):
    """z3 only advises which to drop: if the rest is unsatisfiable, so is the script."""
    lines = script.splitlines()
    for dropped in [line for line in lines if line.startswith("(assert ")]:
        rest = [line for line in lines if line != dropped]
        solver = z3.Tactic("qfnra-nlsat").solver()
        solver.set("timeout", 2000)
        solver.from_string("\n".join(rest))
        if solver.check() == z3.unsat:
            lines = rest
    return "\n".join(lines)


def saved(folder):
    """Each distinct script, with the name of a file that holds it."""
    return {path.read_text(encoding="utf-8"): path.name for path in sorted(folder.iterdir())}


def proving_tests():
    """The paper's tests that make a `SymbolicSetting`, or call a function named `prove...`."""
    for path in (path for suite in paper_suites() for path in sorted(suite.glob("test_*.py"))):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            is_test = isinstance(node, ast.FunctionDef) and node.name.startswith("test_")
            if is_test and re.search(r"\b(prove\w*|SymbolicSetting)\(", ast.unparse(node.body)):
                yield node.name


def test_cvc5_confirms_a_proof_and_not_a_spoiled_one(judge, tmp_path):
    _, passed = judge(step("sympy.harmonic(n), '<=', log(n) + 1"), "--smtlib=saved")
    assert passed
    scripts = saved(tmp_path / "saved")
    assert {ask(script) for script in scripts} == {"unsat"}
    # The last assertion denies the goal.
    spoiled = (re.sub(r"\(assert .*\n(?=\(check-sat\))", "", script) for script in scripts)
    assert "sat" in {ask(script) for script in spoiled}


@pytest.mark.slow
def test_cvc5_confirms_the_proofs_of_the_paper(process, tmp_path):
    names = " or ".join(proving_tests())
    done = process("check --json --smtlib saved -k", names)
    verdicts = {
        claim["id"]: claim["verdict"] for claim in done.json["claims"] if not claim["erratum"]
    }
    assert (done.status, set(verdicts.values())) == (0, {"proved"}), verdicts
    scripts = saved(tmp_path / "saved")
    assert len(scripts) > 100
    said = answers(scripts)
    said |= answers([x for x in scripts if said.get(x) not in ANSWERS], FOR_QUANTIFIERS)
    for script, name in scripts.items():
        if said.get(script) not in ANSWERS and not name.startswith(BEYOND_CVC5):
            shorter = with_fewer_assertions(script)
            said[script] = answers([shorter]).get(shorter)
    assert [name for script, name in scripts.items() if said.get(script) == "sat"] == []
    unconfirmed = [name for script, name in scripts.items() if said.get(script) != "unsat"]
    assert [name for name in unconfirmed if not name.startswith(BEYOND_CVC5)] == []
    assert len(unconfirmed) <= 1
