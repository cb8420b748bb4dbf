"""Each rule of the kernel stands between some exercise and a false theorem."""

import ast
import copy
import pickle

import pytest

from semo_verify import SymbolicSetting
from semo_verify.proofs.kernel.domains import converges
from semo_verify.proofs.kernel.rules import deduce, instance
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.statements import establish
from semo_verify.proofs.kernel.sums import known_sum
from semo_verify.proofs.kernel.terms import (
    FALSE,
    ONE,
    ZERO,
    bind,
    binomial,
    equal,
    factorial,
    harmonic,
    variable,
    whole,
)
from semo_verify.proofs.kernel.theorem import NoProof

from .exercises import SOURCES, Exercises
from .kernel_faults import FAULTS, TABLE

# By test_facts.py and test_plain_code.py; the rest by test_definitions.py and test_chance.py.
TESTED_APART = {"facts", "execution", "plain_code", *(x for x in SOURCES if x.startswith("runs."))}
SEALED = {
    "theorem": lambda: deduce((N > 0,), N >= 1),
    "statement": lambda: establish([N > 0], N >= 1, deduce),
    "run": lambda: SymbolicSetting("semo", "oneminmax").approach(0)._proof.theorem,
}


@pytest.fixture(scope="module")
def sound():
    return Exercises(SOURCES)


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: f"{fault.file}: {fault.right}")
def test_a_planted_fault_gives_a_false_theorem(fault, sound):
    source = SOURCES[fault.file]
    assert source.count(fault.right) == 1
    faulty = Exercises(SOURCES | {fault.file: source.replace(fault.right, fault.wrong)})
    assert sound.counterexample(fault.exercise) is None
    assert faulty.counterexample(fault.exercise) is not None


def test_every_file_and_every_rule_has_a_fault():
    assert len(FAULTS) == TABLE.count(" => ")
    assert {fault.file for fault in FAULTS} == SOURCES.keys() - TESTED_APART
    for file in "rules", "calculus", "sums", "logic", "counting":
        planted = [fault.right for fault in FAULTS if fault.file == file]
        for node in ast.parse(SOURCES[file]).body:
            text = ast.get_source_segment(SOURCES[file], node)
            if "return _theorem(" in text:
                assert any(right in text for right in planted), node.name


@pytest.mark.parametrize("kind", SEALED)
def test_a_theorem_cannot_be_constructed_copied_or_changed(kind):
    theorem = SEALED[kind]()
    with pytest.raises(TypeError, match="only the kernel"):
        type(theorem)()
    with pytest.raises(TypeError, match="only the kernel"):
        type("Heir", (type(theorem),), {})()
    for duplicate in copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x)):
        with pytest.raises(TypeError):
            duplicate(theorem)
    with pytest.raises(TypeError, match="cannot be changed"):
        theorem.premises = (FALSE,)


def test_no_part_of_a_theorem_can_be_deleted():
    with pytest.raises(TypeError):
        del SEALED["theorem"]().premises


def test_what_holds_of_runs_is_no_theorem_about_all_numbers():
    with pytest.raises(AttributeError, match="premises"):
        instance(SEALED["run"](), {N: ZERO})


def test_convergence_does_not_pass_to_a_series_of_the_same_value():
    i = variable("i", "integer")
    endless = bind("series", i, ONE, 0)
    halves = bind("series", i, endless / 2 * (ONE / 2) ** i, 0)
    known = known_sum((), halves, "geometric series", [endless / 2, 0, ONE / 2], deduce)
    with pytest.raises(NoProof):
        deduce((), converges(endless), [known], [deduce((), equal(halves, endless), [known])])


@pytest.mark.parametrize(
    "function",
    [
        factorial,
        harmonic,
        lambda x: binomial(N, x),
        lambda x: bind("sum", variable("j", "integer"), factorial(x), 1, N),
    ],
)
def test_a_premise_does_not_make_a_real_argument_whole(function):
    x, k = variable("x", "real"), variable("k", "integer")
    with pytest.raises(NoProof):
        establish([function(x) >= 1, N >= 1], whole(x), deduce)
    assert establish([function(k) >= 1, N >= 1], whole(k), deduce)
