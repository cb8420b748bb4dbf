"""Section 8.2: where NMUAR picks only bad parents, and where it does not."""

from fractions import Fraction
from itertools import product

from z3 import And, Implies, Not, Or

from semo_verify import (
    Population,
    Snapshot,
    SymbolicPopulation,
    SymbolicSetting,
    Table,
    assume,
    by_depth,
    claim,
    each,
    every_hvc,
    for_all,
    hvc,
    note,
    oneminmax,
    prove,
    worst_populations,
)

from .statements import ON_THE_FRONT, has_p_good

ANY_MEASURE = every_hvc(), "cdc"
EVEN_MEASURES = every_hvc(symmetric=True), "cdc"


def counterexamples(n, measure):
    """f1 of each population that lacks a point, and in which NMUAR picks only bad parents."""
    return [s.population.f1 for s in worst_populations(n, measure, "nmuar") if s.p_good == 0]


@claim(
    "figure-3",
    """There are populations in which NMUAR picks only bad parents, and those parents are 0^n and
    1^n. The search finds both of the figure's, and lists the others.""",
)
def test_search_finds_the_figure():
    found = {}
    cases = [(8, "hvc(-n-1,-1)"), (8, "hvc(-1,-n-1)"), (7, "hvc(-3,-3)")]
    cases += [(n, "cdc") for n in range(1, by_depth(8, 11, 14))]
    for n, measure in each(cases, "all populations, for some n and measures"):
        found[n, measure] = counterexamples(n, measure)
        for f1 in found[n, measure]:
            parents = Snapshot(Population.on_front("lotz", n, f1), measure, "nmuar").parents
            assert {x.point[0] for x in parents} <= {0, n}
    assert (0, 1) in found[8, "hvc(-n-1,-1)"]
    assert (0, 1, 3, 4, 6, 7) in found[7, "cdc"]
    rows = [(n, measure, len(f1), str(f1[0])) for (n, measure), f1 in found.items() if f1]
    note(Table("Populations with p_good = 0", ("n", "measure", "count", "f1 of the first"), rows))


@claim(
    "figure-3a",
    """Figure 3a, which draws the points (0,8) and (1,7), shows the population of the text: 1^n and
    a neighbour.""",
    erratum="slip",
    repair="figure-3-repaired",
)
def test_figure_3a_draws_the_population_of_the_text():
    ones = oneminmax((1,) * 8)
    for drawn in each([[(0, 8), (1, 7)]], "the points of the figure", kind="example"):
        assert ones in drawn, f"1^n is at {ones}: the drawing is the mirror image, with 0^n"


@claim(
    "figure-3-repaired",
    """As its caption says, Figure 3 depends on the reference point. As drawn, 3a defeats NMUAR
    just for HVC with r2 - r1 > n - 1; 3b does for CDC, and for HVC(-r,-r) from r = 3 on.""",
)
def test_when_the_figure_is_a_counterexample():
    a = Population.on_front("oneminmax", 8, [0, 1])
    b = Population.on_front("oneminmax", 7, [0, 1, 3, 4, 6, 7])
    assert Snapshot(b, "cdc", "nmuar").p_good == 0
    for r1, r2 in each(product(range(-1, -21, -1), repeat=2), "whole references down to (-20,-20)"):
        assert (Snapshot(a, hvc(r1, r2), "nmuar").p_good == 0) == (r2 - r1 > 7)
        assert r1 != r2 or (Snapshot(b, hvc(r1, r2), "nmuar").p_good == 0) == (r1 <= -3)


def prove_p_good(least, measures, condition):
    for line, measure in product(ON_THE_FRONT, measures):
        SymbolicSetting(*line, selector="nmuar", measure=measure).p_good(least, where=condition)


def has_reached_but_not_covered(population):
    return not population.covers_front and not population.front.isdisjoint(population.points)


def condition_1(snapshot):
    population = snapshot.population
    assume(has_reached_but_not_covered(population))
    assume(not any(map(population.is_extreme, population)))


def condition_2(snapshot):
    population = snapshot.population
    assume(any(population.is_extreme(x) and population.is_good(x) for x in population))


def condition_3(snapshot):
    f1 = snapshot.population.f1
    assume(has_reached_but_not_covered(snapshot.population))
    assume(any(c - a == 2 for a, c in zip(f1, f1[2:], strict=False)))


@claim(
    "lemma-8.7-1",
    """Condition 1 as printed: once the front is reached, NMUAR has p_good > 0 in a population with
    neither 0^n nor 1^n.""",
    erratum="false",
    repair="lemma-8.7-1-front",
)
@for_all(measures=["cdc"], selectors=["nmuar"], off_front=True)
def test_condition_1_as_printed(snapshot):
    condition_1(snapshot)
    assert snapshot.p_good > 0, "NMUAR picks only members off the front"


CONDITION_1 = claim(
    "lemma-8.7-1-front",
    "If the whole population is on the front, condition 1 gives p_good = 1.",
)


@CONDITION_1
def test_condition_1_for_every_n():
    prove_p_good(1, ANY_MEASURE, lambda P: Not(Or(P.first.extreme, P.last.extreme)))


@CONDITION_1
@for_all(measures=ANY_MEASURE, selectors=["nmuar"])
def test_condition_1_on_the_front(snapshot):
    condition_1(snapshot)
    has_p_good(snapshot, 1)


@claim(
    "lemma-8.7-2",
    """Condition 2 as printed: under CDC or any reference point <= (-1,-1), NMUAR has p_good >= 1/2
    if 0^n or 1^n is a good member.""",
    erratum="false",
    repair="lemma-8.7-2-symmetric",
)
@for_all(measures=ANY_MEASURE, selectors=["nmuar"])
def test_condition_2_as_printed(snapshot):
    condition_2(snapshot)
    has_p_good(snapshot, Fraction(1, 2))


