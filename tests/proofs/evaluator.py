"""A second opinion on what statements mean, written from docs/kernel.md. It uses no kernel code.

A value is a Fraction, or an interval of mpmath's. Sides that overlap are evaluated again at a far
higher precision, and count as equal only if no value on the way was extreme enough to hide a gap.
Only series are estimated, not enclosed.
"""

import math
import operator
from contextlib import suppress
from fractions import Fraction
from functools import cache, reduce
from itertools import accumulate

import mpmath
import sympy
from mpmath.ctx_iv import MPIntervalContext

LOW, HIGH = 160, 1000
MOST_BITS, MOST_TERMS, MODERATE_BITS = 3000, 400, 150
SIGNS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}
ZERO, ONE = Fraction(0), Fraction(1)


class Undefined(Exception):
    """A function is outside its domain."""


class Unsure(Exception):
    """The precision or the allowed work does not suffice."""


@cache
def intervals(bits):
    context = MPIntervalContext()
    context.prec = bits
    return context


def is_exact(x):
    return type(x) is Fraction


def middle(x):
    return x if is_exact(x) else Fraction(*mpmath.libmp.to_rational(x.mid._mpi_[0]))


def magnitude(x):
    """About log2 |x|."""
    if is_exact(x):
        return x.numerator.bit_length() - x.denominator.bit_length()
    return max((exponent + bits for _, digits, exponent, bits in x._mpi_ if digits), default=0)


