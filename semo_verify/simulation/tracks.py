"""What is noted along a run. An engine shows a track each population with new fitness values."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from semo_verify.model.dominance import Point


class View(Protocol):
    @property
    def points(self) -> Sequence[Point]:
        """The distinct non-dominated fitness values."""

    @property
    def covered(self) -> int:
        """How many of them are on the front."""


class Track:
    needs_points = True
    looks_off_the_front = True
    needs_every_change = True
    outlasts_the_goal = False

    def see(self, time: int, view: View) -> None:
        raise NotImplementedError

    def result(self) -> Any:
        raise NotImplementedError


class Records(Track):
    """Each time at which more of the front is covered than ever before, with that number."""

    needs_points = looks_off_the_front = False

    def __init__(self) -> None:
        self._records: list[tuple[int, int]] = []

    def see(self, time: int, view: View) -> None:
        if not self._records or view.covered > self._records[-1][1]:
            self._records.append((time, view.covered))

    def result(self) -> list[tuple[int, int]]:
        return self._records


class LastPoints(Track):
    looks_off_the_front = needs_every_change = False

    def __init__(self) -> None:
        self._points: Sequence[Point] = ()

    def see(self, time: int, view: View) -> None:
        self._points = view.points

    def result(self) -> list[Point]:
        return list(self._points)


class Samples(Track):
    """A quantity at the given generations, in ascending order. The last population lasts."""

    outlasts_the_goal = True

    def __init__(self, quantity: Callable[[Sequence[Point]], float], at: Sequence[int]) -> None:
        self._quantity, self._at = quantity, at
        self._points: Sequence[Point] = ()
        self._values: list[float] = []

    def see(self, time: int, view: View) -> None:
        self._fill(bisect_left(self._at, time))
        self._points = view.points

    def _fill(self, count: int) -> None:
        if count > len(self._values):
            self._values += [self._quantity(self._points)] * (count - len(self._values))

    def result(self) -> list[float]:
        self._fill(len(self._at))
        return self._values
