"""Section 2: SEMO with uniform selection."""

from sympy import Sum, Symbol, harmonic, log

from semo_verify import Setting, SymbolicSetting, Table, by_depth, claim, each, note, prove_step

from . import formulas
from .arguments import cover_lotz, cover_oneminmax, no_gaps
from .formulas import at, high, j, k, low, mean, mu, n
from .grids import doubling, note_beside_bound, note_growth


def note_ratios(problem, growth):
    ratios = [float(mean(Setting("semo", problem, size)) / at(growth, size)) for size in doubling()]
    rows = [[growth, *(round(ratio, 4) for ratio in ratios)]]
    note(Table("The exact time over its growth function", ["n", *map(str, doubling())], rows))


THEOREM_2_4 = claim(
    "theorem-2.4",
    """Uniform SEMO takes Theta(n^2 log n) on OneMinMax: from n ((n+2) ln(n/2 + 1) - n) / 2 to
    2 n^2 H_n.""",
)


@THEOREM_2_4
def test_uniform_semo_on_oneminmax_for_every_n():
    count, middle = Symbol("count", integer=True), log(n / 2 + 1)
    tangent = (count + 1) * middle + count - n / 2
    convex = prove_step("x ln x is convex", (count + 1) * log(count + 1), ">=", tangent, count >= 0)
    helper = prove_step("so", (count + 1) * harmonic(count), ">=", tangent, count >= 0, convex)
    run = SymbolicSetting("semo", "oneminmax", using=[helper])
    run.order(cover_oneminmax(run, "semo", run.p_good(1 / mu)), n**2 * log(n))

    # An end with j bits to go is one of high - j + 1 members, and needs n / j tries.
    leftwards = n * ((high + 1) * harmonic(low) - low)
    rightwards = n * ((n - low + 1) * harmonic(n - high) - (n - high))
    potential, least = (leftwards + rightwards) / 2, formulas.UNIFORM_ONEMINMAX_LOWER
    run.order(run.lower_bound(no_gaps(run), potential=potential, at_least=least), n**2 * log(n))


def sizes():
    up_to = by_depth(10, 30, 100)
    return (*range(1, up_to + 1), *doubling()), f"n <= {up_to}, and doubling to {doubling()[-1]}"


@THEOREM_2_4
def test_uniform_semo_on_oneminmax():
    lower, upper = formulas.UNIFORM_ONEMINMAX_LOWER, 2 * n**2 * harmonic(n)
    span, scope = sizes()
    for setting in each((Setting("semo", "oneminmax", size) for size in span), scope, kind="exact"):
        assert at(lower, setting.n) <= mean(setting) <= at(upper, setting.n)
    note_ratios("oneminmax", n**2 * log(n))
    bounds = {"lower bound": lower, "upper bound": upper}
    note_growth("Uniform SEMO on OneMinMax", "oneminmax", ["uniform"], bounds)


@claim("theorem-2.4-steps", "The sums and estimates in the proof of Theorem 2.4, for n = 2k.")
def test_steps_of_theorem_2_4():
    total = Sum((k - j) * 2 * k / j, (j, 1, k))
    split = Sum((2 * k) ** 2 / (2 * j), (j, 1, k)) - Sum(2 * k, (j, 1, k))
    prove_step("the sum splits", total, "==", split, k >= 1)
    prove_step("it is n^2 (H_k - 1) / 2", split, "==", 2 * k**2 * (harmonic(k) - 1), k >= 1)
    above = prove_step("H_k >= ln(k + 1)", harmonic(k), ">=", log(k + 1), k >= 1)
    grows = prove_step("ln(k + 1) >= ln k", log(k + 1), ">=", log(k), k >= 1)
    bound = 2 * k**2 * (log(k) - 1)
    prove_step("so it is at least n^2 (ln(n/2) - 1) / 2", total, ">=", bound, k >= 1, above, grows)


THEOREM_2_5 = claim(
    "theorem-2.5",
    "Uniform SEMO takes Theta(n^3) on LOTZ: from n^2 (n+1) / 4 to n (n-1) / 2 + n^2 (n+1).",
)


@THEOREM_2_5
def test_uniform_semo_on_lotz_for_every_n():
    run = SymbolicSetting("semo", "lotz")
    run.order(cover_lotz(run, "semo", run.p_good(1 / mu)), n**3)

    # With k members, the interval grows with a chance of at most 2 / (k n).
    size = high - low + 1
    potential = n * (n * (n + 1) - size * (size - 1)) / 4
    least = formulas.UNIFORM_LOTZ_LOWER
    run.order(run.lower_bound(no_gaps(run), potential=potential, at_least=least), n**3)


@THEOREM_2_5
def test_uniform_semo_on_lotz():
    lower, upper = formulas.UNIFORM_LOTZ_LOWER, formulas.SEMO_APPROACH + n * formulas.LOTZ_WEIGHTS
    span, scope = sizes()
    settings = [Setting("semo", "lotz", size) for size in span]
    for setting in each(settings, scope, kind="exact"):
        assert at(lower, setting.n) <= mean(setting) <= at(upper, setting.n)
    note_ratios("lotz", n**3)
    small = settings[1:5]
    note_beside_bound("Beside the upper bound", small, [at(upper, s.n) for s in small])
