"""Strings seen through their prefix of ones and their suffix of zeros."""

from functools import cache

from semo_verify.proofs.kernel.counting import Subset
from semo_verify.proofs.kernel.runs.breeding import Breeding, has_flips, is_flipped
from semo_verify.proofs.kernel.runs.language import N, candidate, offspring, parent
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    Term,
    between,
    body_at,
    choose,
    equal,
    variable,
)
from semo_verify.proofs.kernel.theorem import Theorem
from semo_verify.proofs.prover.counting import termwise, up_to
from semo_verify.proofs.prover.logic import follows, for_every, witness
from semo_verify.proofs.runs.lemmas.block_counts import STRING, well_formed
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

ONES, STEPS = variable("ones", "integer"), variable("steps", "integer")


def is_sorted(strings: Strings, string: Term, ones: Term) -> Term:
    """It is so many ones, followed by zeros."""
    prefix, suffix = strings.numbers(string)
    return equal(prefix, ones) & equal(suffix, N - ones)


@cache
def ends_are_in_range(strings: Strings) -> Theorem:
    """Between the two ends there is nothing, or else at least a 0 and then a 1."""
    prefix, suffix = strings.numbers(STRING)
    goal = (prefix >= 0) & (suffix >= 0) & (equal(prefix + suffix, N) | (prefix + suffix <= N - 2))
    meaning = strings.definition_of_numbers(STRING)
    return for_every(follows(well_formed(strings), goal, meaning), STRING)


@cache
def sorted_string(strings: Strings) -> tuple[Term, Theorem]:
    """With ONES ones."""
    there = strings.existence(POSITION, POSITION <= ONES)
    string, agrees = witness(lambda s: ~body_at(~there.conclusion, s))
    given = *well_formed(strings), between(0, ONES, N)
    facts = there, agrees, strings.definition_of_numbers(string)
    return string, follows(given, is_sorted(strings, string, ONES), *facts)


def _meanings(strings: Strings) -> list[Theorem]:
    return [strings.definition_of_numbers(x) for x in (candidate(PLACE), offspring(BIRTH))]


def _stretch(strings: Strings, sign: int) -> Subset:
    """The positions in which two sorted strings differ, if one has STEPS more ones, or fewer."""
    ones = strings.numbers(candidate(PLACE))[0]
    first, last = (ones + 1, ones + STEPS) if sign > 0 else (ones - STEPS + 1, ones)
    return Subset(POSITION, first, last, TRUE)


def _can_slide(strings: Strings, sign: int) -> Term:
    ones = strings.numbers(candidate(PLACE))[0]
    return (
        is_sorted(strings, candidate(PLACE), ones)
        & between(0, ones, N)
        & (STEPS >= 0)
        & between(0, ones + sign * STEPS, N)
    )


def _has_slid(strings: Strings, sign: int) -> Term:
    return is_sorted(strings, offspring(BIRTH), strings.numbers(candidate(PLACE))[0] + sign * STEPS)


@cache
def slide(strings: Strings, breeding: Breeding, sign: int) -> Move:
    """From a sorted string to the one with STEPS more ones (1), or fewer (-1)."""
    stretch, is_possible = _stretch(strings, sign), _can_slide(strings, sign)
    given, flips = (*well_formed(strings), is_possible), [(stretch, STEPS)]
    running = up_to(stretch.low, stretch.high)
    counted = termwise(given, [(1, size_of(stretch))], "==", running=running)
    size = follows(given, equal(size_of(stretch), STEPS), counted)

    flipping = *given, has_flips(PLACE, BIRTH, flips)
    spared = stretch.has(POSITION), ~is_flipped(PLACE, BIRTH, POSITION)
    fewer = termwise(
        spared, [(1, flips_in(stretch))], "<=", points=[(POSITION, -1)], running=running
    )
    each = follows((*flipping, stretch.has(POSITION)), is_flipped(PLACE, BIRTH, POSITION), fewer)
    effect = follows(
        flipping, _has_slid(strings, sign), for_every(each, POSITION), *_meanings(strings)
    )
    return move_of(breeding, well_formed(strings), is_possible, flips, [size], effect)


@cache
def only_by_sliding(strings: Strings, sign: int) -> Theorem:
    """No other flips lead to that string."""
    stretch = _stretch(strings, sign)
    given = *well_formed(strings), _can_slide(strings, sign), _has_slid(strings, sign)
    given += (equal(parent(BIRTH), PLACE),)
    running, meanings = up_to(stretch.low, stretch.high), _meanings(strings)
    counted = termwise(
        given, [(1, flips_in(stretch))], "==", running=running, facts=lambda p: meanings
    )
    return follows(given, has_flips(PLACE, BIRTH, [(stretch, STEPS)]), counted, *meanings)


@cache
def lengthen(strings: Strings, breeding: Breeding) -> Move:
    """Flip the 0 after the prefix, or the 1 before the suffix. Neither end gets shorter."""
    prefix, suffix = strings.numbers(candidate(PLACE))
    is_possible = (prefix >= 0) & (suffix >= 0) & (prefix + suffix <= N - 2)
    borders = prefix + 1, N - suffix
    positions = Subset(POSITION, ONE, N, equal(POSITION, borders[0]) | equal(POSITION, borders[1]))
    given, flips = (*well_formed(strings), is_possible), [(positions, ONE)]
    counted = termwise(given, [(1, size_of(positions))], "==", points=[(p, 1) for p in borders])
    size = follows(given, equal(size_of(positions), 2), counted)

    flipping = *given, has_flips(PLACE, BIRTH, flips)
    points = [(p, choose(is_flipped(PLACE, BIRTH, p), 1, 0)) for p in borders]
    one_of_two = termwise(given, [(1, flips_in(positions))], "==", points=points)
    new_prefix, new_suffix = strings.numbers(offspring(BIRTH))
    goal = (
        (new_prefix >= prefix)
        & (new_suffix >= suffix)
        & (new_prefix + new_suffix > prefix + suffix)
    )
    effect = follows(flipping, goal, one_of_two, *_meanings(strings))
    return move_of(breeding, well_formed(strings), is_possible, flips, [size], effect)


@cache
def local_step(strings: Strings, breeding: Breeding) -> Theorem:
    """Under local mutation, the offspring BIRTH and its parent at PLACE are comparable in their
    ends, unless both are sorted and one has a single 1 more.
    """
    _, only = one_flip(breeding)
    given = *well_formed(strings), *only.premises, equal(parent(BIRTH), PLACE)
    (a, b), (c, d) = (strings.numbers(x) for x in (candidate(PLACE), offspring(BIRTH)))
    are_neighbours = equal(a + b, N) & equal(c + d, N) & between(-1, c - a, 1)
    goal = ((c >= a) & (d >= b)) | ((c <= a) & (d <= b)) | are_neighbours
    return follows(given, goal, only, *_meanings(strings))
