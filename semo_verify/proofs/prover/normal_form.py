"""Equations that bring the functions in a formula down to a few that are unrelated.

Logarithms are split into those of irreducible factors. Powers, factorials and harmonic numbers are
expressed by others of their kind where they can be. Identities then become polynomial ones.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache
from math import lcm

from flint import fmpq, fmpq_mat, fmpz

from semo_verify.proofs.kernel import facts, rules
from semo_verify.proofs.kernel.polynomials import fraction
from semo_verify.proofs.kernel.rules import deduce, textbook
from semo_verify.proofs.kernel.terms import (
    ONE,
    E,
    Term,
    add,
    all_of,
    equal,
    fresh,
    is_natural,
    log,
    multiply,
    subterms,
    term,
    variable,
    whole,
)
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.numbers.shapes import bounds, factored, functions, occurring, quotient
from semo_verify.proofs.prover.context import Context

MOST_STEPS = 8
_MOST_EQUATIONS = 80
_MOST_FACTORED = 10**18
_U, _V = variable("u", "real"), variable("v", "real")


def whole_gap(a: Term, b: Term) -> int | None:
    gap = a - b
    is_near = gap.op == "number" and gap.is_whole and abs(gap.value) <= MOST_STEPS
    return int(gap.value) if is_near else None


class NormalForm:
    """Its equations grow as it is asked for terms. `relations` are too tangled to rewrite by."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.equations: list[Theorem] = []
        self.relations: list[Theorem] = []
        self._kept: list[Term] = []
        self._pairs: tuple[tuple[Term, Term], ...] = ()
        self._fix_variables()

    def _fix_variables(self) -> None:
        for premise in self.context.given:
            now = self.rewritten(premise)
            for x in (
                sorted(now.variables, key=lambda x: (x.is_whole, x.key)) if now.op == "==" else ()
            ):
                values = [b.limit for b in bounds([now], x) if b.limit.is_whole or not x.is_whole]
                with suppress(NoProof, IndexError):
                    self.equations.append(deduce(self.context.given, equal(x, values[0])))
                    break

    def rewritten(self, x: Term) -> Term:
        if len(self._pairs) != len(self.equations):
            self._pairs = rules.replacements(self.context.given, self.equations)
        return rules.rewritten(x, self._pairs)

    def of(self, *roots: Term) -> list[Term]:
        while len(self.equations) < _MOST_EQUATIONS:
            now = list(map(self.rewritten, roots))
            new = [x for x in functions(*now) if x not in self._kept]
            ready = [x for x in new if not any(y in new for y in functions(*x.args[x.depth > 0 :]))]
            if not new:
                return now
            self._reduce(min(ready or new, key=_simplicity))
        raise NoProof("there are too many functions")

    def _reduce(self, x: Term) -> None:
        with suppress(NoProof):
            equation = self._exactly(x) or self._by_kind(x)
            if equation is not None and equation.conclusion.args[1] is not x:
                self.equations.append(equation)
                return
        self._kept.append(x)

    def _exactly(self, x: Term) -> Theorem | None:
        with suppress(NoProof):
            if not x.variables and (value := rules.evaluate(x)).conclusion.op == "==":
                return value
        return None

    def _by_kind(self, x: Term) -> Theorem | None:
        method = getattr(self, f"_{x.op}", None)
        return method(x) if method else None

    def _deduced(self, x: Term, value: Term, *theorems: Theorem) -> Theorem:
        return deduce(self.context.given, equal(x, value), theorems)

    def _if(self, x: Term) -> Theorem | None:
        return chosen_branch(self.context, x)

    def _log(self, x: Term) -> Theorem | None:
        return expanded_log(self.context, x)

    def _binomial(self, x: Term) -> Theorem | None:
        n, k = x.args
        if is_natural(k) and k.value <= MOST_STEPS:
            steps = range(int(k.value))
            known = [textbook(facts.binomial_step, n, j) for j in steps]
            value = multiply((n - j) / (j + 1) for j in steps)
            return self._deduced(x, value, textbook(facts.binomial_at_the_edges, n, 0), *known)
        with suppress(NoProof):
            return self.context.settled(textbook(facts.binomial_by_factorials, n, k))
        return self._by_neighbour(x, self._next_in_row)

    def _neighbour(self, x: Term) -> Term | None:
        """An earlier value of the same function, whose second argument is a few steps away."""
        alike = (y for y in self._kept if y.op == x.op and y.args[0] is x.args[0])
        return next((y for y in alike if whole_gap(x.args[1], y.args[1])), None)

    def _by_neighbour(self, x: Term, step: Callable[[Term, Term], Theorem]) -> Theorem | None:
        """The higher of the two is a multiple of the lower, even where one of them is 0."""
        if (other := self._neighbour(x)) is None:
            return None
        if (x.args[1] - other.args[1]).value > 0:
            return step(other, x)
        self.equations.append(step(x, other))
        self._kept.remove(other)
        return None

    def _next_in_row(self, lower: Term, higher: Term) -> Theorem:
        n, k = lower.args
        span = [k + j for j in range(int((higher.args[1] - k).value))]
        known = [self.context.settled(textbook(facts.binomial_step, n, j)) for j in span]
        return self._deduced(higher, lower * multiply((n - j) / (j + 1) for j in span), *known)

    def _next_power(self, lower: Term, higher: Term) -> Theorem:
        base, exponent = lower.args
        law = textbook(facts.sum_of_exponents, base, exponent, higher.args[1] - exponent)
        return self.context.settled(law)

    def _steps_from_a_kept(self, x: Term) -> Iterator[tuple[Term, list[Term]]]:
        """An earlier value of the same function, and the arguments from the lower one upwards."""
        for other in (y for y in self._kept if y.op == x.op):
            if gap := whole_gap(x.args[0], other.args[0]):
                low = other.args[0] if gap > 0 else x.args[0]
                if self.context.knows(whole(low) & (low >= 0)):
                    yield other, [low + j for j in range(abs(gap))]

    def _factorial(self, x: Term) -> Theorem | None:
        for other, span in self._steps_from_a_kept(x):
            known = [self.context.settled(textbook(facts.factorial_step, m)) for m in span]
            ratio = multiply(m + 1 for m in span)
            return self._deduced(
                x, other * ratio if span[0] is other.args[0] else other / ratio, *known
            )
        return None

    def _harmonic(self, x: Term) -> Theorem | None:
        for other, span in self._steps_from_a_kept(x):
            known = [self.context.settled(textbook(facts.harmonic_terms, m, m + 1)) for m in span]
            rise = add(1 / (m + 1) for m in span)
            return self._deduced(
                x, other + rise if span[0] is other.args[0] else other - rise, *known
            )
        return None

    def _power(self, x: Term) -> Theorem | None:
        """Its logarithm may be a combination of those of other powers and of rational functions."""
        if not self.context.knows(x.args[0] > 0):
            return self._by_neighbour(x, self._next_power)
        if (other := self._neighbour(x)) is not None:
            return self._next_power(other, x)
        others = [y for y in self._kept if y.op == "power" and self.context.knows(y.args[0] > 0)]
        *logarithms, own = self.of(*(y.args[1] * log(y.args[0]) for y in [*others, x]))
        plain = [y for y in occurring(own) if y.op == "log"]
        plain += [y for z in logarithms for y in occurring(z) if y.op == "log" and y not in plain]
        weights = combination(own, [*plain, ONE, *logarithms])
        if weights is None:
            return None
        times = lcm(*(weight.denominator for weight in weights))
        factors = [*(y.args[0] for y in plain), E, *others]
        powers = [(f, int(times * w)) for f, w in zip(factors, weights, strict=True) if w]
        if max([times, *(abs(k) for _, k in powers)]) > 3 * MOST_STEPS:
            return None
        equation = self._equal_by_logarithms(x**times, multiply(f**k for f, k in powers))
        if times == 1:
            return equation
        self.relations.append(equation)
        return None

    def _equal_by_logarithms(self, a: Term, b: Term) -> Theorem:
        logarithms = NormalForm(self.context)
        logarithms._kept = [x for x in functions(a, b, *self._kept) if x.op != "log"]
        logarithms.equations = [e for e in self.equations if e.conclusion.args[0].op == "log"]
        logarithms.of(log(a), log(b))
        same = equal(log(a), log(b))
        signs = _signs_of_divisors(self.context, logarithms.rewritten(same))
        known = deduce(self.context.given, same, signs, logarithms.equations)
        return rules.discharge(
            rules.instance(_log_is_injective(), {_U: a, _V: b}),
            self.context.given,
            lambda given, goal: known if goal is same else self.context.side_condition(goal),
        )


