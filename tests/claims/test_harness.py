"""From users' test files to verdicts."""

import subprocess
import sys

import pytest

from ..judging import body, over_snapshots, step, z3_claim

VERDICTS = {
    "proved": {
        "identity": step("Sum(i, (i, 1, n)), '==', n * (n + 1) / 2"),
        "induction": step("sympy.harmonic(n), '<=', sympy.log(n) + 1"),
        "z3": z3_claim("a.f1 > 0"),
        "a proof beside a search": step("n**2, '>=', n")
        + "\n@CLAIM\ndef test_more(): assert 1 < 2",
    },
    "holds": {
        "search": over_snapshots("assert s.p_good <= 1"),
        "given": body(
            "assert len(p) >= 1", decorator="given(front_populations(max_n=9))", argument="p"
        ),
        "plain": body("assert abs(1) < 2"),
        "a function that the kernel does not know": step("sympy.sin(x), '<=', 1"),
        "a proof and a finite check": body(
            "prove_step('a', n, '>=', 1)", "for _ in each([1], 'one'): pass"
        ),
        "a premise that only held": "S = prove_step('a', sympy.sin(x), '<=', 1)\n"
        + step("sympy.sin(x), '<=', 2, S"),
        "constants in a loop": body("for m in range(5): prove_step('s', m * m, '<=', 100)"),
        "a loop left early": body(
            "for _ in each([1, 2], 'two'): break", "prove_step('a', n, '>=', 1)"
        ),
        "one parameter": body(
            "prove_step('a', n, '>=', m)",
            decorator="pytest.mark.parametrize('m', [1])",
            argument="m",
        ),
    },
    "refuted": {
        "search": over_snapshots("assert s.mu < 3"),
        "only among the samples": over_snapshots("assert s.n < 40"),
        "pytest.fail": body("pytest.fail('no')"),
        "an empty sum": step("Sum(1, (i, 5, n)), '<', 0, n <= 3"),
        "a reversed sum": step("Sum(1, (i, k, n)), '<=', n - k + 1"),
        "a fractional limit": step("Sum(1, (i, 1, n / 2)), '>=', n / 2"),
        "a pole": step("(n**2 - 25) / (n - 5), '==', n + 5"),
        "a pole far out": step("(n**2 - 250_000) / (n - 500), '==', n + 500"),
        "false only far out": step("n, '<=', 10**20"),
        "a lemma outside its premises": "S = prove_step('a', n, '<=', 10**20, n <= 10**20)\n"
        + step("n, '<=', 10**20, S"),
        "a pole in a sum": step(
            "Sum(1 / ((i - 6) * (i - 5)), (i, 1, n)), '==', 1 / (5 - n) - Rational(1, 5)"
        ),
        "false only for large n": step("sympy.log(n), '<=', 5"),
        "negative values": step("x**3, '>=', 0, x >= -5"),
        "z3": z3_claim("a.f1 > 1"),
        "scores that may be equal": z3_claim("a.score != b.score"),
        "one test of two": step("n, '>=', 1") + "\n@CLAIM\ndef test_more(): assert abs(1) > 2",
    },
    "inconclusive": {
        "no case meets the premises": over_snapshots("assume(s.mu > 10**6)"),
        "nor under given": body("assume(False)", decorator="given(st.integers())", argument="m"),
        "no case at all": body("for _ in each([], 'none'): pass"),
        "an error": body("[][0]"),
        "an empty test": body("pass"),
        "a returned value": body("return abs(1) == 2"),
        "one from a search": over_snapshots("return s.mu < 0"),
        "a missing fixture": body("assert absent", argument="absent"),
        "empty premises": step("n, '<', 0, n > 5, n < 3"),
        "rounding noise": step(
            "sympy.atan(Rational(1, 2)) + sympy.atan(Rational(1, 3)), '>', sympy.pi / 4"
        ),
        "contradictory premises": z3_claim("a.f1 < 0", premise="a.f1 > p.n"),
        "a premise that does no work": z3_claim("a.f1 >= 0"),
        "a time-out": z3_claim(
            "a.score.value * b.f1**3 != 7 + p.n**5 * a.f2", more=", seconds=0.001"
        ),
        "a Python value for a formula": z3_claim("True"),
    },
}


