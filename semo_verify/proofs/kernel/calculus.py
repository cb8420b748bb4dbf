"""A function with a positive derivative rises."""

from semo_verify.proofs.kernel.rules import _theorem
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    ZERO,
    Term,
    add,
    all_of,
    equal,
    fresh,
    is_natural,
    log,
    multiply,
    substitute,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Show, Theorem, need


def derivative(f: Term, x: Term) -> tuple[Term, Term]:
    """The derivative by x, and an open condition under which that is what it is."""
    if x not in f.variables:
        return ZERO, TRUE
    if f is x:
        return ONE, TRUE
    if f.op not in ("add", "multiply", "log", "power"):
        raise NoProof(f"a {f.op} has no derivative")
    slopes, conditions = zip(*(derivative(part, x) for part in f.args), strict=True)
    partials, own = _partials(f)
    moving = (k for k, part in enumerate(f.args) if x in part.variables)
    return add(partials[k] * slopes[k] for k in moving), all_of([*conditions, own])


def _partials(f: Term) -> tuple[list[Term], Term]:
    if f.op == "add":
        return [ONE] * len(f.args), TRUE
    if f.op == "multiply":
        return [multiply(f.args[:k] + f.args[k + 1 :]) for k in range(len(f.args))], TRUE
    if f.op == "log":
        return [1 / f.args[0]], f.args[0] > 0
    base, exponent = f.args
    if exponent.op == "number" and exponent.is_whole:
        slope = ZERO if exponent is ZERO else exponent * base ** (exponent - 1)
        return [slope], TRUE if is_natural(exponent) else ~equal(base, 0)
    return [exponent * f / base, f * log(base)], base > 0


def rises(
    given: Given, f: Term, x: Term, start: Term, end: Term, show: Show, *, strictly: bool
) -> Theorem:
    """The mean value theorem (Rudin, Principles of Mathematical Analysis, 5.10 and 5.11).

    f must be smooth from start to end, and its slope at least 0, or above 0, between them.
    """
    if x.op != "variable" or x.is_whole:
        raise NoProof("a derivative is taken by a real variable")
    t = fresh(x.value[0], "real")
    slope, is_smooth = derivative(substitute(f, {x: t}), t)
    smooth = need(show, (*given, start < end, start <= t, t <= end), is_smooth)
    rising = need(show, (*given, start < t, t < end), slope > 0 if strictly else slope >= 0)
    before, after = substitute(f, {x: start}), substitute(f, {x: end})
    conclusion = before < after if strictly else before <= after
    return _theorem("mean value theorem", (*given, start < end), conclusion, [smooth, rising])
