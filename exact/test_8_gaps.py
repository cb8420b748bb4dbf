"""Section 8.1: with HDC, the modified GSEMO leaves gaps, and is slow to fill them."""

import math
from functools import cache

from scipy.special import bdtr
from sympy import E, Rational, Sum, Symbol, exp, oo

from semo_verify import (
    Population,
    SymbolicSetting,
    Table,
    by_depth,
    claim,
    each,
    every_hvc,
    expected_time,
    gap_probability,
    note,
    prove_step,
    simulate_until,
)

from .formulas import FILLING_A_CENTRAL_GAP, GAP_ARISES, GAP_STAYS, NO_GAP, at, i, k, n, p
from .grids import LEVEL, grid

MEASURES = "cdc", "hvc(-n^2,-n^2)"
RUNS = 200
CENTRAL_GAP = Rational(1, 50)


def greedy(sizes, measures=MEASURES):
    return grid("modified-gsemo", "lotz", sizes, ["hdc"], measures)


@cache
def for_every_n():
    measures = "cdc", every_hvc(at_most="-n^2", symmetric=True)
    return [
        SymbolicSetting("modified-gsemo", "lotz", selector="hdc", measure=measure, from_n=16)
        for measure in measures
    ]


def small():
    settings = greedy(range(4, by_depth(5, 5, 8) + 1))
    return each(settings, f"4 <= n <= {settings[-1].n}, {' and '.join(MEASURES)}", kind="exact")


def large():
    settings = greedy(by_depth([30], [16, 100], [10, 30, 100, 300, 1000, 2000]), ["cdc"])
    scope = f"n up to {settings[-1].n}, {RUNS} runs each, seed 1, binomial tests at level {LEVEL}"
    return each(settings, scope, kind="simulated")


def solved(question, setting, **options):
    return question(setting, exact=setting.n <= 6, **options)


def middle(size):
    return math.ceil(size / 4), 3 * size // 4


@cache
def simulated_gaps(setting):
    """For each run, the values of f1 that are missing when both extremes are first present."""
    ends = simulate_until(setting, "extremes", runs=RUNS, seed=1)
    front = set(setting.problem.front(setting.n))
    return [{f1 for f1, _ in front.difference(points)} for _, points in ends]


def is_plausibly_at_least(successes, chance):
    return bdtr(successes, RUNS, float(chance)) > LEVEL


LEMMA_8_5 = claim(
    "lemma-8.5",
    """Under CDC or a symmetric reference <= (-n^2,-n^2), and for n >= 16: both extremes are found,
    and with a probability of at least 1/50 a gap from n/4 to 3n/4 remains then.""",
)


@LEMMA_8_5
def test_a_central_gap_remains_for_every_n():
    for run in for_every_n():
        run.find_extremes(9 * n**2)
        run.chance_at_extremes("no central gap", at_most=1 - CENTRAL_GAP)


@LEMMA_8_5
def test_a_central_gap_remains():
    """Small n meet that constant too, and the product of the two bounds in the paper's proof."""
    for setting in small():
        chance = solved(gap_probability, setting, within=middle(setting.n))
        assert chance >= max(CENTRAL_GAP, at(GAP_ARISES * GAP_STAYS, setting.n))
    for setting in large():
        low, high = middle(setting.n)
        central = sum(any(low <= gap <= high for gap in gaps) for gaps in simulated_gaps(setting))
        assert is_plausibly_at_least(central, at(GAP_ARISES * GAP_STAYS, setting.n))


@claim(
    "lemma-8.5-asymmetric",
    """Lemma 8.5 with the bound of its proof, which allows any reference <= (-n^2,-n^2) and any
    first point on the front.""",
    erratum="false",
    repair="lemma-8.5",
)
def test_an_asymmetric_reference():
    note("This refutes the proof's constant. No single n can refute that there is some constant.")
    central = Population.on_front("lotz", 8, [4])
    start, origin = by_depth(*[(central, "the middle of the front")] * 2, (None, "a random string"))
    for setting in each(greedy([8], ["hvc(-n^4,-n^2)"]), f"n = 8, from {origin}", kind="exact"):
        chance = gap_probability(setting, within=middle(setting.n), start=start, exact=False)
        bound = at(GAP_ARISES * GAP_STAYS, setting.n)
        assert chance >= bound, f"the chance is {chance:.3f}, against {float(bound):.3f}"


@claim(
    "lemma-8.5-proof",
    "The proof as printed: p_2 / (p_1 + p_2) >= p_2 / p_1 = 1/(n-1).",
    erratum="gap",
    repair="lemma-8.5-steps",
)
def test_printed_chance_of_a_jump():
    prove_step("p_2 / (p_1 + p_2) >= p_2 / p_1", p(2) / (p(1) + p(2)), ">=", p(2) / p(1), n >= 3)


