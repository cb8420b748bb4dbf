"""Section 4: diversity-favouring measures, and the chance of a good parent."""

import math
from functools import cache
from itertools import combinations_with_replacement, compress, count, islice, pairwise, product

from sympy import Min, Piecewise, symbols
from z3 import And, Not, Or

from semo_verify import (
    Population,
    Setting,
    Snapshot,
    SymbolicPopulation,
    SymbolicSetting,
    Table,
    all_populations,
    assume,
    by_depth,
    claim,
    each,
    every_hvc,
    for_all,
    generations,
    measures_under_test,
    note,
    prove,
    worst_populations,
)

from .statements import (
    ON_THE_FRONT,
    P_GOOD,
    constant_of_lemma_4_6,
    favours_diversity,
    has_p_good,
    rank_probabilities,
)

SCHEMES = "exponential", "power-law", "harmonic", "tournament"
SHAPES = "any", "front", "interval"
MEASURES = "hvc(-1,-1)", "hvc(-n,-n)", "hvc(-n-1,-1)", "cdc"


@claim(
    "definition-4.1",
    """A member is good if it is Pareto optimal and has a Pareto-optimal Hamming neighbour whose
    fitness is missing. On the front, OneMinMax and LOTZ have the same good members.""",
)
def test_good_members():
    up_to = by_depth(5, 7, 9)
    lines = product(range(1, up_to + 1), ("oneminmax", "lotz"))
    populations = (p for n, problem in lines for p in all_populations(n, problem, off_front=True))
    for population in each(populations, f"n <= {up_to}, all populations of both problems"):
        missing = population.front - set(population.points)
        for (x, point), good in zip(population, population.good, strict=True):
            near = {population.problem((*x[:i], 1 - x[i], *x[i + 1 :])) for i in range(len(x))}
            assert good == (point in population.front and bool(near & missing))
        if population.is_on_front:
            assert population.good == Population.on_front("lotz", population.n, population.f1).good


@claim(
    "section-4-neighbourhoods",
    """The step from a few members to every population, on which the z3 proofs rest: the members
    of a real population meet the solver's constraints, and their symbolic scores and goodness are
    the model's.""",
)
def test_symbolic_members_describe_real_ones():
    up_to = by_depth(3, 4, 7)
    symbolic = {key: SymbolicPopulation(*key) for key in product(("hvc", "cdc"), SHAPES)}
    for population in symbolic.values():
        population.member("x"), population.member("y")
    populations = (
        p for n in range(1, up_to + 1) for p in all_populations(n, "lotz", off_front=True)
    )
    snapshots = (Snapshot(p, measure) for p in populations for measure in ("hvc(-3/2,-4)", "cdc"))
    for snapshot in each(snapshots, f"n <= {up_to}, all populations of LOTZ, all pairs of members"):
        real = snapshot.population
        shapes = compress(SHAPES, [True, real.is_on_front, real.is_on_front and not real.gaps])
        pairs = combinations_with_replacement(range(snapshot.mu), 2)  # x and y have equal roles.
        for shape, (x, y) in product(shapes, pairs):
            assert symbolic[str(snapshot.measure)[:3], shape].describes(snapshot, x=x, y=y)


def prove_that_it_favours_diversity(population, premises, weakened):
    x, y = population.member("x"), population.member("y")
    premises |= {"x is bad": x.bad, "y is good": y.good}
    premises["neither is 0^n or 1^n"] = Not(Or(x.extreme, y.extreme))
    prove(population, premises, x.score < y.score, weakened=weakened)


LEMMA_4_3 = claim(
    "lemma-4.3",
    """HVC with a reference point <= (-1,-1) is diversity-favouring: apart from 0^n and 1^n, every
    good member scores more than every bad one, also among members off the front. (For the rank
    bound that some know by this number, see lemma-4.5.)""",
)


@LEMMA_4_3
def test_hvc_favours_diversity_for_every_n():
    population = SymbolicPopulation("hvc", "any")
    r1, r2 = population.r1, population.r2
    premises = {"reference <= (-1,-1)": And(r1 <= -1, r2 <= -1)}
    weakened = {"reference <= (-1,-1)": And(r1 == 0, r2 == 0)}
    prove_that_it_favours_diversity(population, premises, weakened)


@LEMMA_4_3
@for_all(measures=[every_hvc()])
def test_hvc_favours_diversity_on_the_front(snapshot):
    favours_diversity(snapshot)


