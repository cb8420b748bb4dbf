"""Each fact that the kernel takes on trust, evaluated on a grid, as it is and with a slip in it."""

import inspect
from pathlib import Path

import pytest

from semo_verify.proofs.kernel.domains import converges
from semo_verify.proofs.kernel.facts import FACTS
from semo_verify.proofs.kernel.sums import KNOWN_SUMS
from semo_verify.proofs.kernel.terms import bind, equal, variable, whole

from .grids import counterexample, theorem_verdicts

SCHEMAS = FACTS | KNOWN_SUMS
SLIPS = {
    "floor_bounds": ("floor(x) <= x", "floor(x) < x"),
    "log_of_product": ("b > 0", "b >= 0"),
    "log_rises": ("x > 0, y > 0", "y > 0"),
    "log_is_concave": ("equal(x, y) | (gap > 0)", "gap > 0"),
    "logarithmic_mean": ("x > y", "x >= y"),
    "power_is_positive": ("b > 0,", "b >= 0,"),
    "plain_powers": ("(x > 0)", "(x >= 0)"),
    "whole_power": ("_natural(x)", "whole(x)"),
    "sum_of_exponents": ("has_power(b, x), has_power(b, y)", "has_power(b, x + y)"),
    "bernoulli": ("(x >= 1) | (x <= 0)", "x >= 0"),
    "factorial_step": ("_natural(n)", "whole(n)"),
    "factorial_rises": ("m <= 1", "m <= 2"),
    "stirling": ("12 * n + 1", "12 * n + Fraction(1, 4)"),
    "binomial_by_factorials": ("k <= n", "k <= n + 1"),
    "binomial_at_the_edges": ("(_natural(n) & (k > n))", "(k > n)"),
    "binomial_step": ("(n - k)", "(n - k + 1)"),
    "pascal": ("whole(k), ", "k >= 0, "),
    "binomial_bounds": ("k * log(n / k) <= size", "k * log(n / k) < size"),
    "binomial_rises": ("m <= n, is_nearer", "m <= n, j <= k"),
    "binomial_probability": ("size <= 0", "size < 0"),
    "harmonic_terms": ("(m + 1)", "(m + 2)"),
    "harmonic_by_integrals": ("m >= 1", "m >= 0"),
    "harmonic_asymptotics": ("Fraction(1, 120)", "Fraction(1, 121)"),
    "geometric series": ("q > -1", "q >= -1"),
    "inverse squares": ("(i + 1)", "(i + 2)"),
    "exponential series": ("factorial(i)", "factorial(i + 1)"),
    "binomial theorem": ("n >= 0", "n >= -1"),
}
POINTS = {"binomial_rises": 3000, "binomial theorem": 600, "geometric series": 130}
IN_THE_GUIDE = {name: f"`{name}`" for name in FACTS} | {name: name for name in KNOWN_SUMS}


def known_sum(schema, arguments):
    i = variable("i", "integer")
    condition, each, last, value = schema(i, *arguments[1:])
    if last is not None:
        return condition, whole(last), equal(bind("sum", i, each, 0, last), value)
    series = bind("series", i, each, 0)
    return condition, converges(series) & equal(series, value)


def verdicts(name, schema):
    """All arguments are real, so a fact must ask for whole ones by itself."""
    arguments = [variable(x, "real") for x in inspect.signature(schema).parameters]
    if name == "log_of_product":
        a, x, b, y = (variable(x, "real") for x in "axby")
        arguments = a**x * b**y, a, x, b, y
    if name in KNOWN_SUMS:
        *premises, conclusion = known_sum(schema, arguments)
        return theorem_verdicts(premises, conclusion, POINTS.get(name, 24))
    *premises, conclusion = schema(*arguments)
    return theorem_verdicts(premises, conclusion, POINTS.get(name, 500))


@pytest.mark.parametrize("name", SCHEMAS)
def test_a_fact_is_true(name):
    found = list(verdicts(name, SCHEMAS[name]))
    assert counterexample(found) is None
    assert len(found) >= 5, "its premises are hardly ever met"


@pytest.mark.parametrize("name", SCHEMAS)
def test_a_slip_in_a_fact_is_seen(name):
    schema, (right, wrong) = SCHEMAS[name], SLIPS[name]
    source, names = inspect.getsource(schema).removeprefix("@fact\n"), dict(schema.__globals__)
    assert source.count(right) == 1
    exec(source.replace(right, wrong), names)
    assert counterexample(verdicts(name, names[schema.__name__])) is not None


def test_the_guide_names_each_fact():
    guide = (Path(__file__).parents[2] / "docs" / "kernel.md").read_text(encoding="utf-8")
    assert [name for name in IN_THE_GUIDE.values() if name not in " ".join(guide.split())] == []
