"""Section 8: where HDC and NMUAR are fast, where they stagnate, and closed forms."""

from fractions import Fraction
from itertools import product

from sympy import E, Rational, log

from semo_verify import (
    SymbolicSetting,
    Table,
    by_depth,
    claim,
    each,
    every_hvc,
    expected_time,
    note,
    reachable_populations,
    stagnation_map,
    stagnation_path,
)

from . import formulas
from .arguments import cover_lotz, cover_oneminmax, no_gaps
from .formulas import (
    JUMPS,
    LOTZ_WEIGHTS,
    ONEMINMAX_STEPS_SIMPLIFIED,
    SEMO_APPROACH,
    at,
    least_p_good,
    mean,
    n,
)
from .grids import EVEN_MEASURES, LEVEL, doubling, grid, simulated_upper_limit

PROBLEMS = "oneminmax", "lotz"
EVERY_EVEN_MEASURE = every_hvc(symmetric=True), "cdc"


def semo(problem, selector):
    up_to = by_depth(5, 10, 24)
    settings = grid("semo", problem, [*range(1, up_to + 1), *doubling()], [selector], EVEN_MEASURES)
    scope = f"SEMO: p_good for n <= {up_to}, the time up to n = {doubling()[-1]}"
    return ((setting, setting.n <= up_to) for setting in each(settings, scope, kind="exact"))


THEOREM_8_6 = claim(
    "theorem-8.6",
    """SEMO with HDC takes O(n^2) on LOTZ: p_good is 1 under a symmetric HVC, and at least 1/2
    under CDC.""",
)


@THEOREM_8_6
def test_semo_with_hdc_for_every_n():
    for measure, least in zip(EVERY_EVEN_MEASURE, (1, Rational(1, 2)), strict=True):
        run = SymbolicSetting("semo", "lotz", selector="hdc", measure=measure)
        p_good = run.p_good(least, invariants=[no_gaps(run)])
        run.order(cover_lotz(run, "semo", p_good), n**2)


@THEOREM_8_6
def test_semo_with_hdc():
    for setting, is_small in semo("lotz", "hdc"):
        p_good = Fraction(1, 2) if str(setting.measure) == "cdc" else 1
        assert not is_small or least_p_good(setting) >= p_good
        assert mean(setting) <= at(SEMO_APPROACH + LOTZ_WEIGHTS / p_good, setting.n)


def is_fine_or_as_the_proof_describes(snapshot):
    """p_good >= 1/3, or else each possible parent is an extreme with one neighbour and a gap."""
    f1, size = set(snapshot.population.f1), snapshot.n
    beside = {0: (1, 2), size: (size - 1, size - 2)}
    parents = [x.point[0] for x in snapshot.parents]
    lonely = (x in beside and beside[x][0] in f1 and beside[x][1] not in f1 for x in parents)
    return snapshot.p_good >= Fraction(1, 3) or all(lonely)


def check_nmuar_under_global_mutation(algorithm, problem, up_to, limit):
    settings = grid(algorithm, problem, range(2, up_to + 1), ["nmuar"], EVEN_MEASURES)
    for setting in each(
        settings, f"{algorithm}: p_good and the time for n <= {up_to}", kind="exact"
    ):
        for population in reachable_populations(setting):
            if population.is_on_front and not population.covers_front:
                assert is_fine_or_as_the_proof_describes(setting.snapshot(population))
        assert mean(setting) <= at(limit, setting.n)
    scope = f"{algorithm}: n = 100, 200 runs, seed 1, the upper confidence limit at level {LEVEL}"
    for setting in each(grid(algorithm, problem, [100], ["nmuar"]), scope, kind="simulated"):
        assert simulated_upper_limit(setting) <= at(limit, setting.n)


def prove_that_nmuar_is_fast(algorithm, problem, cover, growth):
    for measure in EVERY_EVEN_MEASURE:
        # In an interval, at most one extreme is bad, and it does not outscore the other end.
        run = SymbolicSetting("semo", problem, selector="nmuar", measure=measure)
        p_good = run.p_good(Rational(1, 2), invariants=[no_gaps(run)])
        run.order(cover(run, "semo", p_good), growth)

        # With gaps, bad extremes may be the only parents. But then a jump of two bits helps.
        run = SymbolicSetting(algorithm, problem, selector="nmuar", measure=measure)
        p_good = run.p_good(Rational(1, 3), jumps=True)
        run.order(cover(run, algorithm, p_good, JUMPS[problem]), growth)


THEOREM_8_8 = claim(
    "theorem-8.8",
    "With NMUAR, under CDC or a symmetric HVC, SEMO and GSEMO take O(n log n) on OneMinMax.",
)


@THEOREM_8_8
def test_nmuar_on_oneminmax_for_every_n():
    prove_that_nmuar_is_fast("gsemo", "oneminmax", cover_oneminmax, n * log(n))


@THEOREM_8_8
def test_nmuar_on_oneminmax():
    for setting, is_small in semo("oneminmax", "nmuar"):
        assert not is_small or least_p_good(setting) >= Fraction(1, 2)
        assert mean(setting) <= at(2 * ONEMINMAX_STEPS_SIMPLIFIED / E, setting.n)
    limit = 3 * (ONEMINMAX_STEPS_SIMPLIFIED + 2 * JUMPS["oneminmax"])
    check_nmuar_under_global_mutation("gsemo", "oneminmax", by_depth(5, 8, 12), limit)


