"""Instances of the textbook facts, and of the author's lemmas, that may bear on a formula."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache
from itertools import islice, permutations

from semo_verify.proofs.kernel import facts, rules, sums
from semo_verify.proofs.kernel.rules import textbook
from semo_verify.proofs.kernel.terms import (
    ONE,
    E,
    Term,
    equal,
    fresh,
    multiply,
    substitute,
    term,
    variable,
)
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.numbers.shapes import (
    bounds,
    constant_value,
    factored,
    functions,
    linear,
    occurring,
)
from semo_verify.proofs.prover.normal_form import MOST_STEPS, whole_gap

_MOST_PAIRS = 60
_K = variable("k", "integer")
_POSITIVE_KINDS = "power", "factorial", "binomial"


def _pairs(atoms: Sequence[Term], *ops: str) -> Iterator[tuple[Term, Term]]:
    return islice(permutations([x for x in atoms if x.op in ops], 2), _MOST_PAIRS)


def definitions(atoms: Sequence[Term], *, pairs: bool = True) -> Iterator[Theorem]:
    """Signs, special values and recurrences: what is true of each function by its definition."""
    for x in atoms:
        if not x.variables and (value := enclosure(x)):
            yield value
        else:
            yield from _definition(x)
    if not pairs:
        return
    for a, b in _pairs(atoms, "power", "log", "floor", "factorial", "binomial", "harmonic"):
        if a.op == b.op:
            yield from _of_two(a, b)
            if a.key < b.key:
                yield rules.congruence(a, b)
    for a, b in _pairs(atoms, "sum", "product"):
        if sums.over(a, *b.args[1:]) is b and a.op == b.op:
            yield from _of_two_ranges(a, b)


@lru_cache(maxsize=1024)
def enclosure(constant: Term) -> Theorem | None:
    with suppress(NoProof):
        return rules.evaluate(constant)
    return None


def _definition(x: Term) -> Iterator[Theorem]:
    if x.op == "if":
        yield rules.branches(x)
    elif x.op == "floor":
        yield textbook(facts.floor_bounds, *x.args)
        yield from _of_remainder(x)
        if x.args[0].op == "power":
            yield textbook(facts.whole_power, *x.args[0].args)
    elif x.op == "log":
        yield textbook(facts.log_rises, 1, *x.args)
        yield textbook(facts.log_rises, *x.args, 1)
    elif x.op == "power":
        yield textbook(facts.power_is_positive, *x.args)
        yield textbook(facts.plain_powers, *x.args)
        if x.args[0].value == -1:
            yield textbook(facts.floor_bounds, x.args[1] / 2)
        if x.args[1].value == Fraction(1, 2):
            yield textbook(facts.sum_of_exponents, *x.args, x.args[1])
    elif x.op == "factorial":
        yield textbook(facts.factorial_rises, *x.args, *x.args)
    elif x.op == "binomial":
        yield textbook(facts.binomial_at_the_edges, *x.args)
    elif x.op == "harmonic":
        yield textbook(facts.harmonic_terms, 0, *x.args)
    elif x.op in ("sum", "product"):
        yield sums.short(x)


def _of_remainder(x: Term) -> Iterator[Theorem]:
    """z3's strongest method is for the reals, so it must be told that a remainder is whole."""
    coefficient, factors = factored(x.args[0])
    divisor = multiply([coefficient.denominator, *(f**-k for f, k in factors if k < 0)])
    remainder = (
        multiply([coefficient.numerator, *(f**k for f, k in factors if k > 0)]) - divisor * x
    )
    if remainder.is_whole:
        few = range(min(coefficient.denominator, MOST_STEPS))
        yield from map(
            gap_above, [remainder - divisor + 1, remainder - divisor, *(remainder - k for k in few)]
        )


def gap_above(x: Term) -> Theorem:
    """A whole number is not strictly between 0 and 1."""
    return rules.instance(_gap(), {_K: x})


@cache
def _gap() -> Theorem:
    return rules.deduce((), (_K <= 0) | (_K >= 1))


def _of_two(a: Term, b: Term) -> Iterator[Theorem]:
    if a.op == "power" and a.args[0] is b.args[0]:
        if (gap := whole_gap(b.args[1], a.args[1])) and gap > 0:
            yield textbook(facts.sum_of_exponents, *a.args, gap)
        if b.args[1] is 2 * a.args[1]:
            yield textbook(facts.sum_of_exponents, *a.args, a.args[1])
    elif a.op == "factorial":
        yield textbook(facts.factorial_rises, *a.args, *b.args)
        if whole_gap(*b.args, *a.args) == 1:
            yield textbook(facts.factorial_step, *a.args)
    elif a.op == "harmonic":
        yield textbook(facts.harmonic_terms, *a.args, *b.args)
    elif a.op == "binomial":
        (m, j), (n, k) = a.args, b.args
        yield textbook(facts.binomial_rises, m, j, n, k)
        if whole_gap(k, j) == 1 and whole_gap(n, m) in (0, 1):
            yield textbook(facts.binomial_step, m, j)
            yield textbook(facts.pascal, m, j)
        if j is k and whole_gap(n, m) == 1:
            yield textbook(facts.pascal, m, j - 1)
            yield textbook(facts.binomial_step, m, j - 1)


