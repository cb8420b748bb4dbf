"""Noticing a run that goes on far longer than it should."""

import warnings
from collections.abc import Callable
from threading import Lock
from time import monotonic

from semo_verify._base.errors import LongRunWarning
from semo_verify.simulation.chunks import Job
from semo_verify.simulation.tracks import View

Tell = Callable[[str], None]

_SECONDS_BETWEEN_LOOKS = 0.25
_SECONDS_IDLE, _SECONDS_IN_ALL = 5.0, 60.0


def warning_once() -> Tell:
    """A function that warns on its first call, from whichever thread."""
    has_warned = Lock()

    def tell(message: str) -> None:
        if has_warned.acquire(blocking=False):
            warnings.warn(message, LongRunWarning, stacklevel=1)

    return tell


class Stopwatch:
    """Times the runs of one worker. It never changes their course."""

    def __init__(self, job: Job, tell: Tell | None) -> None:
        self._job, self._tell = job, tell if job.seeks_goal else None
        self._index = -1
        self._began = self._looked = self._progressed = 0.0
        self._seen: set[object] = set()

    def look(self, index: int, generations: int, view: View) -> None:
        """A run's clock starts at the first look, so compiling does not count."""
        now = monotonic()
        if index != self._index:
            self._index, self._seen = index, set()
            self._began = self._looked = self._progressed = now
        if not self._tell or now < self._looked + _SECONDS_BETWEEN_LOOKS:
            return
        self._looked = now
        if new := {view.covered, *view.points} - self._seen:
            self._seen |= new
            self._progressed = now
        age, idle = now - self._began, now - self._progressed
        is_long = idle > max(_SECONDS_IDLE, age / 2) or age > _SECONDS_IN_ALL
        ends_soon = self._job.budget is not None and 10 * generations >= self._job.budget
        if is_long and not ends_soon:
            self._tell(
                f"a run of {self._job.setting} has not ended after {generations:,} generations "
                f"and {age:.0f} s, and may never end; --budget (budget=...) stops such runs"
            )
            self._tell = None