@cache
def _log_is_injective() -> Theorem:
    both = [textbook(facts.log_rises, _U, _V), textbook(facts.log_rises, _V, _U)]
    return deduce((_U > 0, _V > 0, equal(log(_U), log(_V))), equal(_U, _V), both)


def chosen_branch(context: Context, x: Term) -> Theorem | None:
    condition, then, otherwise = x.args
    for case, value in (condition, then), (~condition, otherwise):
        if context.knows(case):
            known = rules.branches(x), context.side_condition(case)
            return deduce(context.given, equal(x, value), known)
    return None


def arithmetically(context: Context, goal: Term, *known: Theorem) -> Theorem:
    """From these theorems alone, which may divide by functions."""
    signs = _signs_of_divisors(context, all_of([goal, *(x.conclusion for x in known)]))
    return deduce(context.given, goal, [*known, *signs])


def _signs_of_divisors(context: Context, x: Term) -> list[Theorem]:
    """Of those that z3 cannot see for itself."""
    powers = (y.args for y in subterms(x) if y.op == "power" and y.args[1].op == "number")
    signs = [(d, context.sign(d)) for d, k in powers if k.value < 0 and functions(d)]
    return [context.side_condition(d > 0 if sign > 0 else d < 0) for d, sign in signs if sign]


