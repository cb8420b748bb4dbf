"""How long mutation takes to make one given string."""

from typing import NamedTuple

from semo_verify.model.parts.mutation import StandardBit
from semo_verify.proofs.kernel.domains import domain
from semo_verify.proofs.kernel.execution import as_term, run
from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.terms import ONE, ZERO, E, Term, equal, substitute, variable
from semo_verify.proofs.kernel.theorem import Theorem
from semo_verify.proofs.numbers.shapes import simplified
from semo_verify.proofs.prover.logic import follows
from semo_verify.proofs.runs.counts.families import Family
from semo_verify.proofs.runs.reading import Reading

FLIPS, _MOST = variable("flips", "integer"), variable("most", "integer")


class Slowness(NamedTuple):
    """A string at a distance of FLIPS has a chance of at least 1 / `factor`, as the theorem says,
    if that is from `fewest` to a family's distance. The factor is defined and positive.
    """

    factor: Term
    fewest: Term
    theorem: Theorem
    is_positive: Theorem


def slowness(reading: Reading, family: Family) -> Slowness:
    mutation, most = reading.subject.setting.mutation, family.distance
    fewest = {"leap": ONE, "direct": ZERO}.get(family.kind, most)
    if isinstance(mutation, StandardBit) and (fewest is not most or mutation == StandardBit()):
        return _up_to(reading, mutation, fewest, most)
    span = most >= 1, most <= N
    chance, holds = reading.chance(most, *span), reading.subject.process.breeding.holds
    factor = simplified(1 / chance)
    is_positive = reading.need(domain(factor) & (factor > 0), *span)
    known = reading.need(1 / factor <= chance, *span), reading.mutation(most, *span)
    given = holds, *reading.subject.sizes, *span, equal(FLIPS, most)
    theorem = follows(given, 1 / factor <= string_chance(FLIPS), *known)
    return Slowness(factor, most, theorem, is_positive)


def _up_to(reading: Reading, mutation: StandardBit, fewest: Term, most: Term) -> Slowness:
    """The flips of the longest move, and all other bits left alone."""
    breeding, span = reading.subject.process.breeding, (FLIPS >= 0, FLIPS <= N)
    least = ZERO if fewest is ZERO else ONE
    rate = run(mutation.rates, N).value(lambda pairs: as_term(pairs[0][0]))
    is_usual = mutation.rate == "1/n" and least is ONE
    factor = E * N**_MOST if is_usual else simplified(1 / rate) ** _MOST * (1 - rate) ** -N
    limits = least <= FLIPS, FLIPS <= _MOST, _MOST <= N
    is_positive = reading.need(domain(factor) & (factor > 0))
    known = reading.need(1 / factor <= reading.chance(FLIPS, *span), *limits)
    given = breeding.holds, *reading.subject.sizes, *limits
    goal = 1 / factor <= string_chance(FLIPS)
    theorem = follows(given, goal, known, reading.mutation(FLIPS, *span))
    proofs = (instance(x, {_MOST: most}) for x in (theorem, is_positive))
    return Slowness(substitute(factor, {_MOST: most}), fewest, *proofs)
