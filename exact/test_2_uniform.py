"""Section 2: SEMO with uniform selection."""

from sympy import Sum, harmonic, log

from semo_verify import Setting, Table, by_depth, claim, each, note, prove_step

from . import formulas
from .formulas import at, j, k, mean, n
from .grids import doubling, note_beside_bound, note_growth


def note_ratios(problem, growth):
    ratios = [float(mean(Setting("semo", problem, size)) / at(growth, size)) for size in doubling()]
    rows = [[growth, *(round(ratio, 4) for ratio in ratios)]]
    note(Table("The exact time over its growth function", ["n", *map(str, doubling())], rows))
    return ratios


def settles(ratios):
    """A growth function that is off by a logarithm would change it by over 10%."""
    return abs(ratios[-1] / ratios[-2] - 1) < 0.05


@claim(
    "theorem-2.4",
    """Uniform SEMO takes Theta(n^2 log n) on OneMinMax. Checked: the proof's lower bound, and that
    the last doubling of n changes the time over n^2 ln n by under 5%.""",
)
def test_uniform_semo_on_oneminmax():
    up_to, bound = by_depth(10, 30, 100), formulas.UNIFORM_ONEMINMAX_LOWER
    settings = [Setting("semo", "oneminmax", size) for size in (*range(1, up_to + 1), *doubling())]
    for setting in each(settings, f"n <= {up_to}, and doubling to {doubling()[-1]}", kind="exact"):
        assert at(bound, setting.n) <= mean(setting)
    assert settles(note_ratios("oneminmax", n**2 * log(n)))
    note_growth("Uniform SEMO on OneMinMax", "oneminmax", ["uniform"], {"lower bound": bound})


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


@claim(
    "theorem-2.5",
    """Uniform SEMO takes Theta(n^3) on LOTZ. Checked: the time is between n^2 (n+1) / 4 and n (n-1)
    / 2 + n^2 (n+1) / 2, and its ratio to n^3 falls as n doubles.""",
)
def test_uniform_semo_on_lotz():
    up_to = by_depth(10, 30, 100)
    lower, upper = formulas.UNIFORM_LOTZ_LOWER, formulas.SEMO_APPROACH + formulas.UNIFORM_LOTZ_UPPER
    settings = [Setting("semo", "lotz", size) for size in (*range(1, up_to + 1), *doubling())]
    for setting in each(settings, f"n <= {up_to}, and doubling to {doubling()[-1]}", kind="exact"):
        assert at(lower, setting.n) <= mean(setting) <= at(upper, setting.n)
    ratios = note_ratios("lotz", n**3)
    assert ratios == sorted(ratios, reverse=True)
    small = settings[1:5]
    note_beside_bound("Beside the upper bound", small, [at(upper, s.n) for s in small])
