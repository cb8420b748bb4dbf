"""The methods about gaps prove what is true, and nothing for a setting or a bound beyond them."""

from fractions import Fraction

import pytest

from semo_verify import InputError, Setting, SymbolicSetting
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.terms import ONE, E
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.runs.arguments import Argument
from semo_verify.proofs.runs.gaps.statements import GAP, NO_CENTRAL_GAP, WAIT, check_at_extremes
from semo_verify.proofs.runs.subject import subject_of


def about(algorithm="modified-gsemo", problem="lotz", selector="hdc", measure="cdc", from_n=16):
    return Argument(subject_of(algorithm, problem, selector, measure, "replace", None, from_n))


GREEDY = about()


@pytest.mark.parametrize(
    ("figure", "true", "false"),
    [(WAIT, 9 * N**2, N), (GAP, 1 - E**-8, ONE / 10), (NO_CENTRAL_GAP, ONE * 49 / 50, ONE / 2)],
)
def test_a_false_bound_at_the_extremes_is_not_proved(figure, true, false):
    found = GREEDY.gaps.at_extremes(figure, true)
    assert (found.figure, found.bound) == (figure, true)
    with pytest.raises(NoProof):
        GREEDY.gaps.at_extremes(figure, false)


def test_a_false_bound_on_the_time_is_not_proved():
    assert not GREEDY.gaps.time(N ** (N / 4) / 50).is_upper
    with pytest.raises(NoProof):
        GREEDY.gaps.time(N ** (2 * N))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"measure": "hvc(-n^4,-n^2)"}, "p_good may be below 1/2"),
        ({"measure": "hvc(-1,-1)"}, "between the ends may be the parent"),
        ({"selector": "uniform"}, "between the ends may be the parent"),
        ({"selector": "any"}, "between the ends may be the parent"),
        ({"algorithm": "semo"}, "only the modified GSEMO on LOTZ"),
        ({"problem": "oneminmax"}, "only the modified GSEMO on LOTZ"),
        ({"from_n": 15}, "from_n >= 16"),
    ],
)
def test_another_setting_is_refused_with_the_reason(change, reason):
    with pytest.raises(NoProof, match=reason):
        _ = about(**change).gaps


@pytest.mark.parametrize(
    ("figure", "exact"), [(GAP, "0.309607"), (NO_CENTRAL_GAP, "0.837309"), (WAIT, "67.3346")]
)
def test_the_search_tells_a_bound_from_one_just_below_the_exact_figure(figure, exact):
    setting = Setting("modified-gsemo", "lotz", 5, selector="hdc", measure="cdc")
    check_at_extremes(setting, figure, ONE * Fraction(exact) * Fraction(1001, 1000))
    with pytest.raises(AssertionError, match="against the bound"):
        check_at_extremes(setting, figure, ONE * Fraction(exact) * Fraction(999, 1000))


def test_a_small_counterexample_refutes_a_claim(judge):
    source = """
    @CLAIM
    def test_it():
        run = SymbolicSetting("modified-gsemo", "lotz", selector="hdc", measure="cdc")
        run.chance_at_extremes("no central gap", at_most=Rational(49, 50))
    """
    entry, _ = judge(source)
    assert entry.verdict == "refuted"


def test_an_unknown_event_is_refused():
    run = SymbolicSetting("modified-gsemo", "lotz", selector="hdc", measure="cdc", from_n=16)
    with pytest.raises(InputError, match="no central gap"):
        run.chance_at_extremes("wait", at_most=1)
