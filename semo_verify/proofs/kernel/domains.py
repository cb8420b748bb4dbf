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


def is_met(premise: Term) -> Term:
    """A comparison with an undefined side is not met.

    Within a binder, that is known only of some index. So less is assumed, which is safe.
    """
    if premise.op in ("and", "or"):
        return (all_of if premise.op == "and" else any_of)(map(is_met, premise.args))
    return domain(premise) & premise
