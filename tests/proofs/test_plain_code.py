"""Users' code is run on symbols only where that shows what it does with numbers."""

import fractions
import math
import operator
import statistics
from decimal import Decimal
from fractions import Fraction
from functools import partial, reduce, singledispatch
from random import Random

import numpy as np
import pytest
from flint import fmpq

from semo_verify import SymbolicSetting, bound, local_measure, rank_selector
from semo_verify.proofs.kernel.execution import NotSymbolic, as_term, run
from semo_verify.proofs.kernel.plain_code import obstacle
from semo_verify.proofs.kernel.polynomials import fraction
from semo_verify.proofs.kernel.terms import variable
from semo_verify.proofs.numbers.numerics import Numerics

from ..judging import body

WEIGHTS, HIDDEN, CALLS = (2, Fraction(1, 3)), [type], 0
LARGE = Decimal(200)


def widest(left, point, right):
    return max(abs(x[0] - point[0]) if x is not None else math.inf for x in (left, right))


def with_a_list(left, point, right, unit=1):
    gaps = []
    for x in left, right:
        gaps.append(abs(x[0] - point[0]) * unit if x else float("inf"))
    gaps.sort(reverse=True)
    return gaps[0]


def scaled(factor):
    return lambda *three: factor * widest(*three)


@pytest.mark.parametrize(
    "score",
    [
        widest,
        with_a_list,
        partial(with_a_list, unit=fractions.Fraction(1, 2)),
        scaled(3),
        lambda *three: WEIGHTS[0] * widest(*three) + math.sqrt(2),
        lambda *three: reduce(operator.add, [widest(*three), 1]) if all(three) else np.inf,
    ],
)
def test_plain_code_is_proved(score):
    assert (
        SymbolicSetting("semo", "lotz", measure=local_measure(score)).favours_diversity().is_proved
    )


def forgiving(x):
    try:
        return x >> 9
    except TypeError:
        return 0


def by_class(x):
    match x:
        case Fraction():
            return 1


def importing(x):
    import sys

    return len(sys.argv)


def counting(x):
    global CALLS
    CALLS += 1


def with_a_memory():
    last = 0

    def remember(x):
        nonlocal last
        last = x

    return remember


def with_a_class(x):
    class Box:
        pass


def marking(x):
    marking.seen = True


def carrying(helper):
    helper.index = lambda x: isinstance(x, Fraction)
    return lambda x: helper.index(x)


class Scope(dict):
    pass


class Callable:
    def __call__(self, x):
        return x


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (forgiving, "try"),
        (by_class, "a class pattern"),
        (importing, "an import"),
        (counting, "global"),
        (with_a_memory(), "nonlocal"),
        (with_a_class, "a class"),
        (marking, "an assignment to an attribute"),
        (carrying(lambda: 0), "helper with an attribute index"),
        (carrying(partial(abs)), "helper with an attribute index"),
        (eval("lambda x: x", Scope()), "of type function"),
        (Callable(), "of type Callable"),
        (Callable().__call__, "of type method"),
        (singledispatch(lambda x: 0), "which is no number"),
        (lambda x: x is x + 0, "`is`"),
        (lambda x: x is (x + 0 if x else None), "`is`"),
        (lambda x: isinstance(x, Fraction), "isinstance"),
        (lambda x: [type(y) for y in [x]], "type"),
        (lambda x, has=isinstance: has(x, int), "a default"),
        (lambda x, *, of=(1, (type,)): of[1][0](x), "a part of a part of a default"),
        (partial(map, type), "of type type"),
        (scaled(id), "factor"),
        (lambda x: HIDDEN[0](x), "HIDDEN (of type list)"),
        (lambda x: x == LARGE, "of type Decimal"),
        (lambda x: x.__class__ == Fraction, "the attribute __class__"),
        (lambda x: x.term, "the attribute term"),
        (lambda x: (x if x else math).inf, "math (of type module)"),
        (lambda x: statistics.mean([x]), "which is no number"),
        (lambda x: np.sqrt(x), "np.sqrt"),
        (lambda x: next(map(abs, {x, 1})), "a set"),
        (lambda x: missing, "missing (undefined)"),  # noqa: F821
    ],
)
def test_all_else_is_refused_unrun(function, reason):
    assert reason in obstacle(function)


