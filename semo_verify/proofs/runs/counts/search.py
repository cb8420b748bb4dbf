"""Finding plans from a few sizes: the slowest need gets a family of moves, until none is left."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations, product

import numpy as np

from semo_verify._base.deadline import seconds_left
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import ZERO, Term, term
from semo_verify.proofs.runs.counts import families
from semo_verify.proofs.runs.counts.families import Climb, Family, replaced
from semo_verify.proofs.runs.counts.landmarks import landmarks, limit, places, through
from semo_verify.proofs.runs.counts.landscape import Array, Landscape
from semo_verify.proofs.runs.counts.plans import BY_COUNTS, BY_VALUES, Needs, Plan, is_monotone
from semo_verify.proofs.runs.counts.space import Box, Vector, is_in, whole_box

_MOST_FAMILIES = 24
_NEAR = 3
_HEAVIEST = 4
_MOST_WEIGHTED_BLOCKS = 3
_TOLERATED, _NEGLIGIBLE = math.log(1.5), math.log(1 / 8)


def plans(samples: Sequence[Landscape], *, is_local: bool) -> Iterator[Plan]:
    """Those that work at all these sizes, the fastest first."""
    for outline in _outlines(samples):
        both = (replace(outline, closeness=closeness) for closeness in (BY_COUNTS, BY_VALUES))
        found = filter(None, (_completed(plan, samples, is_local) for plan in both))
        ranked = sorted(found, key=lambda plan: round(_cost(plan.families, samples[-1]), 1))
        yield from ranked
        for plan in ranked[:1]:
            yield replace(plan, moves=tuple(dict(_unlimited(plan)).values()))


def _unlimited(plan: Plan) -> Iterator[tuple[object, Family]]:
    """Limits that were fitted may be wrong for large n. So let each fixed step start anywhere."""
    strings = plan.strings
    for family in plan.moves:
        if family.kind != "step" or family.distance.variables:
            yield family, family
            continue
        amounts = family.amounts(strings)
        blocks = zip(family.signs, amounts, strings.lengths, family.sources, strict=True)
        sources = tuple(
            (ZERO, length - d) if sign > 0 else (d, length) if sign else ends
            for sign, d, length, ends in blocks
        )
        wide = families.step(strings, sources, family.signs, amounts, is_steady=False)
        yield (sources, family.target), wide


def last_resort(strings: Strings) -> Plan:
    blocks = len(strings.lengths)
    moves = tuple(families.direct(strings, signs) for signs in product((1, -1), repeat=blocks))
    return _anywhere(strings, moves)


def _anywhere(strings: Strings, moves: Sequence[Family] = ()) -> Plan:
    no_climb = Climb((0,) * len(strings.lengths))
    return Plan(strings, no_climb, (whole_box(strings),), BY_COUNTS, tuple(moves))


def _cost(chosen: Sequence[Family], sample: Landscape) -> float:
    """The logarithm of their time at the rate 1/n, but for a factor that all share."""
    costs = [
        sample.number(x.distance) * math.log(sample.n)
        + math.log(max(sample.number(x.total), 1e-300))
        for x in chosen
    ]
    return float(np.logaddexp.reduce(costs))


def _outlines(samples: Sequence[Landscape]) -> Iterator[Plan]:
    """With several blocks, a plan has fewer levels if it keeps to a face, to edges or to a line."""
    strings = samples[0].strings
    directions = list(_directions(len(strings.lengths)))
    for line in (x for x in directions if all(_decides(x, sample) for sample in samples)):
        back = Climb(tuple(-weight for weight in line.weights))
        yield _anywhere(strings, [*line.slides(strings), *back.slides(strings)])
        break
    climbs = [x for x in directions if all(is_monotone(x, sample) for sample in samples)]
    faces = [(climb, (climb.face(strings),)) for climb in climbs]
    edges = [(climb, (*_optimal_edges(samples), climb.face(strings))) for climb in climbs[:1]]
    for climb, region in (x for x in (*faces, *edges) if _holds_the_optima(x[1], samples)):
        yield Plan(strings, climb, region, BY_COUNTS)
        break
    yield _anywhere(strings)


def _directions(blocks: int) -> Iterator[Climb]:
    """Those to the smallest faces come first, and among them those with the least weights."""
    heaviest = _HEAVIEST if blocks <= _MOST_WEIGHTED_BLOCKS else 1
    weights = product(range(-heaviest, heaviest + 1), repeat=blocks) if blocks > 1 else ()
    coprime = (w for w in weights if math.gcd(*w) == 1)
    return map(Climb, sorted(coprime, key=lambda w: (w.count(0), sum(map(abs, w)))))


def _decides(line: Climb, sample: Landscape) -> bool:
    """Whether equal deficits have equal values, and some block can stand for all."""
    deficits = sample.each(line.deficit(sample.strings))
    return 1 in map(abs, line.weights) and bool(sample.covers[deficits[:, None] == deficits].all())


def _holds_the_optima(boxes: Sequence[Box], samples: Sequence[Landscape]) -> bool:
    counts = samples[0].strings.unknowns
    return all(sum(x.each(is_in(box, counts)) for box in boxes)[x.optima].all() for x in samples)  # type: ignore[index]


def _optimal_edges(samples: Sequence[Landscape]) -> Iterator[Box]:
    strings, sample = samples[0].strings, samples[-1]
    for sides in product((-1, 0, 1), repeat=len(strings.lengths)):
        edge = Climb(sides).face(strings)
        if (
            sides.count(0) == 1
            and sample.each(is_in(edge, strings.unknowns))[sample.optima].sum() > 2
        ):
            yield edge


class _Search(Needs):
    """`waits` has the logarithm of the time of each need's fastest new move."""

    def __init__(self, plan: Plan, sample: Landscape) -> None:
        super().__init__(plan, sample)
        for family in plan.moves:
            self.use(family)
        self.waits, self.fastest = np.zeros(self.open.shape), np.zeros(self.open.shape, int)
        for member in np.flatnonzero(self.open.any(axis=1)).tolist():
            seconds_left()
            for reach in _NEAR, _NEAR**2, sample.n:
                targets = np.flatnonzero(sample.flips[member] <= reach)
                are_new = self.are_new(member, targets)
                if are_new.any(axis=0)[self.open[member]].all():
                    break
            waits = np.where(are_new, sample.waits[member, targets][:, None], np.inf)
            self.waits[member], self.fastest[member] = waits.min(0), targets[waits.argmin(0)]

    def slowest(self) -> tuple[int, int]:
        """A member, and the target of its fastest move."""
        need = np.unravel_index(np.where(self.open, self.waits, -1).argmax(), self.open.shape)
        return int(need[0]), int(self.fastest[need])

    def served(self, patch: Box, target: Vector) -> Array:
        """The members in the patch that have an open need for which no move is faster."""
        sample = self.sample
        inside = sample.each(is_in(patch, sample.strings.unknowns))
        targets = np.where(inside, sample.index(target), -1)
        waits = sample.waits[np.arange(len(targets)), targets]
        is_fastest = self.open & (waits[:, None] <= self.waits + 1e-6)
        met = self.met_by(np.where(is_fastest.any(axis=1), targets, -1))
        members = np.flatnonzero((met & is_fastest).any(axis=1))
        return _cluster(sample, members, waits) if len(members) else members


