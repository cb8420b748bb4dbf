"""Section 8.1: which parents HDC picks."""

from collections import Counter
from fractions import Fraction
from itertools import product
from random import Random

import sympy
from z3 import And, Not, Or

from semo_verify import (
    Population,
    Setting,
    Snapshot,
    SymbolicPopulation,
    Table,
    all_populations,
    assume,
    by_depth,
    claim,
    each,
    every_hvc,
    for_all,
    hvc,
    note,
    prove,
)

from .statements import chi_squared


@claim("definition-8.2", "A gap is a missing point of the front with a member on either side.")
@for_all(measures=["cdc"], off_front=True)
def test_gaps(snapshot):
    present = [f1 for f1, f2 in snapshot.population.points if f1 + f2 == snapshot.n]
    assume(present)
    between = set(range(present[0], present[-1]))
    assert snapshot.population.gaps == tuple(sorted(between - set(present)))


DEFINITION_8_3 = claim(
    "definition-8.3",
    "GSEMO's mutation jumps k steps along the front of LOTZ with p_k = (1-1/n)^n (n-1)^-k.",
)


def p(k, n):
    return Fraction(n - 1, n) ** n / (n - 1) ** k


@DEFINITION_8_3
def test_jump_probabilities():
    cases = ((n, k) for n in range(2, 31) for k in range(n + 1))
    for n, k in each(cases, "n <= 30, all k, against the operator's distribution"):
        assert Setting("gsemo", "lotz", n).mutation.probability(n, k) == p(k, n)


@DEFINITION_8_3
def test_sampled_jumps():
    draws, level, rng = 20_000, 1e-6, Random(1)
    scope = f"{draws:,} mutations each, seed 1, chi-squared at level {level}"
    for n in each((3, 4, 5), scope, kind="simulated"):
        mutate, parent = Setting("gsemo", "lotz", n).mutation, (1,) + (0,) * (n - 1)
        seen = Counter(mutate(parent, rng) for _ in range(draws))
        cube = product((0, 1), repeat=n)
        expected = {x: float(draws * p(sum(map(int.__xor__, x, parent)), n)) for x in cube}
        assert chi_squared(seen, expected) > level


def picks_an_end(snapshot):
    inner = snapshot.population.members[1:-1]
    assert set(snapshot.parents).isdisjoint(inner), "HDC can pick an inner member"


def prove_that_an_end_wins(population, premises, weakened):
    x, first, last = population.member("x"), population.first, population.last
    premises["x has a member on either side"] = Not(x.is_end)
    beaten = Or(x.score < first.score, x.score < last.score)
    prove(population, premises, beaten, weakened=weakened, selector="hdc")


LEMMA_8_4 = claim(
    "lemma-8.4",
    """On the front, under CDC or a reference point <= (-n^2,-n^2), the highest score is only at the
    members with the fewest or the most ones, so HDC picks one of those.""",
)


@LEMMA_8_4
def test_hdc_picks_an_end_for_every_n():
    population = SymbolicPopulation("hvc", "front")
    n, r1, r2 = population.n, population.r1, population.r2
    distant = {"reference <= (-n^2,-n^2)": And(r1 <= -n * n, r2 <= -n * n)}
    prove_that_an_end_wins(
        population, distant, {"reference <= (-n^2,-n^2)": And(r1 <= -n, r2 <= -n)}
    )
    prove_that_an_end_wins(SymbolicPopulation("cdc"), {}, {"x has a member on either side": True})


@LEMMA_8_4
@for_all(
    measures=[every_hvc(at_most="-n^2", symmetric=True), "hvc(-n^2,-n^3)", "cdc"], selectors=["hdc"]
)
def test_hdc_picks_an_end(snapshot):
    picks_an_end(snapshot)


@claim(
    "lemma-8.4-proof",
    "The proof, as printed: the first member's contribution is at most n^2.",
    erratum="slip",
    repair="lemma-8.4-proof-repaired",
)
@for_all(measures=["hvc(-n^2,-n^2)"], selectors=["hdc"])
def test_an_end_scores_at_most_n_squared(snapshot):
    assume(snapshot.mu >= 3)
    assert snapshot.scores[0] <= snapshot.n**2


