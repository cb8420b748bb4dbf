"""A population of any size for z3, known only through a few members and their neighbours.

Why a proof about these terms is one about every population: a member's score and whether it is
good depend only on n, the member, its two neighbours and the two ends. Name some members of any
real population, and read those values off it. They satisfy `structure`, and the terms then equal
what the model computes; `describes` checks exactly this. So if no values violate a statement, no
population does. Conversely, the points that a solution mentions are a population.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from itertools import combinations, permutations
from typing import Any, NamedTuple

import z3

from semo_verify._base.errors import one_of
from semo_verify.model import measures
from semo_verify.model.population import Population
from semo_verify.model.problems import Point, lotz, lotz_string
from semo_verify.model.snapshot import Snapshot

SHAPES = {
    "any": "every population of OneMinMax and LOTZ",
    "front": "every population on the front",
    "interval": "every interval of the front",
}


@dataclass(frozen=True, eq=False)
class SymbolicScore:
    """`value`, or infinity. All scores of one population have the same positive `divisor`."""

    infinite: Any
    value: Any
    divisor: Any

    def __lt__(self, other: "SymbolicScore") -> Any:
        return z3.And(z3.Not(self.infinite), z3.Or(other.infinite, self.value < other.value))

    def __le__(self, other: "SymbolicScore") -> Any:
        return z3.Not(other < self)

    def __eq__(self, other: object) -> Any:
        """With another score, or with a number or term."""
        if isinstance(other, SymbolicScore):
            return z3.And(self <= other, other <= self)
        return z3.And(z3.Not(self.infinite), self.value == other * self.divisor)

    def __ne__(self, other: object) -> Any:
        return z3.Not(self == other)


class _Neighbour(NamedTuple):
    exists: Any
    point: Point


class SymbolicMember:
    """Its attributes are z3 terms. Two members with different names may be the same individual."""

    def __init__(self, population: "SymbolicPopulation", name: str) -> None:
        self._population, self.name = population, name
        self.f1, self.f2 = self.point = _point(name)
        self._left, self._right = (
            _Neighbour(z3.Bool(f"{name}.has_{side}"), _point(f"{name}.{side}"))
            for side in ("left", "right")
        )
        self._mentioned = _Neighbour(z3.BoolVal(True), self.point), self._left, self._right
        self.on_front = self.f1 + self.f2 == population.n
        self.extreme = z3.And(self.on_front, z3.Or(self.f1 == 0, self.f2 == 0))
        self.is_end = z3.Not(z3.And(self._left.exists, self._right.exists))
        lacks_left = z3.And(self.f1 > 0, z3.Not(self._touches(self._left, -1)))
        lacks_right = z3.And(self.f2 > 0, z3.Not(self._touches(self._right, 1)))
        self.good = z3.And(self.on_front, z3.Or(lacks_left, lacks_right))
        self.bad = z3.And(self.on_front, z3.Not(self.good))

    def _touches(self, neighbour: _Neighbour, step: int) -> Any:
        return z3.And(neighbour.exists, _same(neighbour.point, (self.f1 + step, self.f2 - step)))

    @cached_property
    def score(self) -> SymbolicScore:
        """The model's own formula, run on the terms."""
        population, sides = self._population, (self._left, self._right)
        if population.measure == "cdc":
            ends = population.first.point, population.last.point
            distance = measures.crowding(self._left.point, self._right.point, *ends)
            return SymbolicScore(self.is_end, *distance)
        left, right = (
            (z3.If(exists, f1, population.r1), z3.If(exists, f2, population.r2))
            for exists, (f1, f2) in sides
        )
        return SymbolicScore(
            z3.BoolVal(False), measures.box_area(left, self.point, right), z3.IntVal(1)
        )


