"""The Markov chain of a setting, built by exploring every population that a run can reach."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property, lru_cache, partial
from itertools import chain as concatenated
from itertools import takewhile

import numpy as np

from semo_verify._base.errors import InputError
from semo_verify._base.progress import task
from semo_verify.markov.building.lumping import Space
from semo_verify.markov.building.parents import weights_of
from semo_verify.markov.moments import Moments
from semo_verify.model.dominance import Point
from semo_verify.model.goals import Goal
from semo_verify.model.populations.population import Population, survivors
from semo_verify.model.setting import Setting

State = tuple[int, ...]
Row = tuple[dict[State, int], int]
"""The weight of each other state, and the weight of all, with that of staying."""
Step = Callable[[State, tuple[Point, ...]], Row]
Fate = tuple[list[int], list[int]] | None


class Stepper:
    """Mutation and survival: from a state (its members' lumps, in ascending f1) to the next ones.

    With `mirrored`, a state stands for its mirror image too. With `pruned`, it holds only the
    members that may be parents. The selector and the measure of `setting` play no part.
    """

    def __init__(self, space: Space, *, mirrored: bool = False, pruned: bool = False) -> None:
        self.space, self.setting = space, space.setting
        self.mirrored, self.pruned = mirrored, pruned
        # Where the fitness tells the lump, a replacement changes nothing.
        self._equal = "keep" if space.tells_lump else self.setting.equal
        self.is_acyclic = self._equal == "keep"  # Then every move adds to the dominated area.
        self._fates = lru_cache(maxsize=65_536)(self._known_fates)

    def points(self, state: State) -> tuple[Point, ...]:
        return tuple(map(self.space.point, state))

    def state_of(self, population: Population) -> State:
        return tuple(self.space.lump_of(x.bits) for x in population)

    def initial(self) -> Iterator[tuple[State, Fraction]]:
        return (((lump,), chance) for lump, chance in self.space.initial())

    def population(self, state: State) -> Population:
        members = tuple(map(self.space.individual, state))
        return Population(self.setting.problem, self.space.n, members)

    def under(self, setting: Setting) -> Step:
        """A whole generation, with this setting's selection."""
        choose = lru_cache(maxsize=65_536)(partial(parents_of, setting))

        def step(state: State, points: tuple[Point, ...]) -> Row:
            parents = choose(points)
            return self.moves(state, parents), self.space.total * sum(w for _, w in parents)

        return step

    def canonical(self, state: State) -> State:
        return min(state, tuple(map(self.space.mirror, state[::-1]))) if self.mirrored else state

    def moves(self, state: State, parents: Sequence[tuple[int, int]]) -> dict[State, int]:
        """The weight of each other state, out of `space.total` times the parents' weights."""
        points, space = self.points(state), self.space
        fates = self._fates(points)
        accepted: dict[int, int] = defaultdict(int)
        for position, weight in parents:
            for point, offspring in space.row(state[position]).items():
                if point not in fates:
                    fates[point] = self._fate(points, point)
                if fates[point]:
                    for lump, chance in offspring:
                        accepted[lump] += weight * chance
        moves: dict[State, int] = defaultdict(int)
        member = state.__getitem__
        for lump, weight in accepted.items():
            left, right = fates[space.point(lump)] or ((), ())
            moves[self.canonical((*map(member, left), lump, *map(member, right)))] += weight
        moves.pop(state, None)
        return moves

    def _known_fates(self, points: tuple[Point, ...]) -> dict[Point, Fate]:
        return dict.fromkeys(points) if self._equal == "keep" else {}

    def _fate(self, points: tuple[Point, ...], offspring: Point) -> Fate:
        """The positions that stay on either side of an offspring, or None if it has no effect."""
        staying = survivors(points, offspring, self._equal)
        if staying is None:
            return None
        if self.pruned:
            eligible = self.setting.eligible([*(points[i] for i in staying), offspring])
            if eligible[-1] != len(staying):
                return None
            staying = [staying[i] for i in eligible[:-1]]
        left = [i for i in staying if points[i] < offspring]
        return left, staying[len(left) :]


class SharedStepper(Stepper):
    """Remembers where each parent leads, for small chains that differ only in their selection."""

    def __init__(self, space: Space, *, mirrored: bool = False, pruned: bool = False) -> None:
        super().__init__(space, mirrored=mirrored, pruned=pruned)
        self._points = cache(super().points)
        self._moves_from = cache(self._moves_of_one)

    def points(self, state: State) -> tuple[Point, ...]:
        return self._points(state)

    def moves(self, state: State, parents: Sequence[tuple[int, int]]) -> dict[State, int]:
        moves: dict[State, int] = {}
        for position, weight in parents:
            for other, chance in self._moves_from(state, position):
                moves[other] = moves.get(other, 0) + weight * chance
        return moves

    def _moves_of_one(self, state: State, position: int) -> tuple[tuple[State, int], ...]:
        return tuple(super().moves(state, [(position, 1)]).items())


def parents_of(setting: Setting, points: tuple[Point, ...]) -> list[tuple[int, int]]:
    """Each position that can be chosen, with its weight."""
    eligible = setting.eligible(points)
    scored = points if len(eligible) == len(points) else tuple(points[i] for i in eligible)
    weights = weights_of(setting, scored)
    return [(i, weight) for i, weight in zip(eligible, weights, strict=True) if weight]


@dataclass
class Chain:
    """State s goes to t with probability moves[s][t] / totals[s], and otherwise stays.

    `entries` gives the states where the chain begins, with the moments of the time until then.
    """

    stepper: Stepper
    states: list[State] = field(default_factory=list)
    moves: list[dict[int, int]] = field(default_factory=list)
    totals: list[int] = field(default_factory=list)
    done: list[bool] = field(default_factory=list)
    entries: list[tuple[int, Moments]] = field(default_factory=list)
    numbers: dict[State, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.states)

    def number(self, state: State) -> int:
        if state not in self.numbers:
            self.numbers[state] = len(self.states)
            self.states.append(state)
        return self.numbers[state]

    def population(self, number: int) -> Population:
        """One of the populations that a state stands for."""
        return self.stepper.population(self.states[number])

    def row(self, state: int) -> dict[int, int]:
        """The moves of a state, with the weight of staying if that is not zero."""
        staying = self.totals[state] - sum(self.moves[state].values())
        return self.moves[state] | ({state: staying} if staying else {})

    @cached_property
    def blocks(self) -> list[list[int]]:
        """The strongly connected components, each after all those that it can reach."""
        if self.stepper.is_acyclic:
            return [[state] for state in _last_first(self.moves)]
        labels = self._component_labels()
        members: list[list[int]] = [[] for _ in range(max(labels) + 1)]
        later: list[set[int]] = [set() for _ in members]
        for state, label in enumerate(labels):
            members[label].append(state)
            later[label].update(map(labels.__getitem__, self.moves[state]))
            later[label].discard(label)
        return [members[label] for label in _last_first(later)]

    def _component_labels(self) -> list[int]:
        from scipy.sparse import csgraph, csr_array

        targets = np.fromiter(concatenated.from_iterable(self.moves), np.int32)
        starts = np.cumsum([0, *map(len, self.moves)], dtype=np.int32)
        graph = csr_array((np.ones(len(targets)), targets, starts), shape=(len(self), len(self)))
        return list(csgraph.connected_components(graph, connection="strong")[1].tolist())

    @cached_property
    def can_finish(self) -> list[bool]:
        """Whether each state has a path to success."""
        able = list(self.done)
        for block in self.blocks:
            if any(able[t] for s in block for t in self.moves[s]):
                for state in block:
                    able[state] = True
        return able


def _last_first(later: Sequence[Collection[int]]) -> list[int]:
    """The nodes of a graph without cycles, by the length of the longest path from each."""
    earlier: list[list[int]] = [[] for _ in later]
    for node, targets in enumerate(later):
        for target in targets:
            earlier[target].append(node)
    waiting = list(map(len, later))
    order = [node for node, count in enumerate(waiting) if not count]
    for node in order:
        for source in earlier[node]:
            waiting[source] -= 1
            if not waiting[source]:
                order.append(source)
    if len(order) < len(later):
        raise InputError("the chain has a cycle, which the problem's blocks should rule out")
    return order


def explore(
    setting: Setting,
    stepper: Stepper,
    entries: Iterable[tuple[State, Moments]],
    goal: Goal,
    most: float,
) -> Chain:
    """The chain of all states that can be reached from `entries`, in breadth-first order.

    It is left unfinished once it has more than `most` states.
    """
    chain, step = Chain(stepper), stepper.under(setting)
    chain.entries = [(chain.number(stepper.canonical(state)), time) for state, time in entries]
    with task("exploring populations") as advance:
        for state in takewhile(lambda _: len(chain) <= most, chain.states):
            points = stepper.points(state)
            stops = goal.stops(points)
            moves, total = ({}, 1) if stops else step(state, points)
            chain.moves.append({chain.number(other): weight for other, weight in moves.items()})
            chain.totals.append(total)
            chain.done.append(stops and goal.succeeds(points))
            advance(1)
    return chain