@claim(
    "lemma-8.4-proof-repaired",
    "The first member's contribution is at least n^2, and an inner member's at most n^2/4.",
)
def test_scores_in_the_proof():
    population = SymbolicPopulation("hvc", "front")
    x, n = population.member("x"), population.n
    premises = {
        "reference <= (-n^2,-n^2)": And(population.r1 <= -n * n, population.r2 <= -n * n),
        "x has a member on either side": Not(x.is_end),
    }
    weakened = {"x has a member on either side": True}
    prove(population, premises, 4 * x.score.value <= n * n, weakened=weakened)
    weakened = {"reference <= (-n^2,-n^2)": True}
    prove(population, premises, population.first.score.value >= n * n, weakened=weakened)


@claim(
    "lemma-8.4-sufficient",
    "Lemma 8.4 already holds for the reference (-r,-r) if r > 1, r > n - 2 and r > (n-2)^2/4.",
)
def test_a_much_nearer_reference_suffices():
    population = SymbolicPopulation("hvc", "front")
    n, r = population.n, -population.r1
    premises = {
        "the reference is symmetric": population.r1 == population.r2,
        "r > 1": r > 1,
        "r > n - 2": r > n - 2,
        "r > (n-2)^2/4": 4 * r > (n - 2) * (n - 2),
    }
    weakened = {"r > n - 2": r >= n - 2, "r > (n-2)^2/4": 4 * r >= (n - 2) * (n - 2)}
    prove_that_an_end_wins(population, premises, weakened)


@claim(
    "lemma-8.4-least",
    """For n >= 2, the least whole r for which Lemma 8.4 holds with (-r,-r) is 1 +
    max(1, n - 2, floor((n-2)^2/4)).""",
)
def test_least_symmetric_reference():
    n = sympy.Symbol("n")
    least = 1 + sympy.Max(1, n - 2, sympy.floor((n - 2) ** 2 / 4))
    up_to, rows = by_depth(7, 10, 13), []
    for size in each(range(2, up_to + 1), f"n <= {up_to}, all populations, searching r"):
        r = 1
        for population in all_populations(size):  # A greater r only helps the ends.
            while not hdc_picks_an_end(population, r):
                r += 1
                assert r <= size**2
        assert r == least.subs(n, size)
        rows.append(r)
    for size in each(range(6, 301, 7), "6 <= n <= 300, one less fails at f1 = 0, 1, n/2, n-1, n"):
        population = Population.on_front("lotz", size, [0, 1, size // 2, size - 1, size])
        assert not hdc_picks_an_end(population, int(least.subs(n, size)) - 1)
    sizes = [f"{size}" for size in range(2, up_to + 1)]
    note(Table("The least r, found by search", ["n", *sizes], [["r", *rows]]))


def hdc_picks_an_end(population, r):
    parents = Snapshot(population, hvc(-r, -r), "hdc").parents
    return set(parents).isdisjoint(population.members[1:-1])


def interval(measure):
    """A population of SEMO once it is on the front, with the premises of Theorem 8.6."""
    population = SymbolicPopulation(measure, "interval")
    first, last = population.first, population.last
    premises = {"the front is not covered": Or(first.f1 > 0, last.f2 > 0)}
    if measure == "hvc":
        premises["r >= 1"] = population.r1 <= -1
        premises["the reference is (-r,-r)"] = population.r1 == population.r2
    return population, premises


@claim(
    "theorem-8.6-steps",
    """In an interval of the front, under a symmetric HVC every bad member scores less than an end,
    so HDC has p_good = 1. Under CDC just the two ends score highest, and one is good, so p_good >=
    1/2.""",
)
def test_hdc_in_an_interval():
    population, premises = interval("hvc")
    x, ends = population.member("x"), (population.first, population.last)
    beaten = Or([x.score < end.score for end in ends])
    weakened = {"the reference is (-r,-r)": population.r2 <= -1}
    prove(population, premises | {"x is bad": x.bad}, beaten, weakened=weakened, selector="hdc")

    population, premises = interval("cdc")
    x, first, last = population.member("x"), population.first, population.last
    highest = And(
        first.score <= last.score, last.score <= first.score, Or(x.is_end, x.score < first.score)
    )
    conclusion = And(highest, Or(first.good, last.good))
    prove(
        population,
        premises,
        conclusion,
        weakened={"the front is not covered": True},
        selector="hdc",
    )
