"""At a fixed size that is large enough, no value is lost.

An entry of the pool has a positive score only if it is the first or the last with its value in a
sort. So few entries of a layer have one, and they all stay. A lost value would have had one.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product

from semo_verify.model.parts.survival import Crowding, LeastVolume
from semo_verify.proofs.kernel.counting import Subset, pigeonholes
from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs.fixed_size import (
    LEFT,
    OBJECTIVES,
    RIGHT,
    FixedSize,
    is_end,
    layer,
    neighbour,
    pooled,
    rank,
    stays,
)
from semo_verify.proofs.kernel.runs.language import (
    IS_OUTCOME,
    SIZE,
    candidate,
    has,
    is_place,
    offspring,
)
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    Term,
    all_of,
    any_of,
    between,
    choose,
    count_of,
    equal,
    every,
    exists,
    fresh,
    iff,
    substitute,
    term,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import (
    at,
    by_arithmetic,
    follows,
    for_every,
    greatest,
    has_element,
    witness,
)
from semo_verify.proofs.runs.lemmas.block_counts import STRING
from semo_verify.proofs.runs.lemmas.coverage import afterwards_covers, nothing_is_lost
from semo_verify.proofs.runs.lemmas.guarantees import Chains
from semo_verify.proofs.runs.lemmas.moves import BIRTH

ENTRY, OTHER = variable("entry", "integer"), variable("other entry", "integer")
Border = tuple[int, int]
"""The objective of a sort, and a side."""
_BORDERS = list(product(OBJECTIVES, (LEFT, RIGHT)))


def borders(population: FixedSize) -> list[Border]:
    """Each entry with a positive score stands at one of these borders of its value."""
    if not isinstance(population.rule, Crowding):
        return _BORDERS[:1]
    return _BORDERS if population.rule.ties == "independent" else _BORDERS[:2]


def safe_size(population: FixedSize, chains: Chains) -> Term:
    return len(borders(population)) * chains.count


def exceeds_the_reference(population: FixedSize) -> Term:
    """What SMS-EMOA needs of the problem."""
    if not isinstance(population.rule, LeastVolume):
        return TRUE
    fitness = population.strings.fitness
    return every(lambda s: all_of(f > LeastVolume.reference for f in fitness(s)))


def _step(population: FixedSize) -> Given:
    return population.holds, IS_OUTCOME, exceeds_the_reference(population)


def _of(theorem: Theorem, i: Term, j: Term) -> Theorem:
    return instance(theorem, {ENTRY: i, OTHER: j})


def _are_equal(population: FixedSize, i: Term, j: Term) -> Term:
    return all_of(equal(population.value(k, i), population.value(k, j)) for k in OBJECTIVES)


def _is_at(population: FixedSize, border: Border, i: Term) -> Term:
    """No entry with its value stands next to it on that side."""
    k, side = border
    return is_end(k, side, i) | ~equal(
        population.value(k, neighbour(k, side, i)), population.value(k, i)
    )


def _is_positive(population: FixedSize, i: Term) -> Term:
    score = population.score(i)
    return score.is_top | (score.value > 0)


@cache
def _comparable_are_equal(population: FixedSize) -> Theorem:
    """Within a layer."""
    x, y, covers = pooled(ENTRY), pooled(OTHER), population.strings.covers
    given = *_step(population), population.share_a_layer(ENTRY, OTHER), covers(x, y) | covers(y, x)
    known = population.layers(ENTRY), population.layers(OTHER)
    return follows(given, _are_equal(population, ENTRY, OTHER), *known)


def _around(population: FixedSize, i: Term) -> Iterator[Theorem]:
    """How an entry compares with its neighbours in the sorts."""
    yield from (population.ranks(k, i) for k in OBJECTIVES)
    for k, side in _BORDERS:
        j = neighbour(k, side, i)
        yield from (population.sorts(i, j), population.sorts(j, i), population.ranks(k, j))
        yield _of(_comparable_are_equal(population), i, j)


@cache
def _signs_of_a_product() -> tuple[Theorem, Term, Term]:
    a, b = fresh("a", "real"), fresh("b", "real")
    signs = (a * b >= 0) & iff(a * b > 0, (a > 0) & (b > 0))
    return by_arithmetic((a >= 0, b >= 0), signs), a, b


def _signs(population: FixedSize) -> list[Theorem]:
    """Of the products in the score of the ENTRY."""
    lemma, a, b = _signs_of_a_product()
    value = population.score(ENTRY).value
    products = value.args if value.op == "add" else [value]
    return [instance(lemma, {a: x.args[0], b: x.args[1]}) for x in products]


@cache
def _positive_at_a_border(population: FixedSize) -> Theorem:
    """A positive score needs a border of the value, and an entry at all its borders has one.

    For a crowding distance, any one border is enough.
    """
    given = *_step(population), population.in_pool(ENTRY)
    first, last = (_is_at(population, border, ENTRY) for border in _BORDERS[:2])
    if isinstance(population.rule, LeastVolume):
        condition = first & last
    else:
        condition = any_of(_is_at(population, border, ENTRY) for border in _BORDERS)
    known = *_around(population, ENTRY), *_signs(population)
    return follows(given, iff(_is_positive(population, ENTRY), condition), *known)


@cache
def _outermost(population: FixedSize, border: Border) -> Theorem:
    """No OTHER entry with its value stands beyond an ENTRY at a border."""
    (k, side), beside = border, neighbour(*border, ENTRY)
    given = *_step(population), population.share_a_layer(ENTRY, OTHER)
    given += _are_equal(population, ENTRY, OTHER), _is_at(population, border, ENTRY)
    known = [population.ranks(k, i) for i in (ENTRY, OTHER, beside)]
    known += [
        population.sorts(*pair) for i in (ENTRY, OTHER) for pair in ((i, beside), (beside, i))
    ]
    return follows(given, side * rank(k, OTHER) <= side * rank(k, ENTRY), *known)


@cache
def _few_borders(population: FixedSize) -> Theorem:
    """If the second sort follows the first, its borders are those of the first."""
    given = *_step(population), population.in_pool(ENTRY), _is_positive(population, ENTRY)
    known = [_positive_at_a_border(population), *_around(population, ENTRY)]
    known += [
        _of(_outermost(population, (1, side)), ENTRY, neighbour(0, other, ENTRY))
        for side, other in product((LEFT, RIGHT), repeat=2)
    ]
    goal = any_of(_is_at(population, border, ENTRY) for border in borders(population))
    return follows(given, goal, *known)


def _border_of(population: FixedSize, i: Term) -> Term:
    """The number of the first of the `borders` at which it stands."""
    *earlier, (number, _) = enumerate(borders(population))
    found = term(number)
    for number, border in reversed(earlier):
        found = choose(_is_at(population, border, i), number, found)
    return found


@cache
def _one_at_each_border(population: FixedSize) -> Theorem:
    """Two comparable entries of a layer with positive scores stand at different borders."""
    x, y, covers = pooled(ENTRY), pooled(OTHER), population.strings.covers
    given = *_step(population), population.share_a_layer(ENTRY, OTHER), covers(x, y) | covers(y, x)
    given += _is_positive(population, ENTRY), _is_positive(population, OTHER)
    given += (equal(_border_of(population, ENTRY), _border_of(population, OTHER)),)
    known = [_comparable_are_equal(population)]
    for i, j in (ENTRY, OTHER), (OTHER, ENTRY):
        known += [_of(_outermost(population, border), i, j) for border in borders(population)]
        known += [at(_few_borders(population), ENTRY, i)]
        known += [population.ranks(k, i) for k in OBJECTIVES]
    return follows(given, equal(ENTRY, OTHER), *known)


def _pool(population: FixedSize, condition: Term) -> Subset:
    """The OTHER entries that meet a condition."""
    return Subset(OTHER, ONE, SIZE + population.births, condition)


def _is_best_and_positive(population: FixedSize, i: Term) -> Term:
    return equal(layer(i), 1) & _is_positive(population, i)


def _few_are_positive(population: FixedSize, chains: Chains) -> Theorem:
    """In the first layer, by pigeonholes: a hole is a chain with a border."""
    positive = _pool(population, _is_best_and_positive(population, OTHER))
    keys = [(key(pooled(OTHER)), limit) for key, limit in chains.keys]
    keys.append((_border_of(population, OTHER), term(len(borders(population)))))
    holes = pigeonholes(positive, keys)
    given = *_step(population), *chains.theorem.premises
    agree = all_of(equal(positive.at(key, ENTRY), key) for key, _ in keys)
    pair = *given, positive.has(ENTRY), positive.has(OTHER), agree
    is_alone = follows(pair, equal(ENTRY, OTHER), _one_at_each_border(population), chains.theorem)
    *others, alone = holes.premises
    known = [follows(given, premise, chains.theorem) for premise in others]
    known.append(follows(given, alone, for_every(is_alone, ENTRY, OTHER)))
    return follows(given, holes.conclusion, holes, *known)


def _is_lost(population: FixedSize) -> Term:
    """The ENTRY lies in the first layer, and none with its value stays."""
    is_kept = exists(lambda j: population.in_pool(j) & stays(j) & _are_equal(population, ENTRY, j))
    return population.in_pool(ENTRY) & equal(layer(ENTRY), 1) & ~is_kept


@cache
def _one_is_removed(population: FixedSize) -> Theorem:
    """With one offspring, the ENTRY and the OTHER are not both removed."""
    both = [population.in_pool(i) & ~stays(i) for i in (ENTRY, OTHER)]
    kept = count_of(stays, 1, SIZE + population.births)
    points = [(ENTRY, -1), (OTHER, -1)]
    fewer = termwise(
        (*both, ~equal(ENTRY, OTHER)), [(1, kept)], "<=", points=points, running=lambda i: i
    )
    return follows((*_step(population), *both), equal(ENTRY, OTHER), fewer, population.survival())


@cache
def _lost_with_a_score(population: FixedSize) -> tuple[Term, Theorem]:
    """If the value of the ENTRY is lost, its first entry is removed despite a positive score."""
    given = *_step(population), _is_lost(population)
    alike = _pool(population, equal(layer(OTHER), 1) & _are_equal(population, ENTRY, OTHER))
    chosen, is_first = greatest(alike, -rank(0, OTHER))
    first, goal = fresh("first", "integer"), is_first.conclusion
    named = *given, substitute(goal, {chosen: first})
    known = [at(_positive_at_a_border(population), ENTRY, first), population.ranks(0, first)]
    for side in LEFT, RIGHT:
        known.append(_of(_comparable_are_equal(population), first, neighbour(0, side, first)))
    if isinstance(population.rule, LeastVolume):
        known.append(_of(_one_is_removed(population), first, neighbour(0, RIGHT, first)))
    is_removed = population.in_pool(first) & ~stays(first)
    found = follows(named, is_removed & _is_best_and_positive(population, first), *known)
    found = at(found, first, chosen)
    return chosen, follows(given, found.conclusion, found, is_first, has_element(alike, ENTRY))


@cache
def _many_are_positive(population: FixedSize) -> Theorem:
    """If an ENTRY of the first layer is removed despite a positive score, all that stay are so."""
    positive = _pool(population, _is_best_and_positive(population, OTHER))
    given = *_step(population), positive.has(ENTRY), ~stays(ENTRY)
    known = population.cut(OTHER, ENTRY), population.layers(OTHER)
    each = follows((*given, population.in_pool(OTHER), stays(OTHER)), positive.condition, *known)
    sums = [(1, count_of(stays, positive.low, positive.high)), (-1, positive.size())]
    more = termwise(given, sums, "<=", points=[(ENTRY, -1)], facts=lambda i: [at(each, OTHER, i)])
    return follows(given, positive.size() > SIZE, more, population.survival())


@cache
def _covered_by_the_first_layer(population: FixedSize) -> tuple[Term, Theorem]:
    """Of the entries that cover the ENTRY, one in the least layer lies in the first."""
    covering = _pool(population, population.strings.covers(pooled(OTHER), pooled(ENTRY)))
    best, is_least = greatest(covering, -layer(OTHER))
    given = *_step(population), population.in_pool(ENTRY)
    known = is_least, has_element(covering, ENTRY), population.layers(best)
    return best, follows(given, covering.has(best) & equal(layer(best), 1), *known)


def _entries_stay_covered(population: FixedSize, chains: Chains) -> Theorem:
    is_large = population.size >= safe_size(population, chains)
    given = *_step(population), *chains.theorem.premises, is_large
    first, is_removed = _lost_with_a_score(population)
    known = is_removed, at(_many_are_positive(population), ENTRY, first), population.members()
    kept = follows(given, ~_is_lost(population), *known, _few_are_positive(population, chains))
    best, covers = _covered_by_the_first_layer(population)
    goal = afterwards_covers(population.strings, pooled(ENTRY))
    known = covers, at(kept, ENTRY, best), population.survival()
    return follows((*given, population.in_pool(ENTRY)), goal, *known)


def loses_nothing(population: FixedSize, chains: Chains) -> Theorem:
    """Its premises are that the size is safe, `exceeds_the_reference`, and those of the chains."""
    strings, entries = population.strings, _entries_stay_covered(population, chains)
    given = tuple(p for p in entries.premises if ENTRY not in p.variables)
    place, is_listed = witness(lambda i: is_place(i) & equal(candidate(i), STRING))
    sizes = population.members(), chains.theorem

    def covered(premise: Term, string: Term, entry: Term) -> Theorem:
        known = at(entries, ENTRY, entry), population.pool(entry), is_listed, *sizes
        return follows((*given, premise), afterwards_covers(strings, string), *known)

    members = for_every(covered(has(STRING), STRING, place), STRING)
    born = covered(between(1, BIRTH, population.births), offspring(BIRTH), SIZE + BIRTH)
    born = at(born, BIRTH, ONE) if population.births is ONE else for_every(born, BIRTH)
    return follows(given, nothing_is_lost(strings, population.births), members, born)
