"""Section 5: the accounting bound on OneMinMax."""

from sympy import E, Sum, harmonic, log

from semo_verify import SymbolicSetting, by_depth, claim, each, prove_step

from .arguments import cover_oneminmax, prove_speedup, slowness
from .formulas import (
    ONEMINMAX_STEPS,
    ONEMINMAX_STEPS_SIMPLIFIED,
    P_GOOD,
    at,
    i,
    least_p_good,
    mean,
    n,
    p_good,
)
from .grids import ALL_SCHEMES, SAFE_SCHEMES, doubling, grid, note_beside_bound, note_growth


@claim("lemma-5.1-steps", "The sums and estimates in the proof of Lemma 5.1.")
def test_steps_of_lemma_5_1():
    stays = prove_step("no other bit flips", (1 - 1 / n) ** (n - 1), ">=", 1 / E, n >= 2)
    chance = i / n * (1 - 1 / n) ** (n - 1)
    prove_step("one of i bits flips alone", chance, ">=", i / (E * n), n >= 2, i >= 1, stays)
    folded = 2 * E + 2 * Sum(E * n / i, (i, 1, n - 1))
    prove_step("the two halves are equal", ONEMINMAX_STEPS, "==", folded, n >= 1)
    prove_step("2e is the term for i = n", folded, "==", 2 * Sum(E * n / i, (i, 1, n)), n >= 1)
    prove_step("the sum is 2 e n H_n", ONEMINMAX_STEPS, "==", ONEMINMAX_STEPS_SIMPLIFIED, n >= 1)
    known = prove_step("H_n <= ln n + 1", harmonic(n), "<=", log(n) + 1, n >= 1)
    bound = 2 * E * n * (log(n) + 1)
    prove_step(
        "so it is at most 2 e n (ln n + 1)", ONEMINMAX_STEPS_SIMPLIFIED, "<=", bound, n >= 1, known
    )


def bound(setting):
    """The proof notes that SEMO does without the factor e."""
    steps = at(ONEMINMAX_STEPS_SIMPLIFIED, setting.n)
    return (steps / E if setting.algorithm == "semo" else steps) / least_p_good(setting)


LEMMA_5_1 = claim(
    "lemma-5.1",
    """On OneMinMax, GSEMO's expected time is at most 2 e n H_n / p_good, and SEMO's at most 2 n H_n
    / p_good, where p_good is the least over the populations that a run can reach.""",
)


@LEMMA_5_1
def test_accounting_bound_for_every_n():
    for algorithm in "semo", "gsemo":
        run = SymbolicSetting(algorithm, "oneminmax", selector="any", measure="any")
        run.order(cover_oneminmax(run, algorithm, run.assume_p_good()), n * log(n) / p_good)


@LEMMA_5_1
def test_accounting_bound():
    local, wide = by_depth((5, 4), (8, 6), (24, 10))
    settings = grid("semo", "oneminmax", range(1, local + 1), ALL_SCHEMES)
    settings += grid("gsemo", "oneminmax", range(1, wide + 1), ALL_SCHEMES)
    bounded = (setting for setting in settings if least_p_good(setting) > 0)
    scope = (
        f"SEMO n <= {local}, GSEMO n <= {wide}; all selectors and three measures with p_good > 0"
    )
    for setting in each(bounded, scope, kind="exact"):
        assert mean(setting) <= bound(setting)
    shown = [
        s
        for a in ("semo", "gsemo")
        for s in grid(a, "oneminmax", (2, 3, 4), ["power-law"], ["hvc"])
    ]
    note_beside_bound("The power law with HVC(-1,-1)", shown, [bound(s) for s in shown])


THEOREM_5_2 = claim(
    "theorem-5.2",
    """With a diversity-favouring measure, SEMO and GSEMO take O(n log n) on OneMinMax under the
    exponential, power-law and tournament schemes, and O(n log^2 n) under the harmonic.""",
)


@THEOREM_5_2
def test_speedup_for_every_n():
    for algorithm in "semo", "gsemo":
        prove_speedup(algorithm, "oneminmax", n * log(n))


@THEOREM_5_2
def test_speedup():
    wide = by_depth(5, 12, 20)
    settings = grid("semo", "oneminmax", doubling(), SAFE_SCHEMES)
    settings += grid("gsemo", "oneminmax", range(1, wide + 1), SAFE_SCHEMES)
    for setting in each(settings, f"SEMO n <= {doubling()[-1]}, GSEMO n <= {wide}", kind="exact"):
        steps = 2 * slowness(setting.algorithm) * n * harmonic(n)
        limit = steps / P_GOOD[str(setting.selector)]
        assert mean(setting) <= at(limit, setting.n)
    bounds = {"bound (power-law)": 2 * n * harmonic(n) / P_GOOD["power-law"]}
    note_growth("SEMO on OneMinMax with HVC(-1,-1)", "oneminmax", SAFE_SCHEMES, bounds)
