"""Each premise of each tactic about runs stands between an attempt and a false theorem.

The tactics are called directly, so that no search for a counterexample can step in.
"""

from fractions import Fraction
from itertools import product

import pytest

from semo_verify import (
    Setting,
    all_populations,
    every_hvc,
    expected_time,
    rank_selector,
)
from semo_verify.model.populations.snapshot import Snapshot
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.selection import MU
from semo_verify.proofs.kernel.terms import ONE, TRUE, ZERO, E, choose, equal, harmonic, log
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.members.neighbourhoods import Members
from semo_verify.proofs.runs import lower_bounds, parents, phases
from semo_verify.proofs.runs.arguments import Argument
from semo_verify.proofs.runs.lemmas.line import J
from semo_verify.proofs.runs.lemmas.named_members import NO_GAPS, SUBJECT
from semo_verify.proofs.runs.statements import HIGH, LOW
from semo_verify.proofs.runs.subject import subject_of

SIZE = HIGH - LOW + 1
NEARLY = Fraction(99, 100)


def about(line, selector="uniform", measure="hvc", from_n=1):
    return Argument(subject_of(*line.split(), selector, measure, "replace", None, from_n))


SEMO, GSEMO, HDC = about("semo lotz"), about("gsemo lotz"), about("semo lotz", "hdc")
ONES, NMUAR = about("semo oneminmax"), about("modified-gsemo lotz", "nmuar", "cdc")


def spread(a, weight, total, chance=None, **more):
    return phases.spread(a.reading, chance or a.chance(1 / MU), weight, total, **more)


def slow(a, potential, least, invariant=NO_GAPS):
    return lower_bounds.slow_spread(a.reading, a.invariant(invariant), potential, least)


def counted(a, cases, least):
    ranking = parents.Ranks(a.reading, Members("front", a.reading.scoring))
    return parents.by_ranks(ranking, a.favours(), cases, least)


def in_an_interval(a, least):
    return a.chance(least, invariants=[a.invariant(NO_GAPS)])


def with_jumps(jump, total):
    return spread(NMUAR, E * N, total, NMUAR.chance(ONE / 3, jumps=True), jump=jump)