THEOREM_8_9 = claim(
    "theorem-8.9",
    "With NMUAR, under CDC or a symmetric HVC, SEMO and the modified GSEMO take O(n^2) on LOTZ.",
)


@THEOREM_8_9
def test_nmuar_on_lotz_for_every_n():
    prove_that_nmuar_is_fast("modified-gsemo", "lotz", cover_lotz, n**2)


@THEOREM_8_9
def test_nmuar_on_lotz():
    for setting, is_small in semo("lotz", "nmuar"):
        assert not is_small or least_p_good(setting) >= Fraction(1, 2)
        assert mean(setting) <= at(SEMO_APPROACH + 2 * LOTZ_WEIGHTS, setting.n)
    limit = formulas.MODIFIED_APPROACH + 3 * (E * LOTZ_WEIGHTS + 2 * JUMPS["lotz"])
    check_nmuar_under_global_mutation("modified-gsemo", "lotz", by_depth(4, 6, 7), limit)


THEOREM_8_10 = claim(
    "theorem-8.10",
    """With the reference point (-n-1,-1) and n >= 2, SEMO with NMUAR stagnates on both problems, in
    {0^n, x}, with a probability of at least 2^-n.""",
)


@THEOREM_8_10
def test_nmuar_can_stagnate_for_every_n():
    for problem in PROBLEMS:
        SymbolicSetting(
            "semo", problem, selector="nmuar", measure="hvc(-n-1,-1)", from_n=2
        ).stagnates()


@THEOREM_8_10
def test_nmuar_can_stagnate():
    up_to, chances = by_depth(8, 20, 50), {}
    settings = [
        s
        for p in PROBLEMS
        for s in grid("semo", p, range(2, up_to + 1), ["nmuar"], ["hvc(-n-1,-1)"])
    ]
    for setting in each(settings, f"2 <= n <= {up_to}", kind="exact"):
        chance = chances[str(setting.problem), setting.n] = expected_time(setting).stagnation
        assert chance >= Rational(1, 2**setting.n)
        assert stagnation_path(setting)[-1].f1 == (0, 1)
    rows = [(size, *(chances[problem, size] for problem in PROBLEMS)) for size in (2, 4, 8)]
    note(Table("The probability of stagnation", ("n", *PROBLEMS), rows))


@claim(
    "theorem-8.10-map",
    """For n >= 2 and a whole reference point, SEMO can stagnate with NMUAR just if |r1 - r2| >= n,
    and with HDC just if |r1 - r2| >= 2.""",
)
def test_map_of_reference_points():
    up_to = by_depth(4, 6, 10)
    cases = product(PROBLEMS, range(2, up_to + 1))
    for problem, size in each(
        cases, f"2 <= n <= {up_to}, references down to (-2n,-2n)", kind="exact"
    ):
        table = stagnation_map(size, problem=problem)
        for r2, *row in table.rows:
            for r1, schemes in zip(map(int, table.columns[1:]), row, strict=True):
                apart = abs(r1 - r2)
                assert schemes == ("both" if apart >= size else "hdc" if apart >= 2 else "neither")
    note(table, chart="map")


def check_closed_form(formula, problem, measures, until="covered"):
    up_to = by_depth(10, 30, 60)
    settings = grid("semo", problem, range(1, up_to + 1), ["hdc"], measures)
    for setting in each(settings, f"n <= {up_to}; {', '.join(measures)}", kind="exact"):
        assert expected_time(setting, until=until).mean == at(formula, setting.n)
    note(Table("The closed form", ["expected time"], [[formula]]))


@claim("closed-form-approach", "SEMO's expected time to reach the front of LOTZ is as shown.")
def test_closed_form_of_the_approach():
    check_closed_form(formulas.SEMO_REACHES_LOTZ_FRONT, "lotz", ["cdc"], "front")


@claim("closed-form-hdc-lotz", "With HDC and a symmetric HVC, SEMO's time on LOTZ is as shown.")
def test_closed_form_of_hdc_on_lotz():
    check_closed_form(formulas.SEMO_HDC_LOTZ, "lotz", ["hvc(-1,-1)", "hvc(-n,-n)"])


@claim(
    "closed-form-hdc-oneminmax",
    "With HDC and a symmetric HVC, SEMO's time on OneMinMax is as shown.",
)
def test_closed_form_of_hdc_on_oneminmax():
    check_closed_form(formulas.SEMO_HDC_ONEMINMAX, "oneminmax", ["hvc(-1,-1)", "hvc(-n,-n)"])


@claim(
    "closed-form-stagnation",
    "With NMUAR and (-n-1,-1), SEMO stagnates on OneMinMax with probability 2^(1-n), for n >= 2.",
)
def test_closed_form_of_the_stagnation():
    up_to = by_depth(8, 20, 50)
    settings = grid("semo", "oneminmax", range(2, up_to + 1), ["nmuar"], ["hvc(-n-1,-1)"])
    for setting in each(settings, f"2 <= n <= {up_to}", kind="exact"):
        chance = at(formulas.SEMO_NMUAR_ONEMINMAX_STAGNATES, setting.n)
        assert expected_time(setting).stagnation == chance