@claim(
    "lemma-8.5-steps",
    """The estimates in the proof of Lemma 8.5, with p_2 / (p_1 + p_2) = 1/n in place of 1/(n-1),
    which leads to the same constant.""",
)
def test_steps_of_lemma_8_5():
    d, c, x, product, total = Symbol("d", integer=True), *(Symbol(s, real=True) for s in "cxPS")
    prove_step("p_2 / (p_1 + p_2) = 1/n", p(2) / (p(1) + p(2)), "==", 1 / n, n >= 2)
    prove_step("p_2 / p_1 = 1/(n-1)", p(2) / p(1), "==", 1 / (n - 1), n >= 2)
    prove_step("(1 - 1/(n-1))^(n-1) <= 1/e", (1 - 1 / (n - 1)) ** (n - 1), "<=", 1 / E, n >= 3)
    none = (1 - 1 / n) ** (n / 2 - c)
    prove_step(
        "no jump in n/2 - c tries",
        none,
        "<=",
        exp(c / n - Rational(1, 2)),
        n >= 2,
        c >= 0,
        c <= n / 2,
    )
    kept = 1 / (1 + (n - 1) ** (1 - d))
    prove_step("no filling from distance d", p(1) / (p(1) + p(d)), "==", kept, n >= 3, d >= 1)
    prove_step("which is 1/2 for d = 1", kept.subs(d, 1), "==", Rational(1, 2))
    prove_step(
        "and else at least 1 - (n-1)^(1-d)", kept, ">=", 1 - (n - 1) ** (1 - d), n >= 3, d >= 2
    )
    premises = x >= 0, x <= 1, total >= 0, product >= 1 - total
    prove_step(
        "a product of (1 - x) stays above 1 - their sum",
        product * (1 - x),
        ">=",
        1 - total - x,
        *premises,
    )
    series = Sum((1 / (n - 1)) ** k, (k, 1, oo))
    prove_step("the geometric series", series, "==", 1 / (n - 2), n >= 3)
    prove_step("so the gap stays with a constant chance", GAP_STAYS, ">=", Rational(1, 16), n >= 4)


THEOREM_8_1 = claim(
    "theorem-8.1",
    """Under CDC or a symmetric reference <= (-n^2,-n^2), and for n >= 16: the modified GSEMO with
    HDC finds both extremes of LOTZ, and the front is covered then with a probability from e^-8 to
    49/50. The expected time to cover it is at least n^(n/4) / 50.""",
)


@THEOREM_8_1
def test_greed_stagnates_for_every_n():
    for run in for_every_n():
        run.find_extremes(9 * n**2)
        run.chance_at_extremes("gap", at_most=1 - exp(-8))
        run.chance_at_extremes("no central gap", at_most=1 - CENTRAL_GAP)
        run.fill_gaps(CENTRAL_GAP * n ** (n / 4))


@THEOREM_8_1
def test_probability_of_a_gap():
    """The bounds in the paper's proof."""
    rows = []
    for setting in small():
        chance = solved(gap_probability, setting)
        assert at(GAP_ARISES * GAP_STAYS, setting.n) <= chance <= 1 - at(NO_GAP, setting.n)
        rows += [(setting.n, "exact", float(chance))] * (str(setting.measure) == "cdc")
    for setting in large():
        with_gap = sum(map(bool, simulated_gaps(setting)))
        assert is_plausibly_at_least(with_gap, at(GAP_ARISES * GAP_STAYS, setting.n))
        assert is_plausibly_at_least(RUNS - with_gap, at(NO_GAP, setting.n))
        rows.append((setting.n, f"{RUNS} runs", with_gap / RUNS))
    note(Table("The probability of a gap, under CDC", ("n", "method", "probability"), rows))


@THEOREM_8_1
def test_time_explodes():
    """From the front, the chain is one of sets of points, and reaches further."""
    sizes, rows = by_depth([4, 8], [4, 8], [4, 8, 12, 16]), []
    for setting in each(
        greedy(sizes, ["cdc"]), f"n in {sizes}, from the middle of the front", kind="exact"
    ):
        start = Population.on_front("lotz", setting.n, [setting.n // 2])
        central = gap_probability(setting, within=middle(setting.n), start=start, exact=False)
        time = expected_time(setting, start=start, exact=False).mean
        bound = central * float(at(FILLING_A_CENTRAL_GAP, setting.n))
        assert time >= bound > 0
        rows.append((setting.n, time, bound))
    for setting in small():
        central = solved(gap_probability, setting, within=middle(setting.n))
        assert solved(expected_time, setting).mean >= central * at(FILLING_A_CENTRAL_GAP, setting.n)
    note(
        Table("The expected time from the middle of the front", ("n", "time", "lower bound"), rows)
    )


def jumps(last_exponent):
    """1 + 2/(n-1) + ... + 2 (n-1)^last_exponent."""
    return 1 + 2 * Sum((n - 1) ** -k, (k, 1, n - 2)) + 2 * (n - 1) ** last_exponent


@claim(
    "theorem-8.1-proof",
    "The proof as printed: 1 / (1 + 2 (n-1)^-1 + ... + 2 (n-1)^(n-1)) is at least 1 - 2/n.",
    erratum="slip",
    repair="theorem-8.1-steps",
)
def test_printed_exponent():
    prove_step("a step by one bit", 1 / jumps(n - 1), ">=", 1 - 2 / n, n >= 3)


@claim(
    "theorem-8.1-steps",
    "The sums and estimates in the proof of Theorem 8.1, with -(n-1) as the last exponent.",
)
def test_steps_of_theorem_8_1():
    q = 1 / (n - 1)
    prove_step("the two forms of p_k", n**-k * (1 - 1 / n) ** (n - k), "==", p(k), n >= 2, k >= 1)
    prove_step("p_(k+1) / p_1", p(k + 1) / p(1), "==", (n - 1) ** -k, n >= 2, k >= 1)
    series = Sum(q**i, (i, 1, oo))
    prove_step(
        "the jumps are less than their series", Sum(q**i, (i, 1, n - 1)), "<=", series, n >= 3
    )
    prove_step("the series", series, "==", 1 / (n - 2), n >= 3)
    prove_step("a step is by one bit", 1 / (1 + 2 / (n - 2)), "==", 1 - 2 / n, n >= 3)
    prove_step("n such steps, for n = 3", NO_GAP.subs(n, 3), ">=", exp(-4))
    prove_step("n such steps", NO_GAP, ">=", exp(-4), n >= 4)
    prove_step("a jump of n/4 is rare", p(n / 4), "<=", (n - 1) ** (-n / 4), n >= 2)
