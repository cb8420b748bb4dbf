"""Section 6: SEMO and the modified GSEMO on LOTZ."""

from statistics import fmean, stdev

from sympy import E

from semo_verify import (
    Population,
    SymbolicSetting,
    by_depth,
    claim,
    each,
    expected_time,
    prove_step,
    simulate_until,
)

from . import formulas
from .arguments import cover_lotz, prove_speedup, reach_lotz
from .formulas import (
    LOTZ_STEPS,
    LOTZ_WEIGHTS,
    MODIFIED_APPROACH,
    MODIFIED_LOTZ_STEPS,
    P_GOOD,
    SEMO_APPROACH,
    at,
    least_p_good,
    mean,
    n,
    p_good,
)
from .grids import (
    ALL_SCHEMES,
    LEVEL,
    SAFE_SCHEMES,
    STANDARD_ERRORS,
    doubling,
    grid,
    note_beside_bound,
    note_growth,
    simulated_upper_limit,
)


@claim("lemma-6.1-steps", "The sum in the proof of Lemma 6.1.")
def test_steps_of_lemma_6_1():
    prove_step("2n for each point of the front", LOTZ_STEPS, "==", 2 * n * (n + 1), n >= 1)
    prove_step("which is O(n^2)", 2 * n * (n + 1), "<=", 4 * n**2, n >= 1)


def semo_bound(setting):
    return at(SEMO_APPROACH, setting.n) + at(LOTZ_WEIGHTS, setting.n) / least_p_good(setting)


LEMMA_6_1 = claim(
    "lemma-6.1",
    """SEMO reaches the front of LOTZ within n (n-1) / 2 expected generations, and covers it from
    any point of it within n (n+1) / p_good more.""",
)


@LEMMA_6_1
def test_accounting_bound_for_semo_for_every_n():
    run = SymbolicSetting("semo", "lotz", selector="any", measure="any")
    run.order(cover_lotz(run, "semo", run.assume_p_good()), n**2 / p_good)


