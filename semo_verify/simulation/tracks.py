"""What is noted along a run. An engine shows a track each population with new fitness values."""

from collections.abc import Sequence
from typing import Any, Protocol

from semo_verify.model.problems import Point


class View(Protocol):
    @property
    def points(self) -> Sequence[Point]:
        """The distinct non-dominated fitness values."""

    @property
    def covered(self) -> int:
        """How many of them are on the front."""


class Track:
    def see(self, time: int, view: View) -> None:
        raise NotImplementedError

    def result(self) -> Any:
        raise NotImplementedError


class Records(Track):
    """Each time at which more of the front is covered than ever before, with that number."""

    def __init__(self) -> None:
        self._records: list[tuple[int, int]] = []

    def see(self, time: int, view: View) -> None:
        if not self._records or view.covered > self._records[-1][1]:
            self._records.append((time, view.covered))

    def result(self) -> list[tuple[int, int]]:
        return self._records
