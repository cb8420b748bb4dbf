"""The explicit bounds inside the paper's proofs, and closed forms, as sympy expressions in n."""

from functools import cache
from typing import Any

from sympy import Add, E, Integer, Rational, Sum, Symbol, ceiling, floor, harmonic, log, pi

from semo_verify import Setting, expected_time, reachable_populations

n, mu, i, j, k = (Symbol(name, integer=True, positive=True) for name in ("n", "mu", "i", "j", "k"))
level, low, high = (Symbol(name, integer=True) for name in ("level", "low", "high"))
p_good = Symbol("p_good", positive=True)

# Theorems 2.4 and 2.5, with uniform selection.
UNIFORM_ONEMINMAX_LOWER = n * ((n + 2) * log(n / 2 + 1) - n) / 2
UNIFORM_LOTZ_LOWER = n**2 * (n + 1) / 4

# Lemmas 5.1, 6.1 and 6.5: the expected number of steps that pick a good parent.
ONEMINMAX_STEPS = 2 * E + Sum(E * n / i + E * n / (n - i), (i, 1, n - 1))
ONEMINMAX_STEPS_SIMPLIFIED = 2 * E * n * harmonic(n)
LOTZ_STEPS = Sum(2 * n, (level, 0, n))
MODIFIED_LOTZ_STEPS = Sum(2 * E * n, (level, 0, n))
# Counted by the missing points and not by the parents, half as many suffice on LOTZ.
LOTZ_WEIGHTS = n * (n + 1)
# Theorems 8.8 and 8.9: the tries for an extreme to create the point two steps from it.
JUMPS = {"oneminmax": 2 * E, "lotz": E * n**2}

# Lemma 6.4 bounds the way to the front. Without its factor e, the same sum serves SEMO.
MODIFIED_APPROACH = Sum(E * n / 2, (level, 0, n - 2))
SEMO_APPROACH = n * (n - 1) / 2

# Lemma 4.6.
P_GOOD = {
    "exponential": Rational(1, 8),
    "power-law": 2 / (3 * pi**2),
    "harmonic": 1 / (3 * (log(mu) + 1)),
    "tournament": (1 - 1 / E) * Rational(19, 100) ** 2,
}


def p(steps: Any) -> Any:
    """Definition 8.3."""
    return (1 - 1 / n) ** n * (n - 1) ** -steps


# Theorem 8.1 and Lemma 8.5, with the chance 1/n of a jump where the paper has 1/(n-1).
NO_GAP = (1 - 2 / n) ** n
GAP_ARISES = 1 - (1 - 1 / n) ** (floor(3 * n / 4) - ceiling(n / 4) - 1)
GAP_STAYS = (1 - 1 / (n - 2)) ** 2 / 4
FILLING_A_CENTRAL_GAP = 1 / p(ceiling(n / 4))

# Closed forms. docs/engines.md derives them.
SEMO_REACHES_LOTZ_FRONT = n**2 / 4 - n / 2 + n / 2 ** (n + 1)
SEMO_HDC_LOTZ = SEMO_REACHES_LOTZ_FRONT + n**2 - n / 2 * (1 - Rational(3, 4) ** (n - 1))
SEMO_HDC_ONEMINMAX = 2 * n * (harmonic(n) - Sum(1 / (k * 2**k), (k, 1, n))) - 1 + 2 ** (1 - n)
SEMO_NMUAR_ONEMINMAX_STAGNATES = 2 ** (1 - n)


@cache
def at(formula: Any, size: int) -> Any:
    """The formula's exact value. Until the front is covered, there are at most n members."""
    return formula.xreplace({n: Integer(size), mu: Integer(size)}).replace(Sum, written_out)


def written_out(term: Any, limits: Any) -> Any:
    """Several times quicker than sympy's `doit`, which looks for a closed form."""
    index, first, last = limits
    return Add(*(term.xreplace({index: Integer(value)}) for value in range(first, last + 1)))


@cache
def mean(setting: Setting, until: str = "covered") -> Any:
    """Exact for small n. Beyond, the top of the floats' interval, so a bound is never flattered."""
    if setting.n <= (12 if setting.algorithm == "semo" else 5):
        return expected_time(setting, until=until).mean
    time = expected_time(setting, exact=False, until=until)
    return time.mean * (1 + time.relative_error)


@cache
def least_p_good(setting: Setting) -> Rational:
    """Over the populations that a run can reach, from its arrival at the front to its end."""
    pools = map(setting.candidates, reachable_populations(setting))
    unfinished = (pool for pool in pools if pool.is_on_front and not pool.covers_front)
    return Rational(min(setting.snapshot(pool).p_good for pool in unfinished))
