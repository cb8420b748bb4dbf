"""Terms whose neighbours have a rational ratio, and the algorithm of Gosper and Zeilberger.

See Petkovsek, Wilf and Zeilberger, A = B, chapters 5 and 6. All that is found here is a guess.
"""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    Term,
    add,
    factorial,
    fresh,
    multiply,
    substitute,
)
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.numbers.shapes import (
    by_powers,
    constant_value,
    factored,
    functions,
    linear,
    occurring,
    simplified,
)

_MOST_SHIFT = 4


def shifted(x: Term, i: Term, by: int = 1) -> Term:
    return substitute(x, {i: i + by})


def has_factorials(x: Term, i: Term) -> bool:
    return any(y.op in ("binomial", "factorial") and i in y.variables for y in functions(x))


def is_rational(x: Term, i: Term) -> bool:
    return not any(i in y.variables for y in functions(x))


@lru_cache(maxsize=1024)
def ratio(x: Term, i: Term) -> Term:
    """x at i + 1 over x at i, as a rational function of i."""
    return simplified(multiply(_ratio(f, i) ** k for f, k in factored(x)[1] if i in f.variables))


def _ratio(x: Term, i: Term) -> Term:
    if is_rational(x, i):
        return shifted(x, i) / x
    if x.op == "binomial":
        n, k = x.args
        return ratio(factorial(n) / (factorial(k) * factorial(n - k)), i)
    if x.op in ("power", "factorial"):
        step = simplified(shifted(x.args[-1], i) - x.args[-1])
        if x.op == "power" and i not in x.args[0].variables | step.variables:
            return x.args[0] ** step
        if x.op == "factorial" and step.op == "number" and step.is_whole:
            (n,), count = x.args, int(step.value)
            gained, lost = range(1, count + 1), range(-count)
            return multiply(n + k for k in gained) / multiply(n - k for k in lost)
    raise NoProof("the term is not hypergeometric")


def monic_factors(x: Term, i: Term, side: int) -> list[Term]:
    """Those with i in them: of the numerator for side 1, and of the denominator for side -1."""
    repeated = (f for f, k in factored(x)[1] if i in f.variables for _ in range(side * k))
    return [simplified(f / _coefficients(f, i)[_degree(f, i)]) for f in repeated]


def _coefficients(polynomial: Term, i: Term) -> dict[int, Term]:
    return by_powers(polynomial, i) or {0: ZERO}


def _degree(polynomial: Term, i: Term) -> int:
    return max(_coefficients(polynomial, i))


class Certificate(NamedTuple):
    """target(i) - weight * model(i) = G(i + 1) - G(i), all as multiples of one term at i."""

    weight: Term
    before: Term
    """G(i)."""
    after: Term
    """G(i + 1)."""


@lru_cache(maxsize=256)
def certificate(step: Term, i: Term, target: Term, model: Term) -> Certificate:
    """`step` is the ratio of that term. With the model 0, this is Gosper's algorithm."""
    divisor = multiply(monic_factors(target, i, -1))
    a, b, c = _gosper_form(simplified(step * divisor / shifted(divisor, i)), i)
    weight, b = fresh("w", "real"), shifted(b, i, -1)
    right = simplified(c * divisor * (target - weight * model))
    degree = _degree(right, i) - max(_degree(a, i), _degree(b, i)) + 1
    unknowns = [fresh("c", "real") for _ in range(degree + 1)]
    x = add(u * i**k if k else u for k, u in enumerate(unknowns))
    equations = _coefficients(a * shifted(x, i) - b * x - right, i).values()
    values = _solution(list(equations), [*unknowns, weight])
    before = simplified(b * substitute(x, values) / (c * divisor))
    return Certificate(values[weight], before, simplified(shifted(before, i) * step))


def _gosper_form(step: Term, i: Term) -> tuple[Term, Term, Term]:
    """Polynomials with step = a(i)/b(i) c(i+1)/c(i), where a and b share no shifted factor."""
    above, below, c = monic_factors(step, i, 1), monic_factors(step, i, -1), ONE
    for shift, f, g in product(range(1, _MOST_SHIFT + 1), list(above), list(below)):
        if f in above and g in below and constant_value(f - shifted(g, i, shift)) == 0:
            above.remove(f)
            below.remove(g)
            c *= multiply(shifted(g, i, k) for k in range(shift))
    b = multiply(below)
    return simplified(step * b * c / shifted(c, i)), b, c


def _solution(equations: list[Term], unknowns: list[Term]) -> dict[Term, Term]:
    """Makes each linear term 0, by elimination. An unknown that stays free is 0."""
    if not equations:
        return dict.fromkeys(unknowns, ZERO)
    first, *others = equations
    for unknown in (u for u in unknowns if u in occurring(first)):
        if line := linear(first, unknown):
            value = simplified(-line[1] / line[0])
            rest = [simplified(substitute(x, {unknown: value})) for x in others]
            values = _solution(rest, unknowns)
            return values | {unknown: simplified(substitute(value, values))}
    if constant_value(first) != 0:
        raise NoProof("there is no certificate")
    return _solution(others, unknowns)