@LEMMA_6_1
def test_accounting_bound_for_semo():
    up_to = by_depth(4, 7, 16)
    settings = grid("semo", "lotz", range(1, up_to + 1), ALL_SCHEMES)
    for setting in each(
        settings, f"n <= {up_to}; all selectors, three measures; each phase", kind="exact"
    ):
        assert mean(setting, "front") <= at(SEMO_APPROACH, setting.n)
        spreading = at(LOTZ_WEIGHTS, setting.n) / least_p_good(setting)
        for f1 in range(setting.n // 2 + 1):  # The measures are symmetric.
            start = Population.on_front("lotz", setting.n, [f1])
            assert expected_time(setting, start=start).mean <= spreading
        assert mean(setting) <= semo_bound(setting)
    shown = grid("semo", "lotz", (2, 3, 4, 5), ["power-law"], ["hvc"])
    note_beside_bound("The power law with HVC(-1,-1)", shown, [semo_bound(s) for s in shown])


THEOREM_6_2 = claim(
    "theorem-6.2",
    """With a diversity-favouring measure, SEMO takes O(n^2) on LOTZ under the exponential,
    power-law and tournament schemes, and O(n^2 log n) under the harmonic.""",
)


@THEOREM_6_2
def test_speedup_of_semo_for_every_n():
    prove_speedup("semo", "lotz", n**2)


@THEOREM_6_2
def test_speedup_of_semo():
    limits = {name: SEMO_APPROACH + LOTZ_WEIGHTS / p for name, p in P_GOOD.items()}
    settings = grid("semo", "lotz", doubling(), SAFE_SCHEMES)
    for setting in each(settings, f"n doubling to {doubling()[-1]}", kind="exact"):
        assert mean(setting) <= at(limits[str(setting.selector)], setting.n)
    bounds = {"bound (power-law)": limits["power-law"]}
    note_growth("SEMO on LOTZ with HVC(-1,-1)", "lotz", SAFE_SCHEMES, bounds)


@claim("lemma-6.4-steps", "The estimate and the sum in the proof of Lemma 6.4.")
def test_steps_of_lemma_6_4():
    chance = 2 / n * (1 - 1 / n) ** (n - 1)
    prove_step("one of two bits flips alone", chance, ">=", 2 / (E * n), n >= 2)
    prove_step("n - 1 levels", MODIFIED_APPROACH, "==", E * n * (n - 1) / 2, n >= 1)


def modified(selectors, measures=("hvc(-1,-1)", "cdc")):
    return grid("modified-gsemo", "lotz", range(1, by_depth(4, 5, 7) + 1), selectors, measures)


def modified_and_large(selectors):
    sizes = by_depth([20], [20, 100], [20, 100, 300])
    scope = f"n in {sizes}, 200 runs, seed 1, the upper confidence limit at level {LEVEL}"
    return each(grid("modified-gsemo", "lotz", sizes, selectors, ["cdc"]), scope, kind="simulated")


LEMMA_6_4 = claim(
    "lemma-6.4",
    "The modified GSEMO reaches the front of LOTZ within e n (n-1) / 2 expected generations.",
)


@LEMMA_6_4
def test_approach_of_the_modified_gsemo_for_every_n():
    run = SymbolicSetting("modified-gsemo", "lotz", selector="any", measure="any")
    run.order(reach_lotz(run, "modified-gsemo"), n**2)


@LEMMA_6_4
def test_approach_of_the_modified_gsemo():
    settings = modified(ALL_SCHEMES)
    for setting in each(settings, f"n <= {settings[-1].n}; all selectors", kind="exact"):
        assert mean(setting, "front") <= at(MODIFIED_APPROACH, setting.n)
    for setting in modified_and_large(["uniform", "hdc"]):
        times = [time for time, _ in simulate_until(setting, "front", runs=200, seed=1)]
        limit = fmean(times) + STANDARD_ERRORS * stdev(times) / 200**0.5
        assert limit <= at(MODIFIED_APPROACH, setting.n)


WAITING_FOR_BOTH_NEIGHBOURS = 2 / formulas.p(1)


@claim(
    "lemma-6.5-proof",
    "The proof as printed: the time to fill both neighbours is at most 1/(en) + 1/(en).",
    erratum="slip",
    repair="lemma-6.5-steps",
)
def test_printed_time_for_both_neighbours():
    prove_step("both neighbours", WAITING_FOR_BOTH_NEIGHBOURS, "<=", 2 / (E * n), n >= 2)


@claim(
    "lemma-6.5-steps",
    "In the proof of Lemma 6.5, both neighbours take at most en + en steps, and all 2 e n (n+1).",
)
def test_steps_of_lemma_6_5():
    prove_step("both neighbours", 2 * n / (1 - 1 / n) ** (n - 1), "<=", 2 * E * n, n >= 2)
    prove_step(
        "that is 2 / p_1", WAITING_FOR_BOTH_NEIGHBOURS, "==", 2 * n / (1 - 1 / n) ** (n - 1), n >= 2
    )
    prove_step("2en for each point", MODIFIED_LOTZ_STEPS, "==", 2 * E * n * (n + 1), n >= 1)


def modified_bound(setting):
    steps = at(E * LOTZ_WEIGHTS, setting.n) / least_p_good(setting)
    return at(MODIFIED_APPROACH, setting.n) + steps


LEMMA_6_5 = claim(
    "lemma-6.5",
    "Once on the front, the modified GSEMO covers it within e n (n+1) / p_good.",
)


@LEMMA_6_5
def test_accounting_bound_for_the_modified_gsemo_for_every_n():
    run = SymbolicSetting("modified-gsemo", "lotz", selector="any", measure="any")
    run.order(cover_lotz(run, "modified-gsemo", run.assume_p_good()), n**2 / p_good)


@LEMMA_6_5
def test_accounting_bound_for_the_modified_gsemo():
    settings = [setting for setting in modified(ALL_SCHEMES) if least_p_good(setting) > 0]
    for setting in each(
        settings, f"n <= {settings[-1].n}; all selectors with p_good > 0", kind="exact"
    ):
        spreading = at(E * LOTZ_WEIGHTS, setting.n) / least_p_good(setting)
        assert mean(setting) - mean(setting, "front") <= spreading
    for setting in modified_and_large(["uniform"]):  # Here p_good >= 1/n.
        limit = MODIFIED_APPROACH + E * LOTZ_WEIGHTS * n
        assert simulated_upper_limit(setting) <= at(limit, setting.n)
    shown = grid("modified-gsemo", "lotz", (2, 3, 4), ["power-law"], ["hvc"])
    note_beside_bound("The power law with HVC(-1,-1)", shown, [modified_bound(s) for s in shown])


THEOREM_6_6 = claim(
    "theorem-6.6",
    "The modified GSEMO has the bounds of Theorem 6.2.",
)


@THEOREM_6_6
def test_speedup_of_the_modified_gsemo_for_every_n():
    prove_speedup("modified-gsemo", "lotz", n**2)


@THEOREM_6_6
def test_speedup_of_the_modified_gsemo():
    limits = {name: MODIFIED_APPROACH + E * LOTZ_WEIGHTS / p for name, p in P_GOOD.items()}
    settings = modified(SAFE_SCHEMES)
    for setting in each(settings, f"n <= {settings[-1].n}", kind="exact"):
        assert mean(setting) <= at(limits[str(setting.selector)], setting.n)
    for setting in modified_and_large(SAFE_SCHEMES):
        assert simulated_upper_limit(setting) <= at(limits[str(setting.selector)], setting.n)
