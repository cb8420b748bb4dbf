"""A user's problem, with what it says of itself in `front` and `blocks`, and checks of both."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import islice
from random import Random
from typing import Any

from semo_verify._base.errors import PartError
from semo_verify._base.progress import tracked
from semo_verify.model.dominance import Point, non_dominated
from semo_verify.model.parts.measures import point_text
from semo_verify.model.parts.own import REPEAT_EVERY, OwnPart
from semo_verify.model.problems.benchmarks import ones_first
from semo_verify.model.problems.block_counts import Bits, Groups, alike_positions
from semo_verify.model.problems.counts import CountProblem
from semo_verify.model.problems.problem import MOST_ENUMERATED_BITS, Problem, all_strings

_MOST_CHECKED_BITS = 12
_SMALL_SIZES = 4, 6, 8
_SAMPLED_BITS = 30_000
_PROBED_STRINGS, _CALLS_PER_PROBE, _SECONDS_OF_PROBING = 1024, 16, 0.2


class OwnProblem(OwnPart, Problem):
    kind = "problem"

    def __call__(self, bits: Bits, /) -> Point:
        count = self.objectives(len(bits))
        values = self._numbers(bits, count, f"it must return {count} numbers, as it does for 0^n")
        if math.inf in values or -math.inf in values:
            raise self._error("returned an infinite objective", bits)
        return tuple([Fraction(value) if isinstance(value, float) else value for value in values])

    def confirmed(self, bits: Bits) -> Point:
        self.check_same(bits, point := self(bits), self(bits))
        return point

    def check_noise(self, n: int) -> None:
        _probe_for_noise(self, n)

    def confirm(self, bits: Bits, answer: tuple[Any, ...]) -> None:
        """Call the function again, where an engine has called it without any checks."""
        self._compare(bits, answer, self._unchecked(bits)[1])

    def _compare(self, bits: Bits, answer: tuple[Any, ...], again: tuple[Any, ...]) -> None:
        if again != answer:
            self(bits)  # NaN differs from itself, and has a message of its own.
            self.check_same(bits, *([self._exact(f, bits) for f in x] for x in (answer, again)))

    def _given(self, argument: Sequence[Any]) -> Any:
        if self.array_type is None:
            return argument
        import numpy as np

        return np.array(argument, self.array_type)

    @cached_property
    def array_type(self) -> str | None:
        """A function that numba compiles gets an array of this type, if it takes one."""
        if not type(self.function).__module__.startswith("numba."):
            return None
        from numba import from_dtype, types
        from numpy import dtype

        for name in "int8", "uint8", "int64", "int32", "bool", "float64":
            array = types.Array(from_dtype(dtype(name)), 1, "C")
            try:
                self.function.get_call_template((array,), {})  # type: ignore[attr-defined]
                if self.function.typingctx.resolve_function_type(  # type: ignore[attr-defined]
                    types.Dispatcher(self.function), (array,), {}
                ):
                    return name
            except Exception:  # It does not compile for arrays. Tuples may do.
                return None
        return None

    @cached_property
    def _objectives(self) -> dict[int, int]:
        return {}

    def objectives(self, n: int) -> int:
        if n not in self._objectives:
            self._objectives[n] = len(
                self._call((0,) * n, None, "it must return 2 or more numbers")
            )
        return self._objectives[n]

    def front(self, n: int) -> list[Point]:
        stated = getattr(self.function, "front", None)
        if stated is None:
            return super().front(n)
        try:
            points = [tuple(point) for point in stated(n)]
            if any(len(point) != self.objectives(n) for point in points):
                raise ValueError(f"each needs {self.objectives(n)} objectives")
            if not all(-math.inf < f < math.inf for point in points for f in point):
                raise ValueError("each objective must be a finite number")
            front = non_dominated(points)
        except Exception as error:
            message = f"{self.name}.front({n}) must return fitness values: {error!r}"
            raise PartError(message) from error
        if wrong := self._disproof(front, n):
            raise PartError(
                f"{self.name}.front({n}) is not the Pareto front of {self.name}: {wrong}"
            )
        return front

    def _disproof(self, front: list[Point], n: int) -> str:
        if n <= _MOST_CHECKED_BITS:
            differing = set(front).symmetric_difference(super().front(n))
            return f"only one of them has {point_text(min(differing))}" if differing else ""
        values = {self.confirmed(ones_first(n, ones)) for ones in range(0, n + 1, n // 20 + 1)}
        beyond = set(non_dominated([*front, *values])).difference(front)
        return f"nothing in it covers the value {point_text(min(beyond))}" if beyond else ""

    def blocks(self, n: int) -> tuple[int, ...] | None:
        return _checked_blocks(self, n) if hasattr(self.function, "blocks") else None

    def counted_blocks(self, n: int) -> tuple[int, ...]:
        function: Any = self.function
        stated = function.exact_blocks if isinstance(function, CountProblem) else function.blocks
        return stated(n)  # type: ignore[no-any-return]

    def formula(self, n: int, *numbers: int) -> Point:
        return self.function.formula(n, *numbers)  # type: ignore[attr-defined, no-any-return]

    def groups(self, n: int) -> Groups | None:
        if n > MOST_ENUMERATED_BITS or (n > _MOST_CHECKED_BITS and self.blocks(n)):
            return super().groups(n)
        self.blocks(n)  # A false one is named even where it is not needed.
        groups = _found_groups(self, n)
        return groups if len(groups.positions) < n else None

    def on_all_strings(self, n: int) -> Sequence[Point]:
        return _on_all_strings(self, n)

    def _unchecked(self, bits: Bits) -> tuple[type, tuple[Any, ...]]:
        """A key for what the function returns, at a fraction of the cost of a checked call."""
        try:
            value = self.function(self._given(bits))
            key = tuple(value)
            hash(key)
        except (Exception, SystemExit):
            return object, self(bits)
        return type(value), key


@lru_cache(maxsize=4)
def _on_all_strings(problem: OwnProblem, n: int) -> list[Point]:
    """Each distinct answer is checked once."""
    known: dict[Any, Point] = {}
    points = []
    for k, bits in enumerate(tracked(all_strings(n), "trying every string", 2**n)):
        if (key := problem._unchecked(bits)) not in known:
            known[key] = problem.confirmed(bits)
            problem.confirm(bits, key[1])
        elif k % REPEAT_EVERY == 0:
            problem.confirm(bits, key[1])
        points.append(known[key])
    return points


@lru_cache(maxsize=64)
def _probe_for_noise(problem: OwnProblem, n: int) -> None:
    """Chains, tables and short runs make too few calls of their own to meet rare noise."""
    problem.objectives(n)
    deadline = time.monotonic() + _SECONDS_OF_PROBING
    for bits in islice(_walks(n), _PROBED_STRINGS):
        answers = []
        with suppress(PartError):  # Any other fault is left to the engine that meets it.
            for _ in range(_CALLS_PER_PROBE):
                answers.append(problem._unchecked(bits)[1])
                if time.monotonic() > deadline:
                    break
        for answer in answers:
            problem._compare(bits, answers[0], answer)
        if time.monotonic() > deadline:
            return


def _walks(n: int) -> Iterator[Bits]:
    """Strings along random paths from 0^n to 1^n, without end."""
    rng, stride = Random(0), n // _PROBED_STRINGS + 1
    while True:
        bits, order = [0] * n, rng.sample(range(n), n)
        yield tuple(bits)
        for start in range(0, n, stride):
            for position in order[start : start + stride]:
                bits[position] = 1
            yield tuple(bits)


@lru_cache(maxsize=32)
def _found_groups(problem: OwnProblem, n: int) -> Groups:
    return alike_positions(problem.on_all_strings(n), n)


@lru_cache(maxsize=64)
def _checked_blocks(problem: OwnProblem, n: int) -> tuple[int, ...]:
    """Checked on every string up to n = 12. Above, on samples, and at small sizes that it has."""
    lengths = _stated_blocks(problem, n)
    groups = Groups.consecutive(lengths)
    for small in _SMALL_SIZES if n > _MOST_CHECKED_BITS else ():
        if _is_defined(problem, small):
            _checked_blocks(problem, small)
    for bits in all_strings(n) if n <= _MOST_CHECKED_BITS else _samples(groups, n):
        other = groups.example(groups.counts_of(bits))
        values = problem(bits), problem(other)
        if values[0] != values[1]:
            for string, value in zip((bits, other), values, strict=True):  # It may be noise.
                problem.check_same(string, value, problem.confirmed(string))
            raise PartError(
                f"{problem}.blocks({n}) is false: {_text(bits)} and {_text(other)} have as many "
                f"ones in each of the blocks {lengths}, but the values {values[0]} and "
                f"{values[1]}"
            )
    return lengths


def _stated_blocks(problem: OwnProblem, n: int) -> tuple[int, ...]:
    try:
        lengths = tuple(length.__index__() for length in problem.counted_blocks(n))
        if sum(lengths) != n or min(lengths) < 0:
            raise ValueError(f"{lengths} do not")
    except Exception as error:
        message = f"{problem}.blocks({n}) must return whole lengths that add up to {n}: {error!r}"
        raise PartError(message) from error
    return tuple(filter(None, lengths))


def _is_defined(problem: OwnProblem, n: int) -> bool:
    """A function may be written for one size, as for one graph."""
    try:
        _stated_blocks(problem, n)
        problem.on_all_strings(n)
    except PartError:
        return False
    return True


def _samples(groups: Groups, n: int) -> Iterator[Bits]:
    """Blocks that are nearly empty, nearly full or mixed, since special cases sit at the ends."""
    rng = Random(0)
    for _ in range(max(_SAMPLED_BITS // n, 12)):
        bits = [0] * n
        for group in groups.positions:
            ones = rng.choice([1, len(group) - 1, rng.randint(0, len(group))])
            for position in (
                group[len(group) - ones :] if rng.random() < 0.3 else rng.sample(group, ones)
            ):
                bits[position] = 1
        yield tuple(bits)


def _text(bits: Bits) -> str:
    return "".join(map(str, bits[:200])) + "..." * (len(bits) > 200)