class Arithmetic:
    """The functions of the kernel's table, at one precision."""

    def __init__(self, bits):
        self.iv, self.work = intervals(bits), MOST_TERMS
        self.is_moderate, self.tie = True, -700

    def wide(self, x):
        return self.iv.mpf(x.numerator) / x.denominator if is_exact(x) else x

    def noted(self, x):
        self.is_moderate &= abs(magnitude(x)) < MODERATE_BITS
        is_long = is_exact(x) and max(abs(x.numerator), x.denominator).bit_length() > MOST_BITS
        return self.wide(x) if is_long else x

    def combined(self, op, a, b):
        return self.noted(op(a, b) if type(a) is type(b) else op(self.wide(a), self.wide(b)))

    def add(self, *parts):
        return reduce(lambda a, b: self.combined(operator.add, a, b), parts) if parts else ZERO

    def multiply(self, *parts):
        if any(is_exact(x) and x == 0 for x in parts):
            return ZERO
        return reduce(lambda a, b: self.combined(operator.mul, a, b), parts) if parts else ONE

    def divide(self, a, b):
        return self.multiply(a, self.power(b, -ONE))

    def order(self, a, b=ZERO):
        """The sign of a - b."""
        if is_exact(a) and is_exact(b):
            return (a > b) - (a < b)
        gap = self.wide(a) - self.wide(b)
        if 0 not in gap:
            return 1 if gap.a > 0 else -1
        if gap.a == gap.b:
            return 0
        if self.iv.prec == HIGH and self.is_moderate and magnitude(gap) < self.tie:
            return 0
        raise Unsure

    def floor(self, x):
        if is_exact(x):
            return Fraction(math.floor(x))
        if magnitude(x) > MODERATE_BITS:
            raise Unsure
        nearest = Fraction(round(middle(x))) if magnitude(x) > -2 else ZERO
        return nearest - (self.order(x, nearest) < 0)

    def ceiling(self, x):
        return -self.floor(-x)

    def whole(self, x, least=-math.inf):
        below = self.floor(x)
        if self.order(x, below) or below < least:
            raise Undefined
        return int(below)

    def constant(self, name):
        return +getattr(self.iv, {"E": "e", "pi": "pi", "EulerGamma": "euler"}[name])

    def exp(self, x):
        if magnitude(x) > 60:
            raise Unsure
        return ONE if is_exact(x) and x == 0 else self.noted(self.iv.exp(self.wide(x)))

    def log(self, x):
        if self.order(x) <= 0:
            raise Undefined
        return ZERO if is_exact(x) and x == 1 else self.noted(self.iv.log(self.wide(x)))

    def power(self, base, x):
        if self.order(base) == 0:
            if self.order(x) < 0:
                raise Undefined
            return Fraction(self.order(x) == 0)
        if is_exact(base) and is_exact(x) and x.denominator == 1:
            size = max(abs(base.numerator), base.denominator).bit_length() - 1
            if size * abs(x) <= MOST_BITS:
                return self.noted(base ** int(x))
        if self.order(base) < 0:
            return (-1) ** (self.whole(x) % 2) * self.power(-base, x)
        return self.exp(self.multiply(x, self.log(base)))

    def factorial(self, n):
        n = self.whole(n, least=0)
        if n > 2**60:
            raise Unsure
        return self.noted(Fraction(math.factorial(n)) if n <= 2000 else self.iv.gamma(n + 1))

    def harmonic(self, n, order=ONE):
        n = self.whole(n, least=0)
        if n <= 50 or not (is_exact(order) and order == 1):
            return self.add(*(self.power(i, -order) for i in self.span(ONE, Fraction(n))))
        with mpmath.workprec(self.iv.prec + 50):
            return self.iv.mpf(mpmath.harmonic(n))

    def binomial(self, n, k):
        k = self.whole(k)
        if k < 0:
            return ZERO
        if is_exact(n) and n.denominator == 1 and n >= 0 and min(k, n - k) <= 2000:
            return self.noted(Fraction(math.comb(int(n), k)))
        steps = self.span(ONE, Fraction(k))
        return self.multiply(*(self.multiply(self.add(n, 1 - j), 1 / j) for j in steps))

    def span(self, low, high):
        low, high = int(self.ceiling(low)), int(self.floor(high))
        self.work -= max(high - low + 1, 0)
        if self.work < 0:
            raise Unsure
        return map(Fraction, range(low, high + 1))

    def series(self, each, low):
        """Convergence is judged by terms far out, and the total by Levin's transformation."""
        low = self.ceiling(low)
        terms = [each(i) for i in self.span(low, low + 39)]
        was_moderate = self.is_moderate
        far, following, further = (self.wide(each(low + i)) for i in (2**30, 2**30 + 1, 2**31))
        self.is_moderate, self.tie = was_moderate, -70
        tail = terms[12:]
        if all(is_exact(x) and x == 0 for x in tail) and far == following == further == 0:
            return self.add(*terms)
        if 0 in far or any(0 in self.wide(x) for x in tail):
            raise Unsure
        shrinks_by = abs(further / far).mid
        if shrinks_by > 0.499:
            raise Undefined if (far * following).a > 0 or shrinks_by > 0.999 else Unsure
        if abs(self.wide(tail[-1])).mid > abs(self.wide(tail[0])).mid:
            raise Unsure  # While the terms still grow, the transformation is no guide.
        rough, fine = (self._levin([self.wide(x) for x in tail[:count]]) for count in (22, 28))
        error = 1000 * abs(fine - rough).b
        return self.add(*terms[:12], fine + error * self.iv.mpf([-1, 1]))

    def _levin(self, terms):
        k = len(terms) - 1
        weights = [
            (-1) ** j * math.comb(k, j) * (j + 13) ** (k - 2) / x for j, x in enumerate(terms)
        ]
        if 0 in sum(weights):
            raise Unsure
        return sum(map(operator.mul, weights, accumulate(terms))) / sum(weights)