@LEMMA_4_3
@for_all(measures=[every_hvc()], off_front=True)
def test_hvc_favours_diversity_off_the_front(snapshot):
    favours_diversity(snapshot)


LEMMA_4_4 = claim("lemma-4.4", "CDC is diversity-favouring in the same sense.")


@LEMMA_4_4
def test_cdc_favours_diversity_for_every_n():
    population = SymbolicPopulation("cdc", "any")
    prove_that_it_favours_diversity(population, {}, weakened={"neither is 0^n or 1^n": True})


@LEMMA_4_4
@for_all(measures=["cdc"])
def test_cdc_favours_diversity_on_the_front(snapshot):
    favours_diversity(snapshot)


@LEMMA_4_4
@for_all(measures=["cdc"], off_front=True)
def test_cdc_favours_diversity_off_the_front(snapshot):
    favours_diversity(snapshot)


def extremes_outscore_bad_inner_members(snapshot):
    population = snapshot.population
    members = list(zip(population, population.good, snapshot.scores, strict=True))
    extreme = [score for x, _, score in members if population.is_extreme(x)]
    bad = [score for x, good, score in members if not good and not population.is_extreme(x)]
    assume(extreme and bad and not population.covers_front)
    assert min(extreme) > max(bad), f"an extreme scores {min(extreme)}, the least of all"


@claim(
    "section-4-extremes",
    """Before Lemma 4.5: under both measures, 0^n and 1^n always get a high score, here read as
    more than a bad inner member's.""",
    erratum="slip",
    repair="section-4-extremes-repaired",
)
@for_all(measures=[every_hvc(), "cdc"])
def test_extremes_always_score_high(snapshot):
    extremes_outscore_bad_inner_members(snapshot)


@claim(
    "section-4-extremes-repaired",
    "The extremes outscore bad inner members under CDC and references <= (-2,-2).",
)
@for_all(measures=[every_hvc(at_most=-2, symmetric=True), "hvc(-2,-n-1)", "cdc"], up_to=9)
def test_extremes_score_high_with_a_distant_reference(snapshot):
    extremes_outscore_bad_inner_members(snapshot)


@claim(
    "lemma-4.5-step",
    "Only 0^n and 1^n can be bad and still score as much as a good member, under HVC or CDC.",
)
def test_only_extremes_outrank_good_members():
    for measure in "hvc", "cdc":
        population = SymbolicPopulation(measure, "front")
        x, y = population.member("x"), population.member("y")
        premises = {
            "reference <= (-1,-1)": And(population.r1 <= -1, population.r2 <= -1),
            "x is bad": x.bad,
            "y is good": y.good,
            "x scores as much as y": y.score <= x.score,
        }
        prove(population, premises, x.extreme, weakened={"y is good": True})


@claim(
    "lemma-4.5-third-rank",
    """Lemmas 4.5 and 4.6 speak of r3, and so take for granted that a population has a third
    rank.""",
    erratum="gap",
    repair="lemma-4.5",
)
@for_all(measures=["cdc"], selectors=["power-law"])
def test_there_is_a_third_rank(snapshot):
    assume(not snapshot.population.covers_front)
    assert snapshot.mu >= 3, f"mu = {snapshot.mu}, so there is no r3"


@cache
def rank_bound(selector, mu):
    return min(rank_probabilities(selector, mu)[:3])


LEMMA_4_5 = claim(
    "lemma-4.5",
    """The rank bound, which some know as Lemma 4.3: on the front, and until it is covered, p_good
    >= min(r1, r2, r3). For mu < 3 the minimum is over the ranks that exist.""",
    general=["measure"],
)


@LEMMA_4_5
def test_rank_bound_for_every_n():
    r_1, r_2, r_3, mu = symbols("r_1 r_2 r_3 mu")
    least = Piecewise((r_1, mu <= 1), (Min(r_1, r_2), mu <= 2), (Min(r_1, r_2, r_3), True))
    for line, measure in product(ON_THE_FRONT, ["favouring", *measures_under_test()]):
        SymbolicSetting(*line, selector="ranking", measure=measure, strict=False).p_good(least)


@LEMMA_4_5
@for_all(selectors=SCHEMES)
def test_rank_bound(snapshot):
    assume(not snapshot.population.covers_front)
    has_p_good(snapshot, rank_bound(snapshot.selector, snapshot.mu))


