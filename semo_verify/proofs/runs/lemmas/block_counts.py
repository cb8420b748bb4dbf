"""Strings seen through the ones in each block."""

from collections.abc import Sequence
from functools import cache

from semo_verify.proofs.kernel.counting import Subset
from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs.breeding import Breeding, has_flips, is_flipped
from semo_verify.proofs.kernel.runs.language import N, candidate, is_one, offspring, parent
from semo_verify.proofs.kernel.runs.strings import Strings, ones_between
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    Term,
    add,
    all_of,
    any_of,
    between,
    body_at,
    choose,
    equal,
    substitute,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.counting import termwise, up_to
from semo_verify.proofs.prover.logic import follows, for_every, witness
from semo_verify.proofs.runs.lemmas.expectations import PLACE
from semo_verify.proofs.runs.lemmas.moves import (
    BIRTH,
    POSITION,
    Move,
    flips_in,
    move_of,
    one_flip,
    size_of,
)

STRING = variable("string", "integer")


def well_formed(strings: Strings) -> Given:
    """The premises of all lemmas about these strings."""
    fits = [add(strings.lengths) <= N] if strings.lengths else []
    return strings.holds, N >= 1, *(length >= 0 for length in strings.lengths), *fits


def are_counts(strings: Strings, counts: Sequence[Term]) -> Term:
    return all_of(between(0, c, length) for c, length in zip(counts, strings.lengths, strict=True))


@cache
def counts_are_in_range(strings: Strings) -> Theorem:
    """Of every string."""
    given, facts = well_formed(strings), [strings.definition_of_numbers(STRING)]
    for block in strings.blocks():
        ones = ones_between(STRING, *block)
        facts.append(termwise(given, [(-1, ones)], "<="))
        facts.append(termwise(given, [(1, ones)], "<=", running=up_to(*block)))
    return for_every(follows(given, are_counts(strings, strings.numbers(STRING)), *facts), STRING)


def with_counts(strings: Strings, counts: Sequence[Term]) -> tuple[Term, Theorem]:
    """A string, and that it has these counts if they are in range."""
    string, theorem = _with_counts(strings)
    values = dict(zip(strings.unknowns, counts, strict=True))
    found = instance(theorem, values)
    return substitute(string, values), found


@cache
def _with_counts(strings: Strings) -> tuple[Term, Theorem]:
    counts = strings.unknowns
    given = *well_formed(strings), are_counts(strings, counts)
    spans = [(first, first + c - 1) for (first, _), c in zip(strings.blocks(), counts, strict=True)]
    there = strings.existence(POSITION, any_of(between(a, POSITION, b) for a, b in spans))
    string, agrees = witness(lambda s: ~body_at(~there.conclusion, s))
    facts = [
        termwise(
            given,
            [(1, ones_between(string, *block))],
            "==",
            running=up_to(*span),
            facts=lambda p: [there, agrees],
        )
        for block, span in zip(strings.blocks(), spans, strict=True)
    ]
    goal = all_of(map(equal, strings.numbers(string), counts))
    return string, follows(given, goal, strings.definition_of_numbers(string), *facts)


def shift(strings: Strings, breeding: Breeding, steps: Sequence[tuple[int, Term]]) -> Move:
    """In each block, gain (1) or lose (-1) so many ones by as many flips, or flip none (0)."""
    move = _shift(strings, breeding, tuple(sign for sign, _ in steps))
    return move.at({_amount(k): amount for k, (sign, amount) in enumerate(steps) if sign})


def _amount(block: int) -> Term:
    return variable(f"flips in block {block}", "integer")


def _movable(block: tuple[Term, Term], sign: int) -> Subset:
    is_set = is_one(candidate(PLACE), POSITION)
    return Subset(POSITION, *block, ~is_set if sign > 0 else is_set)


@cache
def _shift(strings: Strings, breeding: Breeding, signs: tuple[int, ...]) -> Move:
    given, x, y = well_formed(strings), candidate(PLACE), offspring(BIRTH)
    blocks, counts = strings.blocks(), strings.numbers(x)
    moved = [k for k, sign in enumerate(signs) if sign]
    sets = {k: _movable(blocks[k], signs[k]) for k in moved}
    flips = [(sets[k], _amount(k)) for k in moved]
    rooms = {k: strings.lengths[k] - counts[k] if signs[k] > 0 else counts[k] for k in moved}
    meanings = strings.definition_of_numbers(x), strings.definition_of_numbers(y)

    sizes = []
    for k in moved:
        sums = [(1, size_of(sets[k])), (signs[k], ones_between(x, *blocks[k]))]
        whole = up_to(*blocks[k]) if signs[k] > 0 else lambda i: ZERO
        counted = termwise(given, sums, "==", running=whole)
        sizes.append(follows(given, equal(size_of(sets[k]), rooms[k]), counted, *meanings))

    flipping, changes = (*given, has_flips(PLACE, BIRTH, flips)), []
    for k, block in enumerate(blocks):
        sums = [(1, ones_between(y, *block)), (-1, ones_between(x, *block))]
        sums += [(-signs[k], flips_in(sets[k]))] if signs[k] else []
        changes.append(termwise(flipping, sums, "=="))
    targets = [c + sign * _amount(k) for k, (c, sign) in enumerate(zip(counts, signs, strict=True))]
    effect = follows(flipping, all_of(map(equal, strings.numbers(y), targets)), *changes, *meanings)
    is_possible = all_of(between(0, _amount(k), rooms[k]) for k in moved)
    return move_of(breeding, given, is_possible, flips, sizes, effect)


@cache
def local_step(strings: Strings, breeding: Breeding) -> Theorem:
    """Under local mutation, the offspring BIRTH of the parent at PLACE has its counts, or comes
    about by one flip that changes one of them by 1.
    """
    position, only = one_flip(breeding)
    given = *well_formed(strings), *only.premises, equal(parent(BIRTH), PLACE)
    x, y = candidate(PLACE), offspring(BIRTH)
    flipped = is_flipped(PLACE, BIRTH, position)
    before, after = strings.numbers(x), strings.numbers(y)
    facts = [only, strings.definition_of_numbers(x), strings.definition_of_numbers(y)]
    cases = [all_of(map(equal, after, before))]
    for k, block in enumerate(strings.blocks()):
        change = choose(
            between(block[0], position, block[1]) & flipped, choose(is_one(y, position), 1, -1), 0
        )
        sums = [(1, ones_between(y, *block)), (-1, ones_between(x, *block))]
        facts.append(
            termwise(given, sums, "==", points=[(position, change)], facts=lambda p: [only])
        )
        for sign in 1, -1:
            movable = _movable(block, sign)
            is_it = choose(movable.has(position) & flipped, 1, 0)
            sums = [(1, flips_in(movable))]
            facts.append(
                termwise(given, sums, "==", points=[(position, is_it)], facts=lambda p: [only])
            )
            target = [c + sign * (j == k) for j, c in enumerate(before)]
            cases.append(
                all_of(map(equal, after, target)) & has_flips(PLACE, BIRTH, [(movable, ONE)])
            )
    return follows(given, any_of(cases), *facts)
