"""Dividing the strings into few chains, which bounds how many values a population can have."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations, islice, product
from math import prod
from typing import NamedTuple

import numpy as np

from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import (
    ZERO,
    Term,
    add,
    all_of,
    between,
    choose,
    equal,
    floor,
    implies,
    substitute,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof
from semo_verify.proofs.prover.logic import follows, for_every
from semo_verify.proofs.runs.counts.families import replaced
from semo_verify.proofs.runs.counts.landmarks import exactly, limit, places
from semo_verify.proofs.runs.counts.landscape import Landscape
from semo_verify.proofs.runs.counts.space import Box, at_counts, covers, named, value
from semo_verify.proofs.runs.counts.values import about_counts, described, same_value
from semo_verify.proofs.runs.lemmas.block_counts import STRING, are_counts
from semo_verify.proofs.runs.lemmas.guarantees import Chains

_OTHER = variable("other string", "integer")
_WIDTHS = 2, 3, 4, 5
_MOST_COLLAPSED = 4
_MOST_TRIED = 3


class Key(NamedTuple):
    """A whole `number` in terms of the counts, from 0 on, and a `limit` that it stays below.

    For the reader: it tells what `name` does, but that each group of ranges is `merged` into one.
    """

    number: Term
    limit: Term
    name: Term
    merged: tuple[Box, ...] = ()


def _plain(number: Term, bound: Term) -> Key:
    return Key(number, bound, number)


def chains_of(
    given: Given, samples: Sequence[Landscape], small: Sequence[Landscape]
) -> tuple[Chains, Sequence[Key]]:
    """The fewest that are seen at the sample sizes, hold at the small ones, and can be proved."""
    strings = samples[0].strings
    counts = [
        _plain(c, length + 1) for c, length in zip(strings.unknowns, strings.lengths, strict=True)
    ]
    keys = list(dict.fromkeys([*counts, *_keys(samples)]))
    choices = (x for size in range(1, min(len(counts), 3) + 1) for x in combinations(keys, size))

    def number(chosen: Sequence[Key]) -> float:
        return prod(samples[-1].number(key.limit) for key in chosen)

    fewer = sorted((x for x in choices if number(x) < number(counts)), key=number)
    fitting = (x for x in fewer if all(_are_chains(x, sample) for sample in (*samples, *small)))
    for chosen in islice(fitting, _MOST_TRIED):
        with suppress(NoProof):
            return _proved(strings, given, chosen), chosen
    return _proved(strings, given, counts), counts


def _are_chains(keys: Sequence[Key], sample: Landscape) -> bool:
    are_alike = ~(sample.covers | sample.covers.T)
    for key, bound, *_ in keys:
        numbers = sample.each(key)
        if numbers.min() < 0 or numbers.max() >= sample.number(bound):
            return False
        are_alike = are_alike & (numbers[:, None] == numbers)
    return not are_alike.any()


def _keys(samples: Sequence[Landscape]) -> Iterator[Key]:
    strings = samples[0].strings
    for block, (count, length) in enumerate(zip(strings.unknowns, strings.lengths, strict=True)):
        yield from _collapsed(samples, block)
        for width, r in product(_WIDTHS, (0, 1)) if len(strings.lengths) == 1 else ():
            yield _plain(floor((count + r) / width), floor((length + r) / width) + 1)
    pairs = list(combinations(strings.unknowns, 2))
    mixed = [a + sign * b for a, b in pairs for sign in (1, -1)]
    for x in *(f for f in strings.formula if f.is_whole), *mixed:
        yield from _shifted(samples, x)


def _shifted(samples: Sequence[Landscape], x: Term) -> Iterator[Key]:
    """Its extremes are sought among its values at the corners, and the multiples of n."""
    strings = samples[0].strings
    corners = [x]
    for count, length in zip(strings.unknowns, strings.lengths, strict=True):
        corners = [substitute(y, {count: end}) for y in corners for end in (ZERO, length)]
    marks = [ZERO, *(floor(k * N / 2) for k in range(1, 9)), *corners]
    if all(np.abs(sample.each(x)).max() < 2**50 for sample in samples):
        least = limit(marks, {s: int(s.each(x).min()) for s in samples}, -1)
        most = limit(marks, {s: int(s.each(x).max()) for s in samples}, 1)
        yield Key(x - least, most - least + 1, x)


def _collapsed(samples: Sequence[Landscape], block: int) -> Iterator[Key]:
    """The count in a block, where each stretch that is a chain counts once."""
    strings = samples[0].strings
    count, marks = strings.unknowns[block], places(strings, block)
    found = [list(_stretches(sample, block)) for sample in samples]
    if len(set(map(len, found))) > 1 or not 1 <= len(found[0]) <= _MOST_COLLAPSED:
        return
    stretches = []
    for stretch in zip(*found, strict=True):
        ends = (dict(zip(samples, end, strict=True)) for end in zip(*stretch, strict=True))
        low, high = (exactly(marks, seen) for seen in ends)
        stretches += [] if low is None or high is None else [(low, high)]
    saved = add(choose(count <= a, 0, choose(count <= b, count, b) - a) for a, b in stretches)
    bound = strings.lengths[block] + 1 - add(b - a for a, b in stretches)
    key = Key(count - saved, bound, count, tuple((stretch,) for stretch in stretches))
    yield key
    yield from _moved(key, strings.lengths[block])


def _moved(key: Key, length: Term) -> Iterator[Key]:
    """Stretches may meet at small n. So all of one but its best count joins an end of the block."""
    for k, ((low, high),) in enumerate(key.merged):
        for rest, end in product(((low + 1, high), (low, high - 1)), (ZERO, length)):
            joined = substitute(key.number, {key.name: end})
            number = choose(between(rest[0], key.name, rest[1]), joined, key.number)
            yield key._replace(number=number, merged=replaced(key.merged, k, (rest, (end, end))))


def _stretches(sample: Landscape, block: int) -> Iterator[tuple[int, int]]:
    """Of two or more counts, in which strings are comparable if they agree in the other blocks."""
    others = np.delete(sample.points, block, axis=1)
    clash = ~(sample.covers | sample.covers.T) & (others[:, None] == others).all(axis=2)
    counts, first = sample.points[:, block], 0
    for count in range(1, sample.lengths[block] + 2):
        earlier = (counts >= first) & (counts < count)
        if count > sample.lengths[block] or clash[counts == count][:, earlier].any():
            if count - first > 1:
                yield first, count - 1
            first = count


def _proved(strings: Strings, given: Given, keys: Sequence[Key]) -> Chains:
    a, b = strings.unknowns, named("b", strings)
    first, second = value(strings, a), value(strings, b)
    agree = all_of(equal(key, at_counts(strings, key, b)) for key, *_ in keys)
    fits = all_of(between(0, key, bound - 1) for key, bound, *_ in keys)
    goal = fits & implies(agree, covers(first, second) | covers(second, first))
    inside = are_counts(strings, a), are_counts(strings, b)
    lemma = about_counts((*given, *inside), goal, same_value(strings, a, b))

    numbers = *strings.numbers(STRING), *strings.numbers(_OTHER)
    values = dict(zip((*a, *b), numbers, strict=True))
    known = instance(lemma, values), described(strings, STRING), described(strings, _OTHER)
    comparable = strings.covers(STRING, _OTHER) | strings.covers(_OTHER, STRING)
    pairs = follows(given, implies(substitute(agree, values), comparable), *known)
    each = follows(given, substitute(fits, values), *known)
    parts = for_every(pairs, STRING, _OTHER), for_every(each, STRING)
    theorem = follows(given, all_of(x.conclusion for x in parts), *parts)
    return Chains(tuple((partial(_of, strings, key), bound) for key, bound, *_ in keys), theorem)


def _of(strings: Strings, key: Term, string: Term) -> Term:
    return at_counts(strings, key, strings.numbers(string))
