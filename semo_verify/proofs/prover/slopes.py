"""Show that a surplus is least at some point, by the sign of its derivative."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from semo_verify.proofs.kernel import calculus, rules
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    Term,
    all_of,
    compare,
    equal,
    fresh,
    ordered,
    substitute,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.numbers.shapes import (
    bounds,
    factored,
    functions,
    linear,
    occurring,
    simplified,
)
from semo_verify.proofs.prover.algebra import Algebra
from semo_verify.proofs.prover.task import Attempt, Task, first_whole

_T = fresh("t", "real")


def by_derivatives(task: Task) -> Iterator[Attempt]:
    with suppress(NoProof):
        surplus = task.surplus()
        core = task.core(surplus)
        lines = (
            linear(core, x) for x in occurring(core) if x.op in ("log", "power") and x.variables
        )
        isolated = [
            core / (sign * a)
            for a, _ in filter(None, lines)
            if a.variables and (sign := task.context.sign(a))
        ]
        for f in dict.fromkeys(map(simplified, [surplus, *isolated, core])):
            for x in ordered(f.variables):
                yield from (partial(_from_anchor, task, f, x, a) for a in _anchors(task, f, x))
                yield partial(_from_both_ends, task, f, x)


def _anchors(task: Task, f: Term, x: Term) -> list[Term]:
    """Where f may be least: at a bound on x, at 0 or 1, or where x meets another variable."""
    found = sorted(
        bounds(task.context.given, x),
        key=lambda bound: (bool(bound.limit.variables), bound.side),
    )
    edges = [
        first_whole(b.limit, b.is_strict) if x.is_whole and b.side < 0 else b.limit for b in found
    ]
    slope = calculus.derivative(substitute(f, {x: _T}), _T)[0]
    flat = [
        b.limit for part, k in factored(slope)[1] if k > 0 for b in bounds([equal(part, 0)], _T)
    ]
    return list(dict.fromkeys([*edges, *flat, ZERO, ONE, ONE / 2, *ordered(f.variables - {x})]))


def _from_anchor(task: Task, f: Term, x: Term, anchor: Term) -> Theorem:
    """f falls until the anchor and rises after it, and is large enough there."""
    given, t = task.context.given, fresh("t", "real")
    curve = substitute(f, {x: t})
    slope, is_smooth = calculus.derivative(curve, t)
    there = substitute(curve, {t: anchor})
    sides = [(1, anchor, x), (-1, x, anchor)]
    sides = [side for side in sides if not task.context.knows(side[1] >= side[2])]
    at_anchor = substitute(is_smooth, {t: anchor})
    if not (sides and task.context.is_plausible(at_anchor & (there >= 0))):
        raise NoProof("it is not least there")
    if not all(
        task.context.assuming(a < t, t < b).is_plausible(s * slope >= 0) for s, a, b in sides
    ):
        raise NoProof("it is not least there")
    strictly = task.goal.op == "<" and not task.context.is_plausible(there > 0)
    start = task.deeper(given, there > 0 if task.goal.op == "<" and not strictly else there >= 0)
    rising = [
        calculus.rises(given, s * curve, t, a, b, task.deeper, strictly=strictly)
        for s, a, b in sides
    ]
    if not task.context.knows(~equal(x, anchor)):
        rising.append(task.deeper((*given, equal(x, anchor)), task.goal))
    return task.finish(start, *rising)


def _from_both_ends(task: Task, f: Term, x: Term) -> Theorem:
    """A concave f has risen all the way to x, or falls all the way from there."""
    given, t = task.context.given, fresh("t", "real")
    ends = {b.side: b.limit for b in bounds(given, x)}
    curve = substitute(f, {x: t})
    slope = calculus.derivative(curve, t)[0]
    bend, here = calculus.derivative(slope, t)[0], substitute(slope, {t: x})
    if not ({-1, 1} <= ends.keys() and task.context.is_plausible(substitute(bend, {t: x}) <= 0)):
        raise NoProof("it is not concave between two ends")
    known = [
        task.deeper(given, compare(task.goal.op, 0, substitute(curve, {t: ends[s]})))
        for s in (-1, 1)
    ]
    for sign, a, b in (1, ends[-1], x), (-1, x, ends[1]):

        def show(within: Given, goal: Term, sign: int = sign) -> Theorem:
            with suppress(NoProof):
                return task.context.search.under(within).side_condition(goal)
            (point,) = all_of(within).variables - task.context.variables - f.variables
            span = (point, x) if sign > 0 else (x, point)
            falls = calculus.rises(within, -slope, t, *span, task.deeper, strictly=False)
            return Algebra(task.context.search.under(within), goal, [falls]).shown(thoroughly=False)

        known.append(
            calculus.rises((*given, sign * here >= 0), sign * curve, t, a, b, show, strictly=False)
        )
    known += [
        task.deeper((*given, equal(x, ends[s])), task.goal)
        for s in (-1, 1)
        if not task.context.knows(~equal(x, ends[s]))
    ]
    return task.finish(*known)


def by_reciprocal(task: Task) -> Iterator[Attempt]:
    """What is tight only at infinity is tight at 0 in terms of 1/x."""
    for x in ordered(task.goal.variables):
        if (
            not x.value[2]
            and task.context.knows(x > 0)
            and all(b.side < 0 for b in bounds(task.context.given, x))
        ):
            yield partial(_in_reciprocal, task, x)


def _in_reciprocal(task: Task, x: Term) -> Theorem:
    u = fresh("u", "real")
    others = [p for p in task.context.given if x not in p.variables]
    limits = [u * b.limit <= 1 for b in bounds(task.context.given, x)]
    surplus = task.surplus()
    if any(y.op not in ("log", "power") for y in functions(surplus) if x in y.variables):
        raise NoProof("it is no smooth function")
    lemma = compare(task.goal.op, ZERO, substitute(surplus, {x: 1 / u}))
    shown = task.deeper((*others, u > 0, *limits), lemma)
    return task.finish(task.context.settled(rules.instance(shown, {u: 1 / x})))