def _of_two_ranges(a: Term, b: Term) -> Iterator[Theorem]:
    """The shorter range `a` is split off `b`, and a few terms that remain are written out."""
    if a.args[1] is b.args[1]:
        middle, rest = a.args[2], (a.args[2] + 1, b.args[2])
    elif a.args[2] is b.args[2]:
        middle, rest = a.args[1] - 1, (b.args[1], a.args[1] - 1)
    else:
        return
    yield sums.split(b, middle)
    last = whole_gap(rest[1], rest[0])
    for k in range(0 if last is None else last + 1):
        part = sums.over(b, rest[0] + k, rest[1])
        yield sums.split(part, rest[0] + k)
        yield sums.short(sums.over(b, rest[0] + k, rest[0] + k))
        yield sums.short(sums.over(b, rest[0] + k + 1, rest[1]))


def estimates(atoms: Sequence[Term], written: Sequence[Term]) -> Iterator[Theorem]:
    """The usual bounds on each function. Most speak of its logarithm."""
    for x in atoms:
        if x.op in _POSITIVE_KINDS and x.variables:
            yield from _tangents(x, ONE)
        if x.op == "log":
            yield from _tangents(x.args[0], ONE)
            yield from _means(x.args[0], ONE)
            yield textbook(facts.log_is_concave, x.args[0], E)
        elif x.op == "power":
            yield textbook(facts.bernoulli, *x.args)
        elif x.op == "factorial":
            yield textbook(facts.stirling, *x.args)
        elif x.op == "harmonic":
            yield textbook(facts.harmonic_terms, 1, *x.args)
            yield from (textbook(facts.harmonic_by_integrals, m, *x.args) for m in (0, 1))
            yield textbook(facts.harmonic_asymptotics, *x.args)
        elif x.op == "binomial":
            yield from _binomial_estimates(x, written)
    for a, b in _pairs(atoms, "harmonic"):
        yield textbook(facts.harmonic_by_integrals, *a.args, *b.args)


def _binomial_estimates(x: Term, atoms: Sequence[Term]) -> Iterator[Theorem]:
    n, k = x.args
    yield textbook(facts.binomial_bounds, n, k)
    yield textbook(facts.binomial_bounds, n, n - k)
    bases = [y.args[0] for y in atoms if y.op == "power" and y.args[1] is k]
    for p in [term(Fraction(1, 2)), *bases]:
        yield textbook(facts.binomial_probability, n, k, p)


def _tangents(x: Term, y: Term) -> Iterator[Theorem]:
    yield textbook(facts.log_is_concave, x, y)
    yield textbook(facts.log_is_concave, y, x)


def _means(x: Term, y: Term) -> Iterator[Theorem]:
    yield textbook(facts.logarithmic_mean, x, y)
    yield textbook(facts.logarithmic_mean, y, x)


def comparisons(atoms: Sequence[Term], goal: Term) -> Iterator[Theorem]:
    """Bounds on the differences of logarithms, one against one or as the goal groups them."""
    sizes = [x for x in atoms if x.op in _POSITIVE_KINDS and x.variables]
    arguments = [x.args[0] for x in atoms if x.op == "log" and x.variables]
    pairs = [*islice(permutations(arguments, 2), _MOST_PAIRS), *_grouped(goal)]
    for a, b in pairs:
        yield textbook(facts.log_rises, a, b)
        yield textbook(facts.log_is_concave, a, b)
        yield textbook(facts.logarithmic_mean, a, b)
    for a, b in islice(permutations(sizes, 2), _MOST_PAIRS):
        yield textbook(facts.log_rises, a, b)
        yield textbook(facts.log_is_concave, a, b)


def _grouped(goal: Term) -> Iterator[tuple[Term, Term]]:
    """Logarithms whose coefficients are in whole proportions, merged into that of one quotient."""
    last = goal.args[-1] if goal.op == "or" and goal.args else goal
    if last.op not in ("<", "<="):
        return
    difference = last.args[1] - last.args[0]
    lines = {x: linear(difference, x) for x in occurring(difference) if x.op == "log"}
    slopes = {x: line[0] for x, line in lines.items() if line}
    for unit in dict.fromkeys(slopes.values()):
        ratios = {x: constant_value(slope / unit) for x, slope in slopes.items()}
        powers = {
            x.args[0]: r for x, r in ratios.items() if r and r.denominator == 1 and abs(r) < 7
        }
        if len(powers) > 2 or any(abs(r) > 1 for r in powers.values()):
            above, below = (
                multiply(b ** (s * r) for b, r in powers.items() if s * r > 0) for s in (1, -1)
            )
            yield from [(above, below), (below, above)]


def of_lemmas(lemmas: Sequence[Theorem], atoms: Sequence[Term]) -> Iterator[Theorem]:
    """Each as it stands, and wherever one of its functions matches one of the atoms."""
    for lemma in lemmas:
        yield lemma
        for pattern in functions(lemma.conclusion):
            for x in (x for x in atoms if x.op == pattern.op and x is not pattern):
                with suppress(NoProof):
                    if values := _matched(pattern, x):
                        yield rules.instance(lemma, values)


def _matched(pattern: Term, x: Term) -> dict[Term, Term]:
    """A guess: each argument that has one open variable is solved for it."""
    values: dict[Term, Term] = {}
    pairs = list(zip(pattern.args, x.args, strict=True))[pattern.depth > 0 :]
    for wanted, actual in sorted(pairs, key=lambda pair: len(pair[0].key)):
        if len(unknown := wanted.variables - values.keys()) == 1:
            (unbound,) = unknown
            renamed = {v: fresh(*v.value[:2]) for v in wanted.variables}
            known = {renamed[v]: value for v, value in values.items() if v in renamed}
            equation = equal(substitute(substitute(wanted, renamed), known), actual)
            for bound in bounds([equation], renamed[unbound]):
                values[unbound] = bound.limit
    return values
