"""Seeded random statements in sympy. About half are false, and many of those only just."""

import math
from contextlib import suppress
from fractions import Fraction
from functools import cache
from random import Random
from typing import NamedTuple

import sympy
from sympy import Rational

from .evaluator import LOW, OfSympy, Undefined, Unsure, is_exact, magnitude, middle
from .grids import counterexample, points, statement_verdicts
from .routine import ROUTINE, SYMBOLS, parsed

HAIR, FINE = Rational(1, 10**6), Fraction(10**7)
n, k, i, j, x = (SYMBOLS[name] for name in "nkijx")

# Within a side, a comparison has no spaces round it.
LAWS = """
Abs(x + y) <= Abs(x) + Abs(y) |
Abs(x) >= x |
Min(x, y) + Max(x, y) == x + y |
Max(x, 1/2, y) >= Min(x, 2) |
Mod(n, k) <= k - 1 | k >= 1
Mod(x, y) <= 0 | y < 0
Mod(n, 2) + Mod(n + 1, 2) == 1 |
ceiling(x) < x + 1 |
floor(x) <= x |
floor(x + 1/2) + floor(x) == floor(2*x) |
Piecewise((1/x, x>0), (0, True)) >= 0 |
Piecewise((log(x), x>=1), (-x, x<=0)) >= 0 | Or(x >= 1, x <= 0)
sqrt(x)**2 + sqrt(x) >= x | x >= 0
sqrt(x**2*y) == x*sqrt(y) | x >= 0; y >= 0
x**y >= 0 | x >= 0; y >= 0
x**(n + k) == x**n*x**k | n >= 0; k >= 0
(x**y)**t == x**(y*t) | x > 0
(x*y)**t == x**t*y**t | x > 0; y > 0
x**(2*n) >= 0 | n >= 0
(-1)**n <= 1 |
log(x*y) == log(x) + log(y) | x > 0; y > 0
log(x**2) == 2*log(x) | x > 0
log(x) <= x - 1 | x > 0
(x**2 - 1)/(x - 1) == x + 1 | x > 1
x + 1/x >= 2 | x > 0
1/x <= 1/y | y > 0; x >= y
x**2 + y**2 >= 2*x*y |
n**2 >= n |
cosh(x) >= 1 |
sinh(x) >= x | x >= 0
tanh(x) < 1 |
cosh(x)**2 - sinh(x)**2 == 1 |
gamma(n + 1) == n*gamma(n) | n >= 1
factorial(n) >= 1 | n >= 0
factorial(n + 1) >= factorial(n) | n >= 0
binomial(n, k) >= 0 | n >= 0
binomial(n, k) == 0 | n >= 0; k > n
binomial(x, 2) == x*(x - 1)/2 |
harmonic(n + 1) == harmonic(n) + 1/(n + 1) | n >= 0
harmonic(n) >= log(n) + EulerGamma | n >= 1
harmonic(n, 2) <= 2 - 1/n | n >= 1
Sum(1, (i, k, n)) == n - k + 1 | n >= k - 1
Sum(1, (i, 1, x)) <= x | x >= 0
Sum(n, (n, 1, n)) == n*(n + 1)/2 | n >= 0
Sum(k, (k, -1, n)) + k >= k - 1 | k >= 1; n >= 0
Sum(x, (x, 0, n)) >= x | x <= 1; n >= 1
Sum(Sum(i, (i, 1, i)), (i, 1, n)) == n*(n + 1)*(n + 2)/6 | n >= 0
Sum(i - j, (j, 1, i), (i, 1, n)) >= 0 | n >= 0
Sum(Product(2, (j, 1, i)), (i, 0, n)) == 2**(n + 1) - 1 | n >= 0
Sum((-1)**i, (i, 0, n)) >= 0 | n >= 0
Product(i, (i, 1, n)) == factorial(n) | n >= 0
Product(x, (i, 1, n)) == x**n | n >= 0; x > 0
Product(1 - 1/i, (i, 2, n)) == 1/n | n >= 1
Sum(1/i**2, (i, 1, oo)) == pi**2/6 |
Sum(x**i/factorial(i), (i, 0, oo)) == exp(x) | x >= -1; x <= 1
Sum(i**-k, (i, 1, oo)) <= 2 | k >= 2; k <= 3
""".strip().splitlines()


class Statement(NamedTuple):
    premises: tuple
    claim: sympy.Rel

    def __str__(self):
        claim, premises = self.claim, "; ".join(map(str, self.premises))
        return f"{claim.lhs} {claim.rel_op} {claim.rhs} | {premises}"


def related(left, relation, right, *premises):
    return Statement(premises, sympy.Rel(left, right, relation, evaluate=False))


@cache
def statement(line):
    return related(*parsed(line))


ONE_PLACE = [
    *(sympy.exp, sympy.log, sympy.sqrt, sympy.cosh, sympy.sinh, sympy.tanh, sympy.Abs),
    *(sympy.floor, sympy.ceiling, sympy.factorial, sympy.gamma, sympy.harmonic),
    *(lambda a: 1 / a, lambda a: a**2, lambda a: -a, lambda a: sympy.harmonic(a, 2)),
]
TWO_PLACES = [
    *(sympy.Add, sympy.Mul, lambda a, b: a - b) * 3,
    *(lambda a, b: a / b, sympy.Pow, sympy.Mod, sympy.Min, sympy.Max, sympy.binomial),
]
CONSTANTS = [*map(Rational, (-2, -1, 0, 1, 1, 2, 2, 3, "1/2", "-1/2", "2/3"))]
CONSTANTS += [sympy.E, sympy.pi, sympy.EulerGamma]


