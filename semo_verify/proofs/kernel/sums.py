"""The rules for sums, products and series."""

from collections.abc import Callable, Sequence
from typing import Any

from semo_verify.proofs.kernel.domains import converges, in_range
from semo_verify.proofs.kernel.rules import _theorem
from semo_verify.proofs.kernel.terms import (
    PI,
    TRUE,
    ZERO,
    E,
    Term,
    add,
    bind,
    binomial,
    body_at,
    compare,
    equal,
    factorial,
    fresh,
    implies,
    log,
    substitute,
    term,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Show, Theorem, need


def _require(binder: Term, *ops: str) -> None:
    if binder.op not in ops:
        raise NoProof(f"this rule is about a {' or '.join(ops)}")


def over(binder: Term, low: Any, high: Any = None) -> Term:
    """The same summands or factors, between other limits. No `high` makes it a series."""
    index = fresh("i", "integer")
    op = "series" if high is None else "product" if binder.op == "product" else "sum"
    return bind(op, index, body_at(binder, index), low, high)


def split(binder: Term, middle: Term) -> Theorem:
    """The terms up to `middle`, and those after it."""
    _require(binder, "sum", "product")
    if not middle.is_whole:
        raise NoProof("a range splits at a whole number")
    _, low, high = binder.args
    first, second = over(binder, low, middle), over(binder, middle + 1, high)
    joined = first + second if binder.op == "sum" else first * second
    return _theorem(
        "definition of sums", [low - 1 <= middle, middle <= high], equal(binder, joined)
    )


def short(binder: Term) -> Theorem:
    """The value of no term, and of one."""
    _require(binder, "sum", "product")
    _, low, high = binder.args
    none = implies(high < low, equal(binder, int(binder.op == "product")))
    one = implies(equal(high, low), equal(binder, body_at(binder, low)))
    return _theorem("definition of sums", (), none & one)


def reindex(binder: Term, offset: Term, *, backwards: bool) -> Theorem:
    """The same terms, counted from elsewhere: i becomes offset + i, or offset - i."""
    _require(binder, "sum", "product")
    if not offset.is_whole:
        raise NoProof("an index moves by a whole number")
    index, (_, low, high) = fresh("i", "integer"), binder.args
    limits = (offset - high, offset - low) if backwards else (low - offset, high - offset)
    body = body_at(binder, offset - index if backwards else offset + index)
    return _theorem("definition of sums", (), equal(binder, bind(binder.op, index, body, *limits)))


def telescope(
    given: Given,
    sums: Sequence[tuple[Term, Term]],
    op: str,
    bound: Term,
    i: Term,
    show: Show,
) -> Theorem:
    """Compare a linear combination of sums over one range with `bound`, term by term.

    If each combined term is at most, or just, bound(i) - bound(i-1), the differences add up. This
    checks a closed form by its start and its difference (GKP 2.6).
    """
    first = sums[0][1]
    if i.op != "variable":
        raise NoProof("the bound is a function of a variable")
    if op not in ("<=", "==") or any(
        s.op != "sum" or s.args[1:] != first.args[1:] for _, s in sums
    ):
        raise NoProof("only sums over one range compare term by term")
    index, (_, low, high) = fresh("i", "integer"), first.args

    def at(value: Term) -> Term:
        return substitute(bound, {i: value})

    each = add(c * body_at(s, index) for c, s in sums)
    step = at(index) - at(index - 1)
    shown = need(show, (*given, low <= index, index <= high), compare(op, each, step))
    conclusion = compare(op, add(c * s for c, s in sums), at(high) - at(low - 1))
    return _theorem("telescoping", (*given, low - 1 <= high), conclusion, [shown])


def log_of_factors(given: Given, product: Term, show: Show) -> Theorem:
    """Positive factors have a positive product, whose logarithm is the sum of theirs."""
    _require(product, "product")
    index = fresh("i", "integer")
    factor = body_at(product, index)
    positive = need(show, (*given, *in_range(product, index).args), factor > 0)
    logarithms = bind("sum", index, log(factor), *product.args[1:])
    conclusion = (product > 0) & equal(log(product), logarithms)
    return _theorem("log_of_product", given, conclusion, [positive])


def bounded_series(given: Given, series: Term, bound: Term, show: Show) -> Theorem:
    """With no negative terms and bounded partial sums, a series converges (Rudin 3.24)."""
    _require(series, "series")
    end, low = fresh("m", "integer"), series.args[1]
    onwards = *given, end >= low
    signs = need(show, onwards, body_at(series, end) >= 0)
    bounded = need(show, onwards, over(series, low, end) <= bound)
    return _theorem("series", given, converges(series) & (series <= bound), [signs, bounded])


def partial_sum(given: Given, series: Term, end: Term, show: Show) -> Theorem:
    """With no negative terms, a series is at least each of its partial sums."""
    _require(series, "series")
    index, low = fresh("i", "integer"), series.args[1]
    signs = need(show, (*given, index >= low), body_at(series, index) >= 0)
    return _theorem(
        "series", (*given, converges(series)), over(series, low, end) <= series, [signs]
    )


# Each gives a condition, the term number i from 0, the last i if there is one, and the total.
Known = tuple[Term, Term, Term | None, Term]


def _geometric(i: Term, a: Term, b: Term, q: Term) -> Known:
    """The geometric series and its derivative (CLRS A.1)."""
    return (q > -1) & (q < 1), (a + b * i) * q**i, None, a / (1 - q) + b * q / (1 - q) ** 2


def _basel(i: Term, a: Term) -> Known:
    """Euler's sum of the inverse squares (DLMF 25.6)."""
    return TRUE, a / (i + 1) ** 2, None, a * PI**2 / 6


def _exponential(i: Term, a: Term, x: Term) -> Known:
    """The exponential series (DLMF 4.2)."""
    return TRUE, a * x**i / factorial(i), None, a * E**x


def _binomial(i: Term, a: Term, b: Term, n: Term, x: Term, y: Term) -> Known:
    """The binomial theorem and its derivative (GKP 5.1)."""
    total = a * (x + y) ** n + (0 if b is ZERO else b * n * x * (x + y) ** (n - 1))
    return n >= 0, (a + b * i) * binomial(n, i) * x**i * y ** (n - i), n, total


KNOWN_SUMS: dict[str, Callable[..., Known]] = {
    "geometric series": _geometric,
    "inverse squares": _basel,
    "exponential series": _exponential,
    "binomial theorem": _binomial,
}


def known_sum(given: Given, total: Term, name: str, values: Sequence[Any], show: Show) -> Theorem:
    """A sum or series that is a known one, term by term, has its value."""
    index = fresh("i", "integer")
    condition, each, last, value = KNOWN_SUMS[name](index, *map(term, values))
    _require(total, "series" if last is None else "sum")
    low, span = total.args[1], [index >= 0] + ([] if last is None else [index <= last])
    length = TRUE if last is None else equal(total.args[2] - low, last)
    applies = need(show, given, condition & length)
    alike = need(show, (*given, *span), equal(body_at(total, low + index), each))
    conclusion = equal(total, value) & (converges(total) if last is None else TRUE)
    return _theorem(name, given, conclusion, [applies, alike])