@pytest.mark.parametrize(("verdict", "name"), [(v, name) for v in VERDICTS for name in VERDICTS[v]])
def test_verdicts(judge, verdict, name):
    entry, passed = judge(VERDICTS[verdict][name])
    assert (entry.verdict, passed) == (verdict, verdict in ("proved", "holds"))
    assert (entry.witness is not None) == (verdict == "refuted")


def test_an_erratum_passes_only_with_its_counterexample(judge):
    entry, passed = judge(over_snapshots("assert not s.population.gaps", mark="ERRATUM"))
    assert (entry.verdict, entry.is_expected, passed) == ("refuted", True, True)
    assert [member["point"] for member in entry.witness.as_dict()["members"]] == [[0, 2], [2, 0]]
    entry, passed = judge(over_snapshots("assert s.mu", mark="ERRATUM"))
    assert (entry.verdict, entry.is_expected, passed) == ("holds", False, False)


@pytest.mark.parametrize("line", ["pytest.skip()", "pytest.xfail('later')"])
def test_a_test_that_did_not_run_shows_nothing(judge, line):
    entry, _ = judge(body(line, mark="ERRATUM"))
    assert (entry.verdict, entry.is_expected) == ("inconclusive", False)


@pytest.mark.parametrize(
    "source",
    [
        "@CLAIM\nasync def test_it(): assert False",
        "import unittest\nclass TestIt(unittest.TestCase):\n"
        "    @CLAIM\n    def test_it(self): self.fail()",
        body("assert abs(1)") + "\n@claim('c', 'Another.')\ndef test_more(): assert abs(1)",
    ],
)
def test_claims_that_cannot_be_judged_are_refused(judge, source):
    assert judge(source) == (None, False)


def test_hypothesis_shrinks_a_witness_that_is_drawn_and_replays(judge, capsys):
    entry, _ = judge(
        body("assert len(p) < 3", decorator="given(front_populations())", argument="p")
    )
    assert entry.witness.as_dict()["n"] == 2
    assert " 1 |   b " in capsys.readouterr().out
    exec(entry.witness.replay, {})
    assert "p_good = 0" in capsys.readouterr().out


def test_a_solution_that_the_model_does_not_confirm_is_no_counterexample(judge, monkeypatch):
    monkeypatch.setattr("semo_verify.proofs.members.replay.agrees", lambda *a, **k: False)
    entry, _ = judge(z3_claim("a.f1 > 1"))
    assert entry.verdict == "inconclusive"
    assert "does not replay" in entry.notes[0]


def test_the_runs_parts_reach_a_users_claim(judge):
    source = body(
        "assert str(s.measure) == 'left_gap' or s.scores[0] == 1",
        decorator="for_all()",
        argument="s",
    )
    assert not judge(source)[1]
    assert judge(source, "--measure=tests.parts:left_gap")[1]


def test_an_unrelated_run_imports_nothing_heavy_and_keeps_its_options(tmp_path):
    (tmp_path / "conftest.py").write_text(
        "def pytest_addoption(parser): parser.addoption('--depth', type=int)"
    )
    (tmp_path / "test_other.py").write_text(
        "import sys\ndef test_it(request):\n"
        "    assert request.config.getoption('depth') == 3\n"
        "    ours = {name for name in sys.modules if name.startswith('semo_verify')}\n"
        "    assert len(ours) == 3 and 'semo_verify.claims.plugin' in ours\n"
        "    assert not {'numpy', 'sympy', 'z3', 'flint'} & set(sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "--depth=3"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
    assert "claims" not in done.stdout


@pytest.mark.parametrize("options", ["", "off_front=True", "measures=[every_hvc()]"])
def test_for_all_with_four_objectives(judge, options):
    source = (
        "from semo_verify import *\n@claim('it', 'Small.')\n"
        f"@for_all(objectives=4, {options})\n"
        "def test_it(snapshot): assert snapshot.mu < 4 or len(set(snapshot.scores)) > 1"
    )
    entry, _ = judge(source)
    assert (entry.verdict, entry.witness.details["n"]) == ("refuted", 2)
    assert "f4" in entry.witness.picture()[0]
