"""A closed population: from 0^n, local mutation leads to f1 = 0 and 1, and no further."""

from semo_verify.proofs.kernel.execution import as_term
from semo_verify.proofs.kernel.runs import probability
from semo_verify.proofs.kernel.runs.language import (
    IS_OUTCOME,
    SIZE,
    N,
    afterwards,
    candidate,
    has,
    parent,
    pick,
)
from semo_verify.proofs.kernel.runs.probability import Runs
from semo_verify.proofs.kernel.runs.selection import (
    LAST,
    LEAST,
    MU,
    Selector,
    above,
    shared_ranks,
    standing,
    tied,
)
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    equal,
    every,
    implies,
    substitute,
    term,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.members.neighbourhoods import Members
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import at, by_arithmetic, congruent, follows, using
from semo_verify.proofs.runs import parents
from semo_verify.proofs.runs.lemmas import intervals
from semo_verify.proofs.runs.lemmas.expectations import (
    PLACE,
    parent_can_be_picked,
)
from semo_verify.proofs.runs.lemmas.line import Line
from semo_verify.proofs.runs.lemmas.named_members import Placed
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.statements import Stagnates

_TWO = term(2)


def stagnates(reading: Reading) -> Stagnates:
    """With those two values, only 0^n can be the parent."""
    subject, line = reading.subject, reading.subject.line
    if not (reading.locality and subject.process.selector):
        raise NoProof("the rule needs one-bit mutation and a built-in selector")
    reading.need(N >= 2)
    start = every(lambda s: implies(has(s), line.is_point(s, ZERO)))
    are_near = every(lambda s: implies(has(s), line.is_on_front(s) & (line.f1(s) <= 1)))
    runs, formula = Runs(subject.process, subject.conditions), line.is_present(ZERO) & are_near

    given = *runs.given, formula
    is_pair = _at_most_two(line, given)
    order = _first_scores_more(reading, (*given, SIZE >= 2), is_pair)
    known = [is_pair, _second_is_never_picked(reading, subject.process.selector, order)]
    known += [*intervals.local_birth(line), reading.locality, line.values, line.archive.survival()]
    known.append(at(parent_can_be_picked(line.breeding), PLACE, parent(1)))
    show = using(follows((*given, IS_OUTCOME), afterwards(formula), *known), line.has_a_member)
    return Stagnates(subject, probability.invariant(runs, start, formula, show))


def _at_most_two(line: Line, given: Given) -> Theorem:
    values = equal(line.f1_at(1), 0) & implies(SIZE >= 2, equal(line.f1_at(SIZE), 1))
    goal = line.parents_are_on_front & (SIZE <= 2) & values
    second = follows((*line.given, SIZE >= 2), has(candidate(_TWO)), line.listed)
    return follows(given, goal, line.listed, line.staircase, line.values, second)


def _first_scores_more(reading: Reading, given: Given, is_pair: Theorem) -> Theorem:
    pair = Members("front", reading.scoring)
    first, last = pair.first, pair.last
    is_ranked = last.score.below(first.score) & ~first.score.fails & ~last.score.fails
    placed, values = Placed(reading.subject.line, pair, {}), (equal(first.f1, 0), equal(last.f1, 1))
    known = parents.by_scores(reading, placed, values, is_ranked, ("last", "first"))
    return follows(given, equal(SIZE, 2) & (standing(SIZE) < standing(ONE)), is_pair, *known)


def _second_is_never_picked(reading: Reading, selector: Selector, order: Theorem) -> Theorem:
    """The selector's formula gives the best rank of two the whole chance."""
    given, known = order.premises, [order, shared_ranks(SIZE)]
    for count, place in (above(SIZE), ONE), (tied(SIZE), SIZE), (LEAST, SIZE):
        known.append(
            termwise(given, [(1, count)], "==", points=[(place, 1)], facts=lambda i: [order])
        )
    for ranks in ONE, _TWO:
        chance, two = selector.chance(ranks).value(as_term), {MU: _TWO, LAST: ONE}
        reading.need(~substitute(selector.chance(ranks).fails, two))
        known += [selector.definition(ranks), reading.need(equal(substitute(chance, two), 1))]
        known.append(congruent(chance, {MU: SIZE, LAST: LEAST}, two))
    known.append(by_arithmetic((equal(tied(SIZE), 1),), equal(pick(SIZE) * tied(SIZE), pick(SIZE))))
    return follows(given, equal(pick(SIZE), 0), *known)