def _simplicity(x: Term) -> tuple[int, int, str]:
    """Of two related functions, the one that comes first is kept."""
    is_root = x.op == "power" and x.args[1].op == "number"
    return -x.args[1].value.denominator if is_root else 0, len(x.key), x.key


def expanded_log(context: Context, x: Term) -> Theorem | None:
    if x not in context.memory:
        context.memory[x] = None
        (argument,) = x.args
        pairs = _positive_factors(context, argument)
        if pairs != [(argument, ONE)]:
            parts = (part for pair in pairs for part in pair)
            context.memory[x] = context.settled(textbook(facts.log_of_product, argument, *parts))
    return context.memory[x]  # type: ignore[no-any-return]


def _positive_factors(context: Context, x: Term) -> list[tuple[Term, Term]]:
    if x.op == "power" and context.knows(x.args[0] > 0):
        return [(x.args[0], x.args[1])]
    if x.op == "multiply" and all(context.knows(part > 0) for part in x.args):
        return [(part, ONE) for part in x.args]
    coefficient, factors = factored(x)
    pairs, unsigned = [], []
    for factor, k in factors:
        if sign := context.sign(factor):
            pairs.append((sign * factor, term(k)))
            coefficient *= sign ** (k % 2)
        else:
            unsigned.append(factor**k)
    if unsigned:
        pairs.append((multiply([1 if coefficient > 0 else -1, *unsigned]), ONE))
    elif coefficient <= 0:
        raise NoProof("the argument is not positive")
    for number, sign in (abs(coefficient.numerator), 1), (coefficient.denominator, -1):
        primes = fmpz(number).factor() if number < _MOST_FACTORED else [(number, 1)]
        pairs += [(term(int(p)), term(sign * int(k))) for p, k in primes]
    return pairs


def combination(target: Term, parts: list[Term]) -> list[Fraction] | None:
    """Numbers that combine the parts to the target, with a preference for the first ones."""
    tags = [fresh("c", "real") for _ in range(len(parts) + 1)]
    q = quotient(add(tag * part for tag, part in zip(tags, [*parts, target], strict=True)))
    places = {q.atoms.index(tag): k for k, tag in enumerate(tags) if tag in q.atoms}
    rows: dict[tuple[int, ...], list[fmpq]] = {}
    for powers, c in q.above.terms():
        column = next(k for place, k in places.items() if powers[place])
        rest = tuple(p for place, p in enumerate(powers) if place not in places)
        rows.setdefault(rest, [fmpq(0)] * len(tags))[column] = c
    weights = [Fraction(0)] * len(parts)
    reduced = fmpq_mat(list(rows.values())).rref()[0].tolist() if rows else []
    for row in filter(any, reduced):
        pivot = next(k for k, c in enumerate(row) if c)
        if pivot == len(parts):
            return None
        weights[pivot] = fraction(row[-1])
    return weights