def _cluster(sample: Landscape, members: Array, waits: Array) -> Array:
    """The counts of the slowest member, and of those that no wide gap parts from it."""
    is_near = sample.flips[np.ix_(members, members)] <= sample.n / 3
    joined = is_near[waits[members].argmax()]
    while (wider := is_near[joined].any(axis=0)).sum() > joined.sum():
        joined = wider
    return sample.points[members[joined]]


def _completed(plan: Plan, samples: Sequence[Landscape], is_local: bool) -> Plan | None:
    searches = [_Search(plan, sample) for sample in samples]
    while unfinished := [search for search in searches if search.open.any()]:
        seconds_left()
        family = _best(plan, searches, unfinished[-1], is_local)
        if family is None or len(plan.moves) == _MOST_FAMILIES:
            return None
        plan = replace(plan, moves=(*plan.moves, family))
        for search in searches:
            search.use(family)
    return plan


def _best(plan: Plan, searches: Sequence[_Search], one: _Search, is_local: bool) -> Family | None:
    """Of the families for one size's slowest need that add little time, the most useful.

    Among equals the first wins, which has the plainest formula.
    """
    sample, (member, target) = one.sample, one.slowest()
    if is_local and sample.flips[member, target] > 1:
        return None
    patch = next(x for x in plan.region if sample.each(is_in(x, plan.strings.unknowns))[member])
    move = sample.points[member], sample.points[target]
    found = {
        family: uses
        for family, uses in _candidates(searches, sample, patch, *move)
        if all(x.sample.number(family.is_sound(plan.strings)) for x in searches)
    }
    if not found:
        return None
    negligible = _cost(plan.moves, sample) + _NEGLIGIBLE
    costs = {family: max(_cost([family], sample), negligible) for family in found}
    affordable = min(costs.values()) + _TOLERATED
    cheap = (family for family in found if costs[family] <= affordable)
    return max(cheap, key=lambda family: (found[family], -round(costs[family], 6)))


