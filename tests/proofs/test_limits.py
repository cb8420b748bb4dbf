"""A finding belongs to the constants that its formulas had, and every attempt ends."""

import math
import os
import time

import pytest
import sympy
from sympy import Rational

from semo_verify import InputError, SymbolicSetting, bound, rank_selector
from semo_verify._base.stoppable import Stopped, call_within
from semo_verify.claims.trial import Inconclusive

from ..judging import step

n = sympy.Symbol("n", integer=True)
BETA = 3


def steepness():
    return BETA


@rank_selector
def weight(rank):
    return 1 / rank ** steepness()


def lotz():
    return SymbolicSetting("semo", "lotz", selector=weight, measure="cdc")


@pytest.mark.parametrize(("name", "value"), [("BETA", 0), ("steepness", lambda: 0)])
def test_a_finding_does_not_outlive_a_constant(name, value, monkeypatch):
    steep = lotz()
    p_good = steep.p_good(Rational(1, 100))
    assert "BETA = 3" in str(steep)
    monkeypatch.setitem(globals(), name, value)
    with pytest.raises(Inconclusive, match="another setting"):
        lotz().spread(p_good, weight=n, total=n * (n + 1))
    with pytest.raises(InputError, match="has changed"):
        steep.spread(p_good, weight=n, total=n * (n + 1))


def test_findings_with_the_same_constants_combine():
    p_good = lotz().p_good(Rational(1, 100))
    assert lotz().spread(p_good, weight=n, total=n * (n + 1)).is_proved


def test_a_new_constant_gets_its_own_bound(monkeypatch):
    assert bound("semo", "lotz", selector=weight, measure="cdc").order == sympy.Symbol("n") ** 2
    monkeypatch.setitem(globals(), "BETA", 0)
    assert bound("semo", "lotz", selector=weight, measure="cdc").order == sympy.Symbol("n") ** 3


@pytest.mark.parametrize(
    "second",
    [lambda rank: math.ldexp(1, -rank), lambda rank: pow(rank, 2, 3)],
    ids=["ldexp", "pow"],
)
def test_an_error_that_only_symbols_meet_is_no_failure_of_the_part(second):
    """The second rank of two has a chance, so the run does not stagnate."""
    greedy = rank_selector(lambda rank, mu: 1 if rank == 1 else second(rank) if mu == 2 else 0)
    run = SymbolicSetting("semo", "oneminmax", selector=greedy, measure="hvc(-n-2,-1)", from_n=2)
    assert greedy([5, 3])[1] > 0
    with pytest.raises(Inconclusive, match="cannot be run on symbolic values"):
        run.stagnates()


@pytest.mark.parametrize(("function", "argument"), [(time.sleep, 10**6), (os._exit, 1)])
def test_a_call_that_overruns_or_crashes_is_stopped_and_the_next_one_works(function, argument):
    with pytest.raises(Stopped):
        call_within(0.05, function, argument)
    assert call_within(60, abs, -3) == 3
    with pytest.raises(ZeroDivisionError):
        call_within(60, divmod, 1, 0)


@pytest.mark.slow
def test_a_step_ends_although_z3_ignores_its_limit(judge):
    entry, _ = judge(step("log(n) ** 30, '>=', n ** Rational(1, 100), n >= 3"))
    assert entry.verdict == "holds"


def test_a_rule_has_a_limit_beside_those_of_its_premises(monkeypatch):
    monkeypatch.setattr("semo_verify.proofs.runs.premises.proof_seconds", lambda: 0)
    with pytest.raises(Inconclusive, match="none was found in 0 s"):
        SymbolicSetting("semo", "lotz", from_n=77).approach(n**2 + 77)
