"""The moments at which the clock can stop."""

import math
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

from semo_verify._base.errors import InputError, one_of
from semo_verify.model.dominance import Point, weakly_dominates
from semo_verify.model.names import OWN_HINT, is_name, own_part
from semo_verify.model.parts.own import OwnGoal
from semo_verify.model.problems.problem import front_of
from semo_verify.model.setting import Setting, as_setting
from semo_verify.model.terms import evaluate, term, term_text

Until = str | Callable[[list[Point]], Any]
GOALS = {
    "covered": "to cover the front",
    "front": "to reach the front",
    "extremes": "to find both extremes",
    "share(X)": "to cover a share of {} of the front",
    "interval(X)": "to leave no empty interval longer than {}",
    "epsilon(X)": "to approximate the front within {}",
}


class Goal:
    """A condition on the distinct non-dominated values: one of `GOALS`, or the user's own.

    `until` is "covered", "front", "extremes", "share", "interval", "epsilon" or "own". With
    `gap_within`, only a stop that leaves a gap with f1 in that range counts as a success.
    """

    def __init__(
        self, setting: Setting, until: Until = "covered", gap_within: tuple[int, int] | None = None
    ) -> None:
        self._setting, self.gap_within = as_setting(setting), gap_within
        self.own = None if is_name(until) else own_part(OwnGoal, until)
        self.amount: Any
        self.until, self.amount = ("own", 0) if self.own else _read(str(until), setting.n)
        if self.until in ("extremes", "interval") and setting.objectives > 2:
            raise InputError(f"the goal {until} needs two objectives, not {setting.objectives}")
        if gap_within is not None and gap_within[0] > gap_within[1]:
            raise InputError(f"the range {gap_within} holds no value of f1")

    def __str__(self) -> str:
        if self.own or self.until in GOALS:
            return str(self.own or self.until)
        return f"{self.until}({term_text(self.amount)})"

    @property
    def phrase(self) -> str:
        if self.own:
            return f"until {self.own}"
        return GOALS.get(self.until) or GOALS[f"{self.until}(X)"].format(term_text(self.amount))

    @cached_property
    def _front(self) -> frozenset[Point]:
        return front_of(self._setting.problem, self._setting.n)

    @cached_property
    def _ends(self) -> tuple[Point, Point]:
        return min(self._front), max(self._front)

    @cached_property
    def needed(self) -> int | None:
        """The number of points of the front that it takes, if nothing else counts."""
        if self.until == "share":
            return math.ceil(Fraction(self.amount) * len(self._front))
        return len(self._front) if self.until == "covered" else {"front": 1}.get(self.until)

    @property
    def sees_only_the_front(self) -> bool:
        """Whether it needs a point of the front, and members off the front make no difference."""
        return self.until not in ("epsilon", "own")

    @property
    def is_symmetric(self) -> bool:
        """Whether a population of a benchmark and its mirror image succeed alike."""
        even = self.gap_within is None or sum(self.gap_within) == sum(self._ends[0])
        return even and not self.own

    @property
    def least_size(self) -> int:
        """No population with fewer distinct values meets it."""
        if not self.sees_only_the_front:
            return 1
        least, most = (end[0] for end in self._ends)
        steps: int = math.ceil((most - least) / (self.amount or most - least or 1))
        return self.needed or steps + 1

    @property
    def is_impossible(self) -> bool:
        """Whether the population is too small ever to meet it."""
        size = self._setting.size
        return size is not None and size < self.least_size

    @property
    def impossibility(self) -> str:
        return f"No run ever finishes: a size of {self._setting.size} is too small {self.phrase}."

    def stops(self, points: Sequence[Point]) -> bool:
        if (needed := self.needed) is not None:
            return len(points) >= needed and len(self._front.intersection(points)) >= needed
        if self.own:
            return self.own(points)
        if self.until == "epsilon":
            lifted = [tuple(f + self.amount for f in point) for point in points]
            return all(any(weakly_dominates(x, y) for x in lifted) for y in self._front)
        if (points[0], points[-1]) != self._ends:
            return False
        present = (point[0] for point in points if point in self._front)
        return self.until == "extremes" or all(b - a <= self.amount for a, b in pairwise(present))

    def succeeds(self, points: Sequence[Point]) -> bool:
        if self.gap_within is None or not self.stops(points):
            return self.stops(points)
        low, high = self.gap_within
        return any(low <= f1 <= high for f1, _ in self._front.difference(points))


def _read(text: str, n: int) -> tuple[str, Any]:
    match = re.fullmatch(r"(share|interval|epsilon)\((.*)\)", text.strip().lower())
    if not match:
        return one_of("goal", text, GOALS, hint=OWN_HINT), 0
    name, amount = match[1], evaluate(term(match[2]), n)
    if not (0 < amount <= 1 if name == "share" else amount > 0 or (name, amount) == ("epsilon", 0)):
        limits = {"share": "above 0 and at most 1", "interval": "above 0", "epsilon": "at least 0"}
        raise InputError(f"the amount of the goal {name} must be {limits[name]}, not {amount}")
    return name, amount


def never(points: Sequence[Point]) -> bool:
    return False
