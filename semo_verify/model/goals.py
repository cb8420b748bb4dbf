"""The moments at which the clock can stop."""

from collections.abc import Sequence
from functools import cached_property

from semo_verify._base.errors import InputError, one_of
from semo_verify.model.problems import Point, front_of
from semo_verify.model.setting import Setting, as_setting

GOALS = {
    "covered": "to cover the front",
    "front": "to reach the front",
    "extremes": "to find both extremes",
}


class Goal:
    """Stop when the front is covered, when it is first reached, or when both ends are found.

    With `gap_within`, only a stop that leaves a gap with f1 in that range counts as a success.
    """

    def __init__(
        self, setting: Setting, until: str = "covered", gap_within: tuple[int, int] | None = None
    ) -> None:
        self.until = one_of("goal", until, GOALS)
        self.gap_within = gap_within
        self._setting = as_setting(setting)
        if gap_within is not None and gap_within[0] > gap_within[1]:
            raise InputError(f"the range {gap_within} holds no value of f1")

    @cached_property
    def _front(self) -> frozenset[Point]:
        return front_of(self._setting.problem, self._setting.n)

    @cached_property
    def _ends(self) -> tuple[Point, Point]:
        return min(self._front), max(self._front)

    @property
    def is_symmetric(self) -> bool:
        """Whether a population and its mirror image succeed alike."""
        return self.gap_within is None or sum(self.gap_within) == sum(self._ends[0])

    def stops(self, points: Sequence[Point]) -> bool:
        if self.until == "front":
            return not self._front.isdisjoint(points)
        if self.until == "extremes":
            return (points[0], points[-1]) == self._ends
        return len(points) == len(self._front) and self._front.issuperset(points)

    def succeeds(self, points: Sequence[Point]) -> bool:
        if self.gap_within is None or not self.stops(points):
            return self.stops(points)
        low, high = self.gap_within
        return any(low <= f1 <= high for f1, _ in self._front.difference(points))
