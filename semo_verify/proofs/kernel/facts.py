"""The textbook facts that are taken on trust. Each gives its premises, then its conclusion.

The sources:

- DLMF: NIST Digital Library of Mathematical Functions.
- GKP: Graham, Knuth and Patashnik, Concrete Mathematics.
- CLRS: Cormen, Leiserson, Rivest and Stein, Introduction to Algorithms.
- HLP: Hardy, Littlewood and Polya, Inequalities.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from semo_verify.proofs.kernel.domains import has_power
from semo_verify.proofs.kernel.terms import (
    EULER_GAMMA,
    PI,
    Term,
    add,
    all_of,
    binomial,
    equal,
    factorial,
    floor,
    harmonic,
    implies,
    log,
    multiply,
    whole,
)

Statement = tuple[Term, ...]
F = TypeVar("F", bound=Callable[..., Statement])
FACTS: dict[str, Callable[..., Statement]] = {}


def fact(schema: F) -> F:
    FACTS[schema.__name__] = schema
    return schema


def _natural(*numbers: Term) -> Term:
    return all_of(whole(n) & (n >= 0) for n in numbers)


@fact
def floor_bounds(x: Term) -> Statement:
    """The definition of the floor (GKP 3.1)."""
    return ((floor(x) <= x) & (x < floor(x) + 1),)


@fact
def log_of_product(x: Term, *pairs: Term) -> Statement:
    """The logarithm of b1^e1 b2^e2 ... is e1 log b1 + e2 log b2 + ... (DLMF 4.8)."""
    powers = list(zip(pairs[::2], pairs[1::2], strict=True))
    product, total = multiply(b**e for b, e in powers), add(e * log(b) for b, e in powers)
    return *(b > 0 for b, _ in powers), equal(x, product), equal(log(x), total)


@fact
def log_rises(x: Term, y: Term) -> Statement:
    """The logarithm rises strictly (DLMF 4.2)."""
    return x > 0, y > 0, implies(x < y, log(x) < log(y)) & implies(x <= y, log(x) <= log(y))


@fact
def log_is_concave(x: Term, y: Term) -> Statement:
    """log t < t - 1 for t != 1, at t = x/y (DLMF 4.5). It is also 1 + t <= e^t."""
    gap = x / y - 1 - (log(x) - log(y))
    return x > 0, y > 0, (gap >= 0) & (equal(x, y) | (gap > 0))


@fact
def logarithmic_mean(x: Term, y: Term) -> Statement:
    """It is between the harmonic and arithmetic means (Carlson, The logarithmic mean, 1972)."""
    rise = log(x) - log(y)
    return y > 0, x > y, (2 * (x - y) / (x + y) < rise) & (rise < (x / y - y / x) / 2)


@fact
def power_is_positive(b: Term, x: Term) -> Statement:
    """b^x is exp(x log b) (DLMF 4.2)."""
    return b > 0, b**x > 0


@fact
def plain_powers(b: Term, x: Term) -> Statement:
    """The powers of 0, 1 and -1, and those to 0 and 1."""
    odd = x - 2 * floor(x / 2)
    values = [
        (equal(x, 0) | equal(b, 1), equal(b**x, 1)),
        (equal(x, 1), equal(b**x, b)),
        (equal(b, 0) & (x > 0), equal(b**x, 0)),
        (equal(b, -1) & whole(x), equal(b**x, 1 - 2 * odd)),
    ]
    return (all_of(implies(*value) for value in values),)


@fact
def whole_power(b: Term, x: Term) -> Statement:
    """A product of whole numbers is whole."""
    return whole(b), _natural(x), whole(b**x)


@fact
def sum_of_exponents(b: Term, x: Term, y: Term) -> Statement:
    """A law of exponents (DLMF 4.8)."""
    return has_power(b, x), has_power(b, y), equal(b ** (x + y), b**x * b**y)


@fact
def bernoulli(b: Term, x: Term) -> Statement:
    """Bernoulli's inequality, which turns round for exponents between 0 and 1 (HLP 2.15)."""
    line = 1 + x * (b - 1)
    convex = implies((x >= 1) | (x <= 0), b**x >= line)
    return b > 0, convex & implies((x >= 0) & (x <= 1), b**x <= line)


@fact
def factorial_step(n: Term) -> Statement:
    """The definition of the factorial (GKP 4.4)."""
    return _natural(n), equal(factorial(n + 1), (n + 1) * factorial(n))