CONDITION_2 = claim(
    "lemma-8.7-2-symmetric",
    "On the front, under CDC or a symmetric reference point, condition 2 gives p_good >= 1/2.",
)


@CONDITION_2
def test_condition_2_for_every_n():
    def has_a_good_extreme(P):
        return Or([And(x.extreme, x.good) for x in (P.first, P.last)])

    prove_p_good(Fraction(1, 2), EVEN_MEASURES, has_a_good_extreme)


@CONDITION_2
@for_all(measures=EVEN_MEASURES, selectors=["nmuar"])
def test_condition_2_with_a_symmetric_reference(snapshot):
    condition_2(snapshot)
    has_p_good(snapshot, Fraction(1, 2))


CONDITION_3 = claim(
    "lemma-8.7-3",
    """Condition 3: on the front, NMUAR has p_good >= 1/3 if three members have consecutive values
    of f1.""",
)


@CONDITION_3
def test_condition_3_for_every_n():
    def has_three_in_a_row(P):
        return And(P.member("x").to_left == 1, P.member("x").to_right == 1)

    prove_p_good(Fraction(1, 3), ANY_MEASURE, has_three_in_a_row)


@CONDITION_3
@for_all(measures=ANY_MEASURE, selectors=["nmuar"])
def test_condition_3(snapshot):
    condition_3(snapshot)
    has_p_good(snapshot, Fraction(1, 3))


@claim(
    "lemma-8.7-3-off-front",
    "Condition 3 as printed, where members may be off the front, gives p_good > 0.",
    erratum="false",
    repair="lemma-8.7-3",
)
@for_all(measures=["cdc", "hvc(-1,-1)"], selectors=["nmuar"], off_front=True, up_to=9)
def test_condition_3_as_printed(snapshot):
    condition_3(snapshot)
    assert snapshot.p_good > 0, "NMUAR picks no good member"


def on_the_front(measure):
    population = SymbolicPopulation(measure, "front")
    premises = {"reference <= (-1,-1)": And(population.r1 <= -1, population.r2 <= -1)}
    return population, premises if measure == "hvc" else {}


@claim(
    "lemma-8.7-steps",
    """The local facts behind the repaired lemma. A bad inner member has the least score of all,
    and less than every good member's: NMUAR drops it and keeps those (conditions 1 and 3). An end
    that is not 0^n or 1^n is good (condition 1). Under CDC or a symmetric reference, a good extreme
    is kept whenever a bad extreme is (condition 2).""",
)
def test_local_facts():
    for measure in "hvc", "cdc":
        population, premises = on_the_front(measure)
        x, y = population.member("x"), population.member("y")
        premises |= {"x is bad": x.bad, "x is not 0^n or 1^n": Not(x.extreme)}
        least = And(x.score <= y.score, Implies(y.good, x.score < y.score), Not(x.is_end))
        prove(population, premises, least, weakened={"x is not 0^n or 1^n": True}, selector="nmuar")

        population, premises = on_the_front(measure)
        x, y = population.member("x"), population.member("y")
        premises["x is a bad extreme"] = And(x.bad, x.extreme)
        premises["y is a good extreme"] = And(y.good, y.extreme)
        weakened = {"y is a good extreme": y.good}
        if measure == "hvc":
            premises["the reference is symmetric"] = population.r1 == population.r2
            weakened = {"the reference is symmetric": True}
        prove(population, premises, x.score <= y.score, weakened=weakened, selector="nmuar")


def pair(*, with_ones):
    """{x, 1^n} or {0^n, x}, with x a neighbour of the extreme, under the reference (-n-1,-1)."""
    population = SymbolicPopulation("hvc", "interval")
    n, first, last = population.n, population.first, population.last
    start = n - 1 if with_ones else 0
    premises = {
        "n >= 2": n >= 2,
        "the reference is (-n-1,-1)": And(population.r1 == -n - 1, population.r2 == -1),
        "there are just these two members": And(first.f1 == start, last.f1 == start + 1),
    }
    return population, premises, {"the reference is (-n-1,-1)": population.r1 == population.r2}


@claim(
    "theorem-8.10-proof",
    """The proof as printed: under the reference point (-n-1,-1), in {x, 1^n} with n - 1 ones in x,
    1^n scores n + 1 and x scores n.""",
    erratum="slip",
    repair="theorem-8.10-witness",
)
def test_scores_of_the_printed_witness():
    population, premises, weakened = pair(with_ones=True)
    n, x, ones = population.n, population.first, population.last
    conclusion = And(ones.score == n + 1, x.score == n)
    prove(population, premises, conclusion, weakened=weakened, selector="nmuar")


@claim(
    "theorem-8.10-witness",
    """Under (-n-1,-1), 1^n scores 1 and its neighbour 2n. But in the mirror image {0^n, x}, 0^n
    scores n + 1 and is bad, and x scores n: NMUAR picks only 0^n, so the theorem stands.""",
)
def test_scores_of_the_mirror_image():
    population, premises, weakened = pair(with_ones=True)
    n, x, ones = population.n, population.first, population.last
    prove(population, premises, And(ones.score == 1, x.score == 2 * n), weakened=weakened)

    population, premises, weakened = pair(with_ones=False)
    zeros, x = population.first, population.last
    conclusion = And(zeros.score == n + 1, x.score == n, zeros.bad)
    prove(population, premises, conclusion, weakened=weakened, selector="nmuar")
