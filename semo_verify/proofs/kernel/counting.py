"""Textbook counting. GKP is Graham, Knuth and Patashnik, Concrete Mathematics."""

from collections.abc import Sequence
from dataclasses import dataclass

from semo_verify.proofs.kernel.rules import _theorem
from semo_verify.proofs.kernel.terms import (
    Term,
    all_of,
    between,
    bind,
    body_at,
    count_of,
    equal,
    every,
    exists,
    fresh,
    function,
    iff,
    implies,
    multiply,
    substitute,
)
from semo_verify.proofs.kernel.theorem import NoProof, Theorem


@dataclass(frozen=True)
class Subset:
    """The whole numbers `index` from `low` to `high` that meet a condition."""

    index: Term
    low: Term
    high: Term
    condition: Term

    def __post_init__(self) -> None:
        if self.index.op != "variable" or self.index in self.low.variables | self.high.variables:
            raise NoProof("a subset is described by a variable that its limits do not have")

    def at(self, x: Term, i: Term) -> Term:
        return substitute(x, {self.index: i})

    def has(self, i: Term) -> Term:
        return between(self.low, i, self.high) & self.at(self.condition, i)

    def size(self) -> Term:
        return count_of(lambda i: self.at(self.condition, i), self.low, self.high)


is_element = function("is element", "truth")
"""Of the name of a finite set, and a whole number."""


def comprehension(subset: Subset) -> Theorem:
    """The finite sets of whole numbers are countable, so each has a whole number for its name."""
    is_named = exists(lambda name: every(lambda i: iff(is_element(name, i), subset.has(i))))
    return _theorem("logic", (), is_named)


def extremal_element(subset: Subset, key: Term) -> Theorem:
    """A finite set that is not empty has an element with the greatest key."""

    def is_greatest(i: Term) -> Term:
        return every(lambda j: implies(subset.has(j), subset.at(key, j) <= subset.at(key, i)))

    conclusion = exists(lambda i: subset.has(i) & is_greatest(i))
    return _theorem("an extremal element", [exists(subset.has)], conclusion)


def pigeonholes(subset: Subset, keys: Sequence[tuple[Term, Term]]) -> Theorem:
    """Each key is whole, and lies from 0 to below its limit. If no two elements agree in all keys,
    there are at most as many as the product of the limits (Aigner and Ziegler, Proofs from THE
    BOOK, Pigeon-hole and double counting).
    """
    if not all(key.is_whole and limit.is_whole for key, limit in keys):
        raise NoProof("holes are numbered by whole numbers")
    if any(subset.index in limit.variables for _, limit in keys):
        raise NoProof("the number of holes must not depend on the pigeon")

    def has_a_hole(i: Term) -> Term:
        fits = (between(0, subset.at(key, i), limit - 1) for key, limit in keys)
        return implies(subset.has(i), all_of(fits))

    def is_alone(i: Term, j: Term) -> Term:
        agree = all_of(equal(subset.at(key, i), subset.at(key, j)) for key, _ in keys)
        return implies(subset.has(i) & subset.has(j) & agree, equal(i, j))

    premises = [limit >= 0 for _, limit in keys]
    premises += [every(has_a_hole), every(lambda i: every(lambda j: is_alone(i, j)))]
    return _theorem("pigeonholes", premises, subset.size() <= multiply(x for _, x in keys))


def double_counting(outer: Term) -> Theorem:
    """A sum of sums over a rectangle may be taken in either order (GKP 2.4)."""
    i, j = fresh("i", "integer"), fresh("j", "integer")
    inner = body_at(outer, i) if outer.op == "sum" else outer
    if inner.op != "sum" or any(i in limit.variables for limit in inner.args[1:]):
        raise NoProof("that is no sum of sums over a rectangle")
    turned = bind("sum", j, bind("sum", i, body_at(inner, j), *outer.args[1:]), *inner.args[1:])
    return _theorem("double counting", (), equal(outer, turned))
