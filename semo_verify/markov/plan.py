"""Which chain answers a question, how large it is, and whether that is within reach."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from flint import fmpq

from semo_verify._base.errors import LimitError
from semo_verify.markov.approach import arrivals
from semo_verify.markov.chain import Chain, State, Stepper, explore
from semo_verify.markov.moments import Moments
from semo_verify.markov.spaces import Counts, Lengths, Space, Strings
from semo_verify.model.goals import Goal
from semo_verify.model.measures import Hypervolume
from semo_verify.model.mutation import Bitwise
from semo_verify.model.population import Population
from semo_verify.model.problems import Benchmark, Point, all_strings, lotz, oneminmax
from semo_verify.model.selectors import uniform
from semo_verify.model.setting import Setting

# The most populations that each kind of chain takes by default: (in fractions, in floats).
REACH = {
    "intervals": (12_000, 50_000),
    "sets of fitness values": (17_000, 140_000),
    "whole strings": (2_000, 110_000),
}
MOST_SWEPT_INTERVALS = 2_010_000
MOST_SWEPT_OWN_INTERVALS = 130_000
MOST_SWEPT_SUBSETS = 2**28
_MOST_BLOCK = 128, 4096
_MOST_COUNTED_BITS = 12
_MOST_COUNTED_POINTS = 500


@dataclass(frozen=True)
class Plan:
    """A question, and the smallest valid chain for it. `lump=False` asks for the ground truth."""

    setting: Setting
    goal: Goal
    start: Population | None = None
    lump: bool = True

    def __post_init__(self) -> None:
        if self.start is not None:
            self.setting.check_start(self.start)

    @property
    def by_lengths(self) -> bool:
        """Whether (LO, TZ) will do. A given string off the front has no uniform middle."""
        uniform_middle = self.start is None or self.start.is_on_front
        semo_on_lotz = self.setting.algorithm == "semo" and self.setting.problem == lotz
        return self.lump and semo_on_lotz and uniform_middle

    @property
    def blocks(self) -> tuple[int, ...] | None:
        return self.setting.problem.blocks(self.setting.n) if self.lump else None

    @property
    def pruned(self) -> bool:
        """A member below the greatest f1+f2 is never a parent and never rejects one that is."""
        built_in = isinstance(self.setting.problem, Benchmark)
        return self.lump and built_in and self.setting.algorithm == "modified-gsemo"

    @property
    def mirrored(self) -> bool:
        """Whether swapping the objectives changes nothing."""
        setting, measure = self.setting, self.setting.measure
        even = not isinstance(measure, Hypervolume) or measure.r1 == measure.r2
        fair = setting.selector == uniform or (setting.has_built_in_selection and even)
        built_in = isinstance(setting.problem, Benchmark)
        return self.lump and built_in and fair and self.goal.is_symmetric

    @property
    def kind(self) -> str:
        if self.by_lengths or (self.blocks and len(self.blocks) == 1 and self._is_local):
            return "intervals"
        return "sets of fitness values" if self.blocks or self._stays_on_path else "whole strings"

    @property
    def _is_local(self) -> bool:
        return self.setting.algorithm == "semo"

    @property
    def _stays_on_path(self) -> bool:
        return self.pruned and self.start is not None and self.start.is_on_front

    @property
    def can_sweep(self) -> bool:
        """Whether floats can do without an explored chain."""
        setting, goal = self.setting, self.goal
        if not self.lump or self.start is not None or goal.until != "covered":
            return False
        if self._is_local:
            return setting.problem in (oneminmax, lotz)
        assert isinstance(setting.mutation, Bitwise)
        sure = setting.mutation.rates(setting.n)[0][0] == 1
        return setting.problem == oneminmax and setting.has_built_in_selection and not sure

    def chain(self, *, mirror: bool = True, approach: str | None = None) -> Chain:
        """Explore the chain. `approach` ("exact" or "float") sums up SEMO's way to the front."""
        summed = approach is not None and self.by_lengths and self.start is None
        space = self._space(front_only=summed or self.start is not None)
        entries: list[tuple[State, Moments]]
        if self.start is not None:
            members = self.setting.candidates(self.start) if self.pruned else self.start
            entries = [(tuple(space.kind_of(x.bits) for x in members), Moments(1))]
        elif summed:
            times = arrivals(self.setting.n, exact=approach == "exact")
            entries = [((kind,), time) for kind, time in enumerate(times)]
        else:
            entries = [((k,), Moments(fmpq(*p.as_integer_ratio()))) for k, p in space.initial()]
        stepper = Stepper(space, mirrored=mirror and self.mirrored, pruned=self.pruned)
        return explore(stepper, entries, self.goal)

    def _space(self, *, front_only: bool) -> Space:
        if self.by_lengths:
            return Lengths(self.setting, front_only=front_only)
        return Counts(self.setting, self.blocks) if self.blocks else Strings(self.setting)

    def fits(self, *, exact: bool, swept: bool = False) -> bool:
        populations, block = self.size
        if swept and not exact and self.can_sweep:
            own = not self.setting.has_built_in_selection
            intervals = MOST_SWEPT_OWN_INTERVALS if own else MOST_SWEPT_INTERVALS
            return populations <= (intervals if self._is_local else MOST_SWEPT_SUBSETS)
        return populations <= REACH[self.kind][not exact] and block <= _MOST_BLOCK[not exact]

    def check_solvable(self, *, exact: bool, limit: bool) -> None:
        if limit and not self.fits(exact=exact, swept=True):
            raise self._refusal(offer_floats=exact and self.fits(exact=False, swept=True))

    def check_explorable(self, limit: bool = True) -> None:
        if limit and not self.fits(exact=False):
            raise self._refusal(offer_floats=False)

    def _refusal(self, *, offer_floats: bool) -> LimitError:
        populations, block = self.size
        size = "too many populations to count"
        if populations < math.inf:
            digits = math.log10(populations)
            size = f"up to {f'{populations:,}' if digits < 15 else f'10^{digits:.0f}'} populations"
        if block > _MOST_BLOCK[0]:
            size += ", with large blocks of them in cycles"
        remedies = ["--float (exact=False)"] * offer_floats + ["a smaller n", "simulate"]
        return LimitError(
            f"the chain of {self.kind} for {self.setting} has {size}, which is beyond reach. "
            f"Use {', '.join(remedies)}, or lift the limit with --no-limit (limit=False)"
        )

    @cached_property
    def size(self) -> tuple[float, int]:
        """Upper bounds, found at once, on the populations and on those in one cycle."""
        n, start = self.setting.n, self.start
        if self.kind == "intervals":
            return self._count_intervals(), 1
        if self.setting.problem == oneminmax and self.blocks:
            fixed = len(start) if start else 0
            return (2 ** (n + 1 - fixed) if n <= 300 or not start else math.inf), 1
        if self.blocks and math.prod(b + 1 for b in self.blocks) <= _MOST_COUNTED_POINTS:
            space = Counts(self.setting, self.blocks)
            return self._count_antichains(Counter(map(space.point, range(len(space.keys)))))
        if self.blocks or n > _MOST_COUNTED_BITS:
            return math.inf, 1
        strings = Counter(map(self.setting.problem, all_strings(n)))
        if self._stays_on_path:
            return 2 ** (n + 1), 1
        if self._is_local and self.setting.problem == lotz:
            return 2**n * (n + 1) ** 2 if start and len(start) > 1 else 2**n + n * n, 2 ** max(
                n - 2, 0
            )
        return self._count_antichains(strings)

    def _count_intervals(self) -> float:
        n = self.setting.n
        if self.goal.until == "front" and self.setting.problem in (oneminmax, lotz):
            return 25 * n  # Only the approach is computed, which is this much cheaper.
        if self.start is None or not self.start.is_on_front:
            return (
                (n + 1) * (n + 2) // 2 if self.start is None else (n + 2) ** (2 * len(self.start))
            )
        first, last = min(self.start.front)[0], max(self.start.front)[0]
        f1 = self.start.f1
        inner = math.prod((b - a) * (b - a - 1) // 2 + 1 for a, b in pairwise(f1))
        return (f1[0] - first + 1) * inner * (last - f1[-1] + 1) + n

    def _count_antichains(self, strings: Counter[Point]) -> tuple[float, int]:
        if len(strings) > _MOST_COUNTED_POINTS:
            return math.inf, 1
        ending: dict[Point, tuple[int, int]] = {}
        for point in sorted(strings):
            earlier = [(1, 1), *self._to_the_left(point, ending)]
            ways = strings[point]
            ending[point] = ways * sum(c for c, _ in earlier), ways * max(b for _, b in earlier)
        has_cycles = self.setting.equal == "replace"
        block = max(b for _, b in ending.values()) if has_cycles else 1
        return sum(count for count, _ in ending.values()), block

    def _to_the_left(
        self, point: Point, ending: dict[Point, tuple[int, int]]
    ) -> Iterator[tuple[int, int]]:
        for other, counts in ending.items():
            beside = other[0] < point[0] and other[1] > point[1]
            if beside and not (self.pruned and sum(other) != sum(point)):
                yield counts