@claim(
    "lemma-4.5-tight",
    """With HVC or CDC the rank bound is attained only for mu <= 2. A gap has a good member on
    each side, so the sharp bound is r2 for mu = 3, and min(r2, r3 + r4) from mu = 4 on.""",
)
def test_where_the_rank_bound_is_tight():
    up_to, attained = by_depth(6, 8, 12), {}
    populations = (p for n in range(1, up_to + 1) for p in all_populations(n) if not p.covers_front)
    snapshots = (Snapshot(p, *parts) for p in populations for parts in product(MEASURES, SCHEMES))
    for snapshot in each(snapshots, f"n <= {up_to}, all populations; {', '.join(MEASURES)}"):
        r = rank_probabilities(snapshot.selector, snapshot.mu)
        bound = min(r[1], r[2] + r[3]) if snapshot.mu >= 4 else r[min(snapshot.mu, 2) - 1]
        has_p_good(snapshot, bound)
        assert snapshot.mu <= 2 or bound > min(r[:3])
        if snapshot.p_good == bound and str(snapshot.selector) == "power-law":
            attained.setdefault(snapshot.mu, snapshot)
    assert set(attained) == set(range(1, up_to + 1))
    rows = [(mu, s.p_good, str(s.measure), s.n, str(s.population.f1)) for mu, s in attained.items()]
    columns = "mu", "p_good", "measure", "n", "f1"
    note(Table("Populations that attain the bounds under the power law", columns, rows[:5]))


LEMMA_4_6 = claim(
    "lemma-4.6",
    """p_good is at least 1/8 (exponential), 2/(3 pi^2) (power law), 1/(3 (ln mu + 1)) (harmonic)
    and 0.19^2 (1 - 1/e) (tournament), for mu < 3 too.""",
)


@LEMMA_4_6
def test_constants_for_every_n():
    for line, (selector, constant) in product(ON_THE_FRONT, P_GOOD.items()):
        SymbolicSetting(*line, selector=selector, measure="favouring").p_good(constant)


@LEMMA_4_6
@for_all(measures=["hvc(-1,-1)", "hvc(-n,-n)", "cdc"], selectors=SCHEMES)
def test_constants(snapshot):
    assume(not snapshot.population.covers_front)
    has_p_good(snapshot, constant_of_lemma_4_6(snapshot.selector, snapshot.mu))


@LEMMA_4_6
def test_true_minimum_beside_the_constants():
    n, rows = by_depth(6, 9, 13), []
    for selector in each((*SCHEMES, "uniform", "hdc", "nmuar"), f"the least p_good at n = {n}"):
        candidates = (worst_populations(n, measure, selector)[0] for measure in MEASURES)
        worst = min(candidates, key=lambda snapshot: snapshot.p_good)
        constant = float(constant_of_lemma_4_6(selector, worst.mu)) if selector in SCHEMES else None
        assert worst.p_good >= (constant or 0)
        f1 = " ".join(map(str, worst.population.f1))
        rows.append((selector, constant, float(worst.p_good), str(worst.measure), f1))
    columns = "selector", "paper", "true minimum", "measure", "f1"
    note(Table(f"The worst p_good at n = {n}, and a population that attains it", columns, rows))


@claim(
    "lemma-4.5-simulated",
    "In real runs, the reference loop picks good parents as often as the exact p_good says.",
)
def test_good_parents_are_picked_as_often_as_computed():
    steps, level = by_depth(1000, 1500, 30_000), 1e-6
    parts = product(("hvc(-1,-1)", "cdc"), (*SCHEMES, "uniform", "hdc", "nmuar"))
    settings = [Setting("gsemo", "oneminmax", 10, measure=m, selector=s) for m, s in parts]
    scope = (
        f"{steps:,} generations each, n = 10, seeds from 0, Freedman's inequality at level {level}"
    )
    for setting in each(settings, scope, kind="simulated"):
        excess, variance, chances = 0, 0, {}
        for population, parent in islice(choices(setting), steps):
            if population.points not in chances:
                chances[population.points] = float(setting.snapshot(population).p_good)
            p_good = chances[population.points]
            excess += population.is_good(parent) - p_good
            variance += p_good * (1 - p_good)
        assert 2 * math.exp(-(excess**2) / (2 * variance + 2 * abs(excess) / 3 + 1e-9)) > level


def choices(setting):
    """Each population of one short run after another, with the parent that was taken from it."""
    for seed in count():
        run = islice(generations(setting, seed=seed), 300)
        yield from ((before.population, after.parent) for before, after in pairwise(run))