@pytest.mark.parametrize(
    ("score", "reason"),
    [
        (lambda *three: math.sqrt(widest(*three)), "a float"),
        (lambda *three: Fraction(three[1][0]) // 900 / 2 + widest(*three), "rounding"),
        (lambda *three: 2 ** Fraction(three[1][0]) * 0 + widest(*three), "power of Fraction"),
        (lambda *three: len(range(three[1][0])) * 0 + widest(*three), "plain int"),
        (lambda *three: sum(three[1][0] for _ in range(2001)) * 0 + widest(*three), "2000 steps"),
        (lambda *three: isinstance(three[1][0], Fraction) and widest(*three), "isinstance"),
    ],
)
def test_code_that_cannot_run_on_symbols_is_searched(judge, score, reason, monkeypatch):
    monkeypatch.setattr(math, "measure_under_test", local_measure(score), raising=False)
    line = "SymbolicSetting('semo', 'lotz', measure='math:measure_under_test', strict=False)"
    entry, _ = judge(body(f"{line}.favours_diversity()"))
    assert entry.verdict == "holds"
    assert "cannot be run on symbolic values" in entry.evidence[0].scope
    assert reason in entry.evidence[0].scope


def test_a_selector_that_tells_symbols_from_numbers_gets_no_bound():
    @rank_selector
    def tail(rank):
        return 10**6 if HIDDEN[0](rank).__name__ != "Number" and rank > 500 else 1 / rank**3

    assert "HIDDEN" in bound("semo", "lotz", selector=tail, measure="cdc").reason


LEAVES = "a", "b", "a", "b", "0", "1", "2", "-3", "0.1", "True", "Fraction(1, 3)", "math.inf"
FORMS = (
    *(f"({{}} {sign} {{}})" for sign in ("+", "-", "*", "/", "//", "%", "<", "<=", "==", "or")),
    *("min({}, {})", "max({}, {})", "Fraction({}, {})", "sum([{}, {}])", "({} if a < b else {})"),
    *("abs({})", "-{}", "math.floor({})", "math.ceil({})", "Fraction({})", "({})**2", "({})**-1"),
    *("({})**a", "({})**0", "Fraction({}, denominator={})", "Fraction(numerator={})"),
    *("sum([{}], start={})", "pow(base={}, exp=2)", "max({}, {}, key=abs)"),
)


def expression(rng, depth):
    if not depth:
        return rng.choice(LEAVES)
    return rng.choice(FORMS).format(*(expression(rng, rng.randrange(depth)) for _ in "ab"))


def on_symbols(outcome, at):
    numerics = Numerics(100)
    if numerics.is_met(outcome.fails, at):
        return None
    result = next(result for when, result in outcome.results if numerics.is_met(when, at))
    if isinstance(result, float):
        return result
    return fraction(numerics.value(as_term(result), at))


def test_random_formulas_have_the_same_values_on_symbols_as_in_a_run():
    rng, compared = Random(1), 0
    a, b = variable("a", "integer"), variable("b", "integer")
    for _ in range(1500):
        text = expression(rng, 4)
        function = eval(f"lambda a, b: {text}")
        try:
            outcome = run(function, a, b)
        except NotSymbolic:
            continue
        measure = local_measure(lambda left, point, right, f=function: f(*point))
        for point in (0, 0), (0, 3), (1, 1), (2, 7), (5, 10**20 + 1):
            expected = on_symbols(outcome, {a: fmpq(point[0]), b: fmpq(point[1])})
            if expected is not None and expected == expected:
                assert measure([point]) == [expected], (text, point)
                compared += 1
    assert compared > 4000