def _candidates(
    searches: Sequence[_Search], sample: Landscape, patch: Box, old: Array, new: Array
) -> Iterator[tuple[Family, int]]:
    """Families that have this move, each with the number of members that it serves."""
    strings, signs = sample.strings, tuple(map(int, np.sign(new - old)))
    amounts = tuple(term(int(x)) for x in abs(new - old))
    block, *others = map(int, np.flatnonzero(signs))
    is_long = not others and amounts[block].value > 1
    marks = places(strings, block)
    widths = [a - b for a, b in permutations(landmarks(strings, block), 2)] if is_long else []
    for amount in through(widths, sample, int(amounts[block].value)):
        varied = replaced(amounts, block, amount)
        target = tuple(c + s * a for c, s, a in zip(strings.unknowns, signs, varied, strict=True))
        for sources, uses in _sources(searches, patch, target):
            for is_steady in False, True:
                yield families.step(strings, sources, signs, varied, is_steady=is_steady), uses
    for landmark in through(marks, sample, int(new[block])) if is_long else ():
        target = replaced(strings.unknowns, block, landmark)
        side = (ZERO, landmark) if signs[block] > 0 else (landmark, strings.lengths[block])
        for sources, uses in _sources(searches, replaced(patch, block, side), target):
            leap = families.leap(strings, sources, block, signs[block], landmark)
            if _loses_no_order(leap, landmark, strings.lengths[block]):
                yield leap, uses


def _loses_no_order(leap: Family, landmark: Term, length: Term) -> bool:
    """A leap counts one way, though a short one to the middle of a block has very many."""
    return bool(leap.distance.variables) or landmark in (ZERO, length)


def _sources(searches: Sequence[_Search], patch: Box, target: Vector) -> Iterator[tuple[Box, int]]:
    """A box around the members that the move serves, if there are any."""
    served = {x.sample: points for x in searches if len(points := x.served(patch, target))}
    box = []
    for block, (low, high) in enumerate(patch if served else ()):
        marks = places(searches[0].sample.strings, block)
        lows, highs = ({x: int(end(served[x][:, block])) for x in served} for end in (min, max))
        box.append((low, high) if low is high else (limit(marks, lows, -1), limit(marks, highs, 1)))
    if served:
        yield tuple(box), sum(map(len, served.values()))