@fact
def factorial_rises(m: Term, n: Term) -> Statement:
    """n! is m! times whole numbers, and 0! is 1 (GKP 4.4)."""
    starts = (factorial(m) >= 1) & implies(m <= 1, equal(factorial(m), 1))
    return _natural(m, n), m <= n, starts & (factorial(m) <= factorial(n))


@fact
def stirling(n: Term) -> Statement:
    """With the bounds of Robbins (A remark on Stirling's formula, 1955)."""
    rest = log(factorial(n)) - (n * log(n) - n + log(2 * PI * n) / 2)
    return whole(n), n >= 1, (1 / (12 * n + 1) < rest) & (rest < 1 / (12 * n))


@fact
def binomial_by_factorials(n: Term, k: Term) -> Statement:
    """GKP 5.1."""
    quotient = factorial(n) / (factorial(k) * factorial(n - k))
    return _natural(n, k), k <= n, equal(binomial(n, k), quotient)


@fact
def binomial_at_the_edges(n: Term, k: Term) -> Statement:
    """GKP 5.1."""
    is_outside = (k < 0) | (_natural(n) & (k > n))
    is_end = equal(k, 0) | (_natural(n) & equal(k, n))
    value = binomial(n, k)
    inside = implies(_natural(n, k) & (k <= n), value >= 1)
    return whole(k), implies(is_outside, equal(value, 0)) & implies(
        is_end, equal(value, 1)
    ) & inside


@fact
def binomial_step(n: Term, k: Term) -> Statement:
    """From the definition by a falling product (GKP 5.1)."""
    return whole(k), equal((k + 1) * binomial(n, k + 1), (n - k) * binomial(n, k))


@fact
def pascal(n: Term, k: Term) -> Statement:
    """The addition formula (GKP 5.1)."""
    return whole(k), equal(binomial(n + 1, k + 1), binomial(n, k) + binomial(n, k + 1))


@fact
def binomial_bounds(n: Term, k: Term) -> Statement:
    """(n/k)^k <= C(n, k) <= n^k / k!, in logarithms (CLRS C.1)."""
    size = log(binomial(n, k))
    bounds = (k * log(n / k) <= size) & (size <= k * log(n) - log(factorial(k)))
    return _natural(n, k), k >= 1, k <= n, bounds


@fact
def binomial_rises(m: Term, j: Term, n: Term, k: Term) -> Statement:
    """Pascal's triangle rises downwards and towards its middle (GKP 5.1)."""
    is_nearer = (2 * k - n) ** 2 <= (2 * j - n) ** 2
    return _natural(m, j, n, k), m <= n, is_nearer, binomial(m, j) <= binomial(n, k)


@fact
def binomial_probability(n: Term, k: Term, p: Term) -> Statement:
    """C(n, k) p^k (1-p)^(n-k) <= 1, in logarithms (CLRS C.4)."""
    size = log(binomial(n, k)) + k * log(p) + (n - k) * log(1 - p)
    return _natural(n, k), k <= n, p > 0, p < 1, size <= 0


@fact
def harmonic_terms(m: Term, n: Term) -> Statement:
    """H_0 = 0, and H_n - H_m has n - m terms, from 1/(m+1) down to 1/n (GKP 6.3)."""
    rise = harmonic(n) - harmonic(m)
    between = implies(m < n, ((n - m) / n <= rise) & (rise <= (n - m) / (m + 1)))
    return _natural(m, n), between & implies(equal(m, 0), equal(harmonic(m), 0))


@fact
def harmonic_by_integrals(m: Term, n: Term) -> Statement:
    """The sum lies between two integrals of 1/x (CLRS A.2)."""
    rise = harmonic(n) - harmonic(m)
    above = implies(m >= 1, rise < log(n) - log(m))
    return _natural(m, n), m < n, (log(n + 1) - log(m + 1) < rise) & above


@fact
def harmonic_asymptotics(n: Term) -> Statement:
    """H_n = log n + gamma + 1/(2n) - 1/(12 n^2) + t/(120 n^4), with 0 < t < 1 (GKP 6.3)."""
    rest = harmonic(n) - log(n) - EULER_GAMMA - 1 / (2 * n) + Fraction(1, 12) / n**2
    return whole(n), n >= 1, (rest > 0) & (rest < Fraction(1, 120) / n**4)
