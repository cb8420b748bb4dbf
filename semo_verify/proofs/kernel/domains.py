"""The functions that the kernel knows, and where each is defined."""

from collections.abc import Callable
from functools import lru_cache

from semo_verify.proofs.kernel.terms import (
    BINDERS,
    FALSE,
    TRUE,
    Term,
    all_of,
    any_of,
    body_at,
    equal,
    fresh,
    implies,
    make,
    whole,
)


def has_power(base: Term, exponent: Term) -> Term:
    if exponent.is_whole:
        return (exponent >= 0) | ~equal(base, 0)
    is_repeated = whole(exponent) & ((exponent >= 0) | (base < 0))
    return (base > 0) | (equal(base, 0) & (exponent > 0)) | is_repeated


def converges(series: Term) -> Term:
    return make("converges", *series.args, value=series.value)


_DOMAINS: dict[str, Callable[..., Term]] = {
    "power": has_power,
    "log": lambda x: x > 0,
    "factorial": lambda n: whole(n) & (n >= 0),
    "harmonic": lambda n: whole(n) & (n >= 0),
    "binomial": lambda n, k: whole(k),
    "unknown": lambda *arguments: FALSE,
}


def in_range(binder: Term, index: Term) -> Term:
    _, low, *high = binder.args
    return all_of([low <= index, *(index <= limit for limit in high)])


@lru_cache(maxsize=4096)
def domain(x: Term) -> Term:
    """What it takes for `x` to be defined, for all values of a new variable for each index."""
    if x.is_total:
        return TRUE
    if x.op == "if":
        condition, then, otherwise = x.args
        branches = implies(condition, domain(then)), implies(~condition, domain(otherwise))
        return all_of(
            [TRUE if condition.is_total else is_met(condition) | is_met(~condition), *branches]
        )
    if x.op in BINDERS:
        index = fresh("i", "integer")
        each = implies(in_range(x, index), domain(body_at(x, index)))
        return all_of([*map(domain, x.args[1:]), each, converges(x) if x.op == "series" else TRUE])
    own = _DOMAINS[x.op](*x.args) if x.op in _DOMAINS else TRUE
    return all_of([*map(domain, x.args), own])


def _needs_no_extension(x: Term, is_bound: bool = False) -> Term:
    """That factorials, harmonic numbers and binomial coefficients get whole arguments."""
    own = [x.args[-1]] if x.op in ("factorial", "harmonic", "binomial") else []
    wholes = (FALSE if is_bound and not y.is_whole else whole(y) for y in own)
    inner = (_needs_no_extension(y, is_bound or x.op in BINDERS) for y in x.args if not y.is_total)
    return all_of([*wholes, *inner])


def _in_each_comparison(formula: Term, read: Callable[[Term], Term]) -> Term:
    if formula.op not in ("and", "or"):
        return read(formula)
    parts = (_in_each_comparison(part, read) for part in formula.args)
    return (all_of if formula.op == "and" else any_of)(parts)


def is_met(premise: Term) -> Term:
    """A comparison with an undefined side is not met.

    Within a binder, that is known only of some index. So less is assumed, which is safe.
    """
    return _in_each_comparison(premise, lambda x: domain(x) & x)


def assumed(premise: Term) -> Term:
    """What a premise gives. Between the whole numbers, the usual extensions may meet it."""
    return _in_each_comparison(premise, lambda x: implies(_needs_no_extension(x), is_met(x)))