class SymbolicPopulation:
    """A population under "hvc" with a real reference point (r1, r2), or under "cdc".

    Its `shape` is "any" (members may be off the front of LOTZ), "front" or "interval". `first` and
    `last` have the least and the greatest f1.
    """

    def __init__(self, measure: str, shape: str = "front") -> None:
        self.measure = one_of("measure", measure, ("hvc", "cdc"))
        self.shape = one_of("shape", shape, SHAPES)
        self.n, self.r1, self.r2 = z3.Int("n"), z3.Real("r1"), z3.Real("r2")
        self._members: dict[str, SymbolicMember] = {}
        self.first, self.last = self.member("first"), self.member("last")

    def member(self, name: str) -> SymbolicMember:
        """Any one member."""
        if name not in self._members:
            self._members[name] = SymbolicMember(self, name)
            vars(self).pop("structure", None)
        return self._members[name]

    @cached_property
    def structure(self) -> Any:
        """What is true of the named members in every population of this shape."""
        members, first, last = list(self._members.values()), self.first, self.last
        mentioned = [item for x in members for item in x._mentioned]
        facts = [self.n >= 1, self.r1 < first.f1, self.r2 < last.f2]
        facts += [z3.Not(first._left.exists), z3.Not(last._right.exists)]
        facts += [z3.Implies(exists, self._is_fitness(point)) for exists, point in mentioned]
        for (a_exists, a), (b_exists, b) in combinations(mentioned, 2):
            apart = z3.Or(_same(a, b), _is_left_of(a, b), _is_left_of(b, a))
            facts.append(z3.Implies(z3.And(a_exists, b_exists), apart))
        for x in members:
            facts += self._neighbourly(x, mentioned)
        for x, y in permutations(members, 2):  # Implied, but it spares the solver a search.
            facts.append(z3.Implies(x.f1 == y.f1, x._left.exists == y._left.exists))
        return z3.And(facts)

    def _is_fitness(self, point: Point) -> Any:
        total = point[0] + point[1]
        off_front = self.shape == "any" and total <= self.n - 2
        return z3.And(point[0] >= 0, point[1] >= 0, z3.Or(total == self.n, off_front))

    def _neighbourly(self, x: SymbolicMember, mentioned: list[_Neighbour]) -> list[Any]:
        """Each neighbour is on its side, and nothing lies between it and the member."""
        facts = []
        for neighbour, step in (x._left, -1), (x._right, 1):
            distance = step * (neighbour.point[0] - x.f1)
            is_beside = distance == 1 if self.shape == "interval" else distance >= 1
            facts.append(z3.Implies(neighbour.exists, is_beside))
            for exists, (f1, _) in mentioned:
                is_beyond = z3.And(neighbour.exists, step * (f1 - x.f1) >= distance)
                facts.append(z3.Implies(z3.And(exists, step * (f1 - x.f1) > 0), is_beyond))
        return facts

    def describes(self, snapshot: Snapshot, *facts: Any, **positions: int) -> bool:
        """Whether the terms agree with the model, when each name stands for that position.

        Any further `facts` must be true there too.
        """
        places = {"first": 0, "last": snapshot.mu - 1} | positions
        values = self._values_in(snapshot, places)

        def holds(fact: Any) -> bool:
            return bool(z3.is_true(values.eval(fact)))

        def agrees(x: SymbolicMember, k: int) -> bool:
            population, score = snapshot.population, x.score
            actual = population.members[k]
            flags = (
                population.good[k],
                population.is_extreme(actual),
                actual.point in population.front,
            )
            if flags != (holds(x.good), holds(x.extreme), holds(x.on_front)):
                return False
            if holds(score.infinite):
                return snapshot.scores[k] == math.inf
            value, divisor = (_number(values, term) for term in (score.value, score.divisor))
            return divisor > 0 and snapshot.scores[k] == value / divisor

        is_met = all(map(holds, [self.structure, *facts]))
        return is_met and all(agrees(self._members[name], k) for name, k in places.items())

    def _values_in(self, snapshot: Snapshot, places: dict[str, int]) -> Any:
        points, measure, values = snapshot.population.points, snapshot.measure, z3.Model()
        reference = measure if isinstance(measure, measures.Hypervolume) else measures.hvc()
        values.update_value(self.n, _whole(snapshot.n))
        values.update_value(self.r1, z3.RealVal(str(reference.r1)))
        values.update_value(self.r2, z3.RealVal(str(reference.r2)))
        for name, k in places.items():
            for step, (exists, point) in zip(
                (0, -1, 1), self._members[name]._mentioned, strict=True
            ):
                if step:
                    values.update_value(exists, z3.BoolVal(0 <= k + step < len(points)))
                for variable, value in zip(point, points[(k + step) % len(points)], strict=True):
                    values.update_value(variable, _whole(value))
        return values

    def _realised(self, model: Any, selector: object) -> tuple[Snapshot, dict[str, int]]:
        """The population that a solution stands for, and the position of each named member."""
        number = partial(_number, model)
        n = int(number(self.n))
        points = {
            (int(number(f1)), int(number(f2)))
            for x in self._members.values()
            for exists, (f1, f2) in x._mentioned
            if z3.is_true(model.eval(exists, model_completion=True))
        }
        if self.shape == "interval":
            points = {(f1, n - f1) for f1 in range(min(points)[0], max(points)[0] + 1)}
        population = Population.of(lotz, [lotz_string(n, *point) for point in points])
        measure = measures.hvc(number(self.r1), number(self.r2)) if self.measure == "hvc" else "cdc"
        positions = {
            name: population.f1.index(int(number(x.f1))) for name, x in self._members.items()
        }
        return Snapshot(population, measure, selector), positions


_whole = lru_cache(maxsize=1024)(z3.IntVal)


def _number(model: Any, term: Any) -> Fraction:
    return Fraction(model.eval(term, model_completion=True).as_string())


def _point(name: str) -> Point:
    return z3.Int(f"{name}.f1"), z3.Int(f"{name}.f2")


def _same(a: Point, b: Point) -> Any:
    return z3.And(a[0] == b[0], a[1] == b[1])


def _is_left_of(a: Point, b: Point) -> Any:
    return z3.And(a[0] < b[0], a[1] > b[1])