def tree(rng, symbols, depth):
    if depth == 0:
        return rng.choice(symbols if rng.random() < 0.65 else CONSTANTS)

    def part(*more):
        return tree(rng, [*symbols, *more, *more], rng.choice([depth - 1, rng.randrange(depth)]))

    kind = rng.random()
    if kind < 0.33:
        return rng.choice(ONE_PLACE)(part())
    if kind < 0.75:
        return rng.choice(TWO_PLACES)(part(), part())
    if kind < 0.83:
        condition = sympy.Rel(
            rng.choice(symbols), rng.randint(-1, 2), rng.choice(["<", ">=", "=="])
        )
        return sympy.Piecewise((part(), condition), (part(), rng.choice([True, symbols[0] > 0])))
    index, low = rng.choice([i, j, *symbols]), rng.choice([-1, 0, 1, 1, rng.choice(symbols)])
    # One limit is a symbol, since sympy tries to work out a constant sum, at times for ever.
    limit = rng.choice(symbols) + rng.randint(-1, 1)
    if kind < 0.85:
        return sympy.Sum(part() * Rational(1, rng.choice([2, -3])) ** j, (j, limit, sympy.oo))
    return rng.choice([sympy.Sum, sympy.Sum, sympy.Product])(part(index), (index, low, limit))


def fitted(rng):
    """A random expression against its greatest or least value on a short range."""
    symbols = rng.choice([[n], [n], [n], [x], [x], [n, k], [n, x]])
    expression, premises = tree(rng, symbols, rng.randint(1, 3)), []
    for symbol in sorted(expression.free_symbols, key=str):
        low, length = rng.choice([-2, -1, 0, 0, 1, 1, 2]), rng.choice([0, 1, 1, 2, 3])
        premises += [symbol >= low, symbol <= low + length] if length else [sympy.Eq(symbol, low)]
    side, values = rng.choice([1, -1]), []
    for at in points(premises, expression, 12):
        with suppress(Undefined):
            value = OfSympy(LOW).value(expression, at)
            if abs(magnitude(value)) > 40:
                raise Unsure
            value = side * value
            values.append(value if is_exact(value) else math.ceil(middle(value) * FINE) / FINE)
    bound = side * Rational(max(values))
    return related(expression, "<=" if side > 0 else ">=", bound, *premises)


def routine(rng):
    return statement(rng.choice(ROUTINE))


def law(rng):
    return statement(rng.choice(LAWS))


def instance(rng):
    """A law, with an expression in place of one of its symbols."""
    premises, claim = law(rng)
    old = rng.choice(sorted(claim.free_symbols, key=str) or [x])
    new = tree(rng, [n, k] if old.is_integer else [x, n], 1)
    if new.is_number:
        return Statement(premises, claim)
    left, right, *premises = (part.subs(old, new) for part in (*claim.args, *premises))
    return related(left, claim.rel_op, right, *premises)


def spoiled(rng, premises, claim):
    """One small change, which mostly makes it false."""
    (left, right), relation, premises = claim.args, claim.rel_op, list(premises)
    side = 1 if "<" in relation else -1
    symbol = rng.choice(sorted(claim.free_symbols, key=str) or [n])
    match rng.choice(["shift", "scale", "strict", "strict", "loosen", "loosen", "drop", "hole"]):
        case "shift":
            right -= side * HAIR
        case "scale":
            right *= 1 + rng.choice([HAIR, -HAIR, HAIR * 10**4, -HAIR * 10**4])
        case "strict":
            relation = rng.choice(["<", ">", "!="]) if relation == "==" else relation[0]
        case "loosen" if premises:
            premises.append(loosened(rng, premises.pop(rng.randrange(len(premises)))))
        case "drop" if premises:
            premises.pop(rng.randrange(len(premises)))
        case _:
            gap = symbol - rng.choice([0, 1, 2, 3, 7])
            holes = sympy.log(gap**2), 1 / gap, sympy.Sum(1 / (i - gap), (i, 0, 0))
            hole = rng.choice(holes)
            left = sympy.Add(left, hole, -hole, evaluate=False)
    return related(left, relation, right, *premises)


def loosened(rng, premise):
    if not isinstance(premise, sympy.Le | sympy.Lt | sympy.Ge | sympy.Gt):
        return sympy.true
    if premise.rel_op in ("<", ">"):
        return premise.lts <= premise.gts
    is_whole = (premise.gts - premise.lts).is_integer
    return premise.lts <= premise.gts + (1 if is_whole else rng.choice([1, HAIR]))


SOURCES = [fitted] * 9 + [instance] * 7 + [law] * 2 + [routine] * 2


def drawn(seed, seen):
    """A new statement, with a counterexample for an odd seed. For an even one none was found."""
    rng, is_false = Random(seed), bool(seed % 2)
    while True:
        # sympy refuses to build some expressions, such as a comparison with a complex number.
        with suppress(TypeError, ValueError, ZeroDivisionError, Unsure):
            candidate = rng.choice([*SOURCES, *[routine] * 3 * is_false])(rng)
            if is_false or rng.random() < 0.1:
                candidate = spoiled(rng, *candidate)
            if candidate in seen:
                continue
            verdicts = statement_verdicts(*candidate, most=24)
            if first := next(verdicts, None):
                witness = counterexample(verdicts) if first[0] else first[1]
                if (witness is not None) == is_false:
                    seen.add(candidate)
                    return candidate, witness