# For each premise: an attempt that meets it, and one that misses it narrowly.
ATTEMPTS = {
    "the approach's drift": (
        lambda c: phases.approach(SEMO.reading, c * N * (N - 1) / 2),
        1,
        NEARLY,
    ),
    "the flip": (lambda c: phases.approach(SEMO.reading, N**2, c / N), 1, 1 / NEARLY),
    "no negative time": (lambda c: phases.approach(ONES.reading, c * ONE), 0, -1),
    "the leader is rarely picked": (lambda k: phases.approach(GSEMO.reading, E * N**k), 3, 2),
    "or never": (
        lambda s: phases.approach(about("gsemo lotz", s).reading, 100 * N**5),
        "uniform",
        "hdc",
    ),
    "the weight": (lambda c: spread(SEMO, c * N, N * (N + 1)), 1, NEARLY),
    "the weight from the left": (lambda w: spread(ONES, N / w, N * (N + 1)), ONE, J + 1),
    "the weight from the right": (lambda w: spread(ONES, N / w, N * (N + 1)), ONE, N - J + 1),
    "the total": (lambda last: spread(SEMO, N, N * last), N + 1, N),
    "the jump": (lambda c: with_jumps(c * N**2, E * N * (3 * N + 1)), E, Fraction(27, 10)),
    "both jumps": (lambda k: with_jumps(E * N**2, E * N * (k * N + 1)), 3, 2),
    "p_good falls with mu": (
        lambda p: spread(SEMO, N, N * (N + 1), SEMO.chance(p)),
        1 / MU,
        MU / N**2,
    ),
    "p_good is positive": (lambda p: spread(SEMO, N, N * (N + 1), SEMO.chance(p)), 1 / MU, -ONE),
    "p_good everywhere": (
        lambda where: spread(
            HDC, N, N * (N + 1), HDC.chance(ONE, where=where, invariants=[HDC.invariant(NO_GAPS)])
        ),
        TRUE,
        N >= 2,
    ),
    "one setting": (lambda a: spread(SEMO, N, N * (N + 1), in_an_interval(a, 1 / MU)), SEMO, HDC),
    "phases in order": (
        lambda turn: phases.in_sequence(
            SEMO.reading, *[phases.approach(SEMO.reading, N**2), spread(SEMO, N, 2 * N**2)][::turn]
        ),
        1,
        -1,
    ),
    "a weaker bound": (
        lambda c: phases.relaxed(SEMO.reading, phases.approach(SEMO.reading, N**2), c * N**2, 1),
        1,
        NEARLY,
    ),
    "a weaker lower bound": (
        lambda c: phases.relaxed(
            HDC.reading, slow(HDC, N * (N + 1 - SIZE) / 2, N**2 / 2), c * N**2 / 2, 1
        ),
        1,
        1 / NEARLY,
    ),
    "both ends move": (lambda c: slow(HDC, c * N * (N + 1 - SIZE), ZERO), Fraction(1, 2), 1),
    "the left end": (lambda c: slow(HDC, choose(equal(HIGH, N), c * N * LOW, 0), ZERO), 1, 2),
    "the right end": (
        lambda c: slow(HDC, choose(equal(LOW, 0), c * N * (N - HIGH), 0), ZERO),
        1,
        2,
    ),
    "only uniform selection is slow": (
        lambda a: slow(a, N * (N * (N + 1) - SIZE * (SIZE - 1)) / 4, ZERO),
        SEMO,
        HDC,
    ),
    "the potential ends": (lambda c: slow(HDC, c * ONE, c * ONE), 0, 1),
    "the worst start": (
        lambda c: slow(ONES, N * (harmonic(LOW) + harmonic(N - HIGH)) / 2, c * N * log(N + 1) / 2),
        1,
        Fraction(3, 2),
    ),
    "no gaps": (
        lambda formula: slow(SEMO, N * (N * (N + 1) - SIZE * (SIZE - 1)) / 4, ZERO, formula),
        NO_GAPS,
        SUBJECT.f1 >= 0,
    ),
    "an invariant starts": (lambda k: SEMO.invariant(SUBJECT.f1 + k >= 1), 1, 0),
    "an invariant is kept": (lambda a: a.invariant(NO_GAPS), SEMO, about("gsemo oneminmax")),
    "and by the new member": (
        lambda k: SEMO.invariant(SUBJECT.steps[0][0] + SUBJECT.f1 <= k),
        N + 1,
        N,
    ),
    "uniform's share": (lambda c: SEMO.chance(c / MU), 1, 1 / NEARLY),
    "every case": (
        lambda cases: counted(about("gsemo oneminmax", "exponential", "cdc"), cases, ONE / 8),
        [(0, 0), (0, 1), (1, 0), (2, 0)],
        [(0, 0), (0, 1), (1, 0)],
    ),
    "the third rank": (
        lambda p: about("gsemo oneminmax", "exponential", "favouring").chance(p),
        ONE / 8,
        ONE / 7,
    ),
    "a tie": (
        lambda p: in_an_interval(about("semo lotz", "hdc", "cdc"), p),
        ONE / 2,
        ONE * 51 / 100,
    ),
    "NMUAR's ties": (
        lambda p: in_an_interval(about("semo lotz", "nmuar", "cdc"), p),
        ONE / 2,
        ONE * 51 / 100,
    ),
    "NMUAR needs jumps": (lambda jumps: NMUAR.chance(ONE / 100, jumps=jumps), True, False),
    "a symmetric reference": (
        lambda even: in_an_interval(
            about("semo lotz", "hdc", every_hvc(symmetric=even)), ONE / 100
        ),
        True,
        False,
    ),
    "a reference below 0": (
        lambda r: about("semo lotz", "hdc", f"hvc({r},-1)").favours(),
        "-n",
        "n-9",
    ),
    "parents on the front": (
        lambda line: about(line, "exponential").chance(ONE / 8),
        "modified-gsemo lotz",
        "gsemo lotz",
    ),
    "a known measure": (
        lambda m: about("semo lotz", "exponential", m).chance(ONE / 8),
        "cdc",
        "any",
    ),
    "stagnation needs the order": (
        lambda r: about("semo lotz", "nmuar", f"hvc({r},-1)", 2).stagnates(),
        "-n-1",
        "-n",
    ),
    "and a greedy selector": (
        lambda s: about("semo lotz", s, "hvc(-n-1,-1)", 2).stagnates(),
        "hdc",
        "tournament",
    ),
    "and n >= 2": (lambda n: about("semo lotz", "nmuar", "hvc(-n-1,-1)", n).stagnates(), 2, 1),
    "and one flip": (
        lambda a: about(f"{a} oneminmax", "nmuar", "hvc(-n-1,-1)", 2).stagnates(),
        "semo",
        "gsemo",
    ),
}


@pytest.mark.parametrize("premise", ATTEMPTS)
def test_the_rule_needs(premise):
    attempt, enough, too_little = ATTEMPTS[premise]
    assert attempt(enough).theorem.uses
    with pytest.raises(NoProof):
        attempt(too_little)


def test_the_counting_argument_holds_in_every_small_population():
    """With a ends above the best good member and t beside it, p_good is at least the mean of the
    ranks a + 1 to a + t + 1, and it is never less for a rising weight either.
    """
    rising, tight = rank_selector(lambda rank: rank), 0
    parts = product(("cdc", "hvc(-1,-1)", "hvc(-2,-5)"), ("tournament", "hdc", rising))
    for (measure, selector), population in product(parts, all_populations(6)[:-1]):
        s = Snapshot(population, measure, selector)
        best = max(score for score, good in zip(s.scores, population.good, strict=True) if good)
        bad = [score for score, good in zip(s.scores, population.good, strict=True) if not good]
        a, t = sum(score > best for score in bad), bad.count(best)
        r = s.selector(range(s.mu, 0, -1))
        least = Fraction(sum(r[a : a + t + 1])) / sum(r) / (t + 1)
        assert a + t <= 2
        assert s.p_good >= least
        tight += s.p_good == least > 0
    assert tight


def test_a_lower_bound_is_nearly_attained():
    time = slow(SEMO, N * (N * (N + 1) - SIZE * (SIZE - 1)) / 4, N**2 * (N + 1) / 4)
    exact = expected_time(Setting("semo", "lotz", 200), exact=False).mean
    assert time.bound is N**2 * (N + 1) / 4
    assert 1 < exact / (200**2 * 201 / 4) < 1.6
