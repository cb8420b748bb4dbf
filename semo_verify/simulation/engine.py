"""What the driver and Python need of a compiled engine, with the memory that it works in."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from semo_verify._compiled.callback import Callback
from semo_verify._compiled.jit import Floats, Ints
from semo_verify._compiled.ranks import make_ranks
from semo_verify.model.dominance import Point
from semo_verify.model.parts import selectors
from semo_verify.model.problems.block_counts import Bits
from semo_verify.simulation.chunks import Job
from semo_verify.simulation.kernels import selection
from semo_verify.simulation.kernels.population import RUN, Members

_RULES: dict[object, int] = {
    selectors.power_law: selection.SUMMED,
    selectors.harmonic: selection.SUMMED,
    selectors.exponential: selection.EXPONENTIAL,
    selectors.tournament: selection.TOURNAMENT,
    selectors.hdc: selection.HDC,
    selectors.nmuar: selection.NMUAR,
}


class Engine:
    """`kernel` is the value that the driver runs. The other attributes are those of its `Batch`."""

    kernel: Any
    members: Members
    selection: selection.Selection
    needs_chances = True
    knows_extremes = False
    is_local = False
    watches_for_traps = False
    work_per_event = 16

    def __init__(self, job: Job, capacity: int) -> None:
        self.job, self.setting, self.capacity = job, job.setting, capacity
        self.state = np.zeros(1, RUN)
        self.run = self.state[0]
        self.callbacks: list[Callback] = []

    @staticmethod
    def serves(job: Job) -> bool:
        raise NotImplementedError

    @property
    def points(self) -> Sequence[Point]:
        """The distinct non-dominated values of the present population."""
        raise NotImplementedError

    @property
    def covered(self) -> int:
        return int(self.run["covered"])

    def candidates(self) -> Sequence[Point]:
        """The values whose chances are asked for."""
        raise NotImplementedError

    def key_of_candidates(self) -> bytes:
        """Equal keys mean equal chances."""
        raise NotImplementedError

    def strings(self) -> list[Bits]:
        """The members, for an engine that `watches_for_traps`."""
        raise NotImplementedError

    def explain_fault(self) -> None:
        """Raise the error that stopped the kernel."""
        for callback in self.callbacks:
            callback.check()

    def _ints(self) -> Ints:
        return np.zeros(self.capacity, np.int64)

    def _floats(self) -> Floats:
        return np.zeros(self.capacity)

    def _make_selection(self, span: int, *, restricts: bool) -> Any:
        """`span` bounds the values that the kernel scores, and their differences."""
        selector, sums = self.setting.selector, self._floats()
        ranks = make_ranks(self.setting, self.capacity, span)
        if ranks is None or selector not in _RULES:
            return selection.Selection(selection.Unranked(selector != selectors.uniform), restricts)
        if isinstance(selector, selectors.PowerLaw):
            sums[1:] = np.cumsum(np.arange(1.0, len(sums)) ** -selector.exponent)
        scheme = selection.ByRank(_RULES[selector], sums, ranks)
        return selection.Selection(scheme, restricts)
