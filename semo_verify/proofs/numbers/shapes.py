"""What a term looks like as a rational function. These are guesses for a search to act on."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from semo_verify.proofs.kernel.polynomials import Quotient, fraction, is_arithmetic
from semo_verify.proofs.kernel.terms import ONE, Term, add, multiply, subterms
from semo_verify.proofs.kernel.theorem import NoProof

COMPARISONS = "<", "<=", "=="
_FORMULAS = {*COMPARISONS, "and", "or", "not", "converges", "declared"}

quotient = lru_cache(maxsize=4096)(Quotient)


def functions(*roots: Term) -> list[Term]:
    """The subterms of which arithmetic alone knows nothing, inner ones first."""
    return [
        x
        for x in subterms(*roots)
        if x.op not in _FORMULAS and x.op != "variable" and not is_arithmetic(x)
    ]


def live(*roots: Term) -> list[Term]:
    """The functions that z3 sees, with those in a floor or a choice. Others cancel or hide."""
    return list(dict.fromkeys(x for root in roots for x in _live(root)))


@lru_cache(maxsize=8192)
def _live(x: Term) -> list[Term]:
    if x.op in ("and", "or", "not"):
        return live(*x.args)
    if x.op in _FORMULAS and x.op not in COMPARISONS:
        return []
    difference = x.args[0] - x.args[1] if x.op in COMPARISONS else x
    q = quotient(difference)
    divisors = (
        atom for d in q.divisors for atom, k in zip(q.atoms, d.degrees(), strict=False) if k > 0
    )
    atoms = list(dict.fromkeys([*occurring(difference), *divisors]))
    inner = (part for atom in atoms if atom.op in ("floor", "if") for part in atom.args)
    return [*live(*inner), *(atom for atom in atoms if atom.op != "variable")]


def _term_of(polynomial: Any, atoms: list[Term]) -> Term:
    return add(
        multiply([fraction(c), *(a ** int(k) for a, k in zip(atoms, powers, strict=False) if k)])
        for powers, c in polynomial.terms()
    )


@lru_cache(maxsize=4096)
def factored(x: Term) -> tuple[Fraction, list[tuple[Term, int]]]:
    """A number, and irreducible polynomials with their positive or negative powers."""
    q = quotient(x)
    (a, above), (b, below) = q.above.factor(), q.below.factor()
    factors = [(f, int(k)) for f, k in above] + [(f, -int(k)) for f, k in below]
    return fraction(a / b), [(_term_of(f, q.atoms), k) for f, k in factors]


def simplified(x: Term) -> Term:
    coefficient, factors = factored(x)
    return multiply([coefficient, *(f**k for f, k in factors)])


def constant_value(x: Term) -> Fraction | None:
    q = quotient(x)
    return factored(x)[0] if q.above.is_constant() and q.below.is_constant() else None


def occurring(x: Term) -> list[Term]:
    """The atoms that do not cancel."""
    q = quotient(x)
    degrees = zip(q.atoms, q.above.degrees(), q.below.degrees(), strict=False)
    return [atom for atom, above, below in degrees if above > 0 or below > 0]


@lru_cache(maxsize=4096)
def by_powers(x: Term, atom: Term) -> dict[int, Term] | None:
    """The coefficient of each power of `atom`, if x is a polynomial in it."""
    q = quotient(x)
    if atom not in q.atoms:
        return {0: x}
    place = q.atoms.index(atom)
    if q.below.degrees()[place] > 0:
        return None
    groups: dict[int, dict[Any, Any]] = {}
    for powers, c in q.above.terms():
        groups.setdefault(int(powers[place]), {})[(*powers[:place], 0, *powers[place + 1 :])] = c
    below = _term_of(q.below, q.atoms)
    return {k: _term_of(q.ring.from_dict(g), q.atoms) / below for k, g in groups.items()}


def linear(x: Term, atom: Term) -> tuple[Term, Term] | None:
    """a and b with x = a atom + b."""
    parts = by_powers(x, atom)
    if parts is None or 1 not in parts or max(parts) > 1:
        return None
    return simplified(parts[1]), parts.get(0, ONE - 1)


class Bound(NamedTuple):
    """`side` is -1 for a lower bound, 1 for an upper one, and 0 for an equation."""

    side: int
    limit: Term
    is_strict: bool


def bounds(premises: Iterable[Term], x: Term) -> Iterator[Bound]:
    return (found for premise in premises if (found := _bound(premise, x)))


@lru_cache(maxsize=4096)
def _bound(premise: Term, x: Term) -> Bound | None:
    if premise.op not in COMPARISONS or x not in premise.variables:
        return None
    try:
        line = linear(premise.args[0] - premise.args[1], x)
    except NoProof:
        return None
    if line is None or x in line[0].variables | line[1].variables:
        return None
    slope, rest = line
    if premise.op != "==" and slope.op != "number":
        return None
    side = 0 if premise.op == "==" else 1 if slope.value > 0 else -1
    return Bound(side, -rest / slope, premise.op == "<")