class OfSympy(Arithmetic):
    """A statement as its author wrote it. What is undefined raises."""

    def value(self, x, at):
        if x.is_Rational:
            return self.noted(Fraction(x.p, x.q))
        if x.is_Symbol:
            return self.noted(at[x])
        if x.is_NumberSymbol:
            return self.constant(str(x))
        if x is sympy.zoo or x is sympy.nan:
            raise Undefined
        if isinstance(x, sympy.Piecewise):
            for piece, condition in x.args:
                if self.holds(condition, at):
                    return self.value(piece, at)
            raise Undefined
        if isinstance(x, sympy.Sum | sympy.Product):
            return self._binder(x, x.limits, at)
        name = type(x).__name__
        name = {"Add": "add", "Mul": "multiply", "Pow": "power"}.get(name, name)
        if not hasattr(self, name):
            raise Undefined
        return getattr(self, name)(*(self.value(part, at) for part in x.args))

    def _binder(self, x, limits, at):
        if not limits:
            return self.value(x.function, at)
        *inner, (index, low, high) = limits

        def each(i):
            return self._binder(x, inner, at | {index: i})

        if high is sympy.oo:
            return self.series(each, self.value(low, at))
        terms = map(each, self.span(self.value(low, at), self.value(high, at)))
        return self.add(*terms) if isinstance(x, sympy.Sum) else self.multiply(*terms)

    def cosh(self, x):
        return self.add(self.exp(x), self.exp(-x)) / 2

    def sinh(self, x):
        return self.add(self.exp(x), -self.exp(-x)) / 2

    def tanh(self, x):
        return self.divide(self.sinh(x), self.cosh(x))

    def gamma(self, x):
        return self.factorial(x - 1)

    def Abs(self, x):
        return abs(x)

    def Mod(self, a, b):
        return self.add(a, -self.multiply(b, self.floor(self.divide(a, b))))

    def Min(self, *parts):
        return reduce(lambda a, b: a if self.order(a, b) < 0 else b, parts)

    def Max(self, *parts):
        return -self.Min(*(-x for x in parts))

    def holds(self, formula, at):
        if formula.is_Relational:
            return self.order(*(self.value(x, at) for x in formula.args)) in SIGNS[formula.rel_op]
        return bool(formula.func(*(self.holds(x, at) for x in formula.args)))

    def is_met(self, formula, at):
        if isinstance(formula, sympy.And | sympy.Or):
            parts = (self.is_met(x, at) for x in formula.args)
            return all(parts) if isinstance(formula, sympy.And) else any(parts)
        try:
            return self.holds(formula, at)
        except Undefined:
            return False


class OfTerms(Arithmetic):
    """A theorem of the kernel. It must hold whatever value a function has outside its domain."""

    def __init__(self, bits, junk):
        super().__init__(bits)
        self.junk = junk

    def value(self, x, at):
        if x.op == "number":
            return self.noted(x.value)
        if x.op == "constant":
            return self.constant(x.value)
        if x.op in ("variable", "index"):
            return self.noted(at[x if x.op == "variable" else x.value])
        if x.op == "if":
            return self.value(x.args[1 if self.is_met(x.args[0], at) else 2], at)
        with suppress(Undefined):
            if x.op in ("sum", "product", "series"):
                return self._binder(x, at)
            return getattr(self, x.op)(*(self.value(part, at) for part in x.args))
        return self.junk

    def _binder(self, x, at):
        def each(i):
            return self.value(x.args[0], at | {x.value: i})

        limits = [self.value(limit, at) for limit in x.args[1:]]
        if x.op in ("series", "converges"):
            return self.series(each, *limits)
        return (self.add if x.op == "sum" else self.multiply)(*map(each, self.span(*limits)))

    def is_met(self, formula, at):
        if formula.op in ("and", "or"):
            return (all if formula.op == "and" else any)(self.is_met(x, at) for x in formula.args)
        if formula.op == "not":
            return not self.is_met(formula.args[0], at)
        if formula.op == "converges":
            with suppress(Undefined):
                return self._binder(formula, at) is not None
            return False
        return self.order(*(self.value(x, at) for x in formula.args)) in SIGNS[formula.op]


def verdict(language, premises, claim, at):
    """Whether the claim is defined and true. None if a premise is not met, or if it is unsure."""
    for bits in LOW, HIGH:
        evaluator = language(bits)
        with suppress(Unsure):
            if not all(evaluator.is_met(premise, at) for premise in premises):
                return None
            return evaluator.is_met(claim, at)
        if evaluator.work < 0:
            break
    return None
