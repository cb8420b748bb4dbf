"""A user's problem as a function that kernels call. Kernels compare its values as doubles."""

import struct
from fractions import Fraction
from functools import lru_cache
from itertools import chain, cycle, repeat
from random import Random
from typing import Any

import numba
import numpy as np
from numba import literal_unroll

from semo_verify._base.errors import LimitError
from semo_verify._base.numerals import to_float
from semo_verify._compiled.callback import FAILED, Callback, pointer
from semo_verify._compiled.jit import Floats
from semo_verify.model.dominance import Point
from semo_verify.model.parts.own import ALWAYS_REPEATED, REPEAT_EVERY
from semo_verify.model.problems.own import OwnProblem

_EXACT = 2**53
_MOST_KNOWN = 100_000
_SEQUENCES = tuple, list, np.ndarray
_PROBES = 20


@lru_cache(maxsize=32)
def fits_doubles(problem: OwnProblem, n: int) -> bool:
    """Whether some sample values are small enough for doubles to tell neighbours apart."""
    rng = Random(0)
    strings = [(0,) * n, (1,) * n, *(tuple(rng.choices((0, 1), k=n)) for _ in range(_PROBES))]
    return all(abs(f) < _EXACT for x in strings for f in problem(x))


class Evaluator:
    """A call of `address` with `argument` writes the fitness of `child` into `value`."""

    def __init__(self, problem: OwnProblem, n: int) -> None:
        self._problem, objectives = problem, problem.objectives(n)
        self._bits, self._packed = bytearray(n), bytearray(8 * objectives)
        self.child = np.frombuffer(self._bits, np.int8)
        self.value = np.frombuffer(self._packed, np.float64)
        self._pack = struct.Struct(f"{objectives}d").pack
        self._known: dict[Any, bytes] = {}
        self._rounds = False
        self._rounded: list[dict[float, Any]] = [{} for _ in range(objectives)]
        self._callback = Callback(self._in_python())
        self.address, self.argument = self._callback.address, 0
        self._answers = np.zeros((2, objectives))
        if compiled := _compiled(problem, n, objectives):
            self._copy = np.zeros(n, problem.array_type)
            arrays = self.child, self._copy, self.value, self._answers
            self._places = np.array([*(x.ctypes.data for x in arrays), 0])
            self.address, self.argument = compiled.address, self._places.ctypes.data

    def _in_python(self) -> Any:
        function, bits, packed, known = (
            self._problem.function,
            self._bits,
            self._packed,
            self._known,
        )
        given: Any = self._problem._given if self._problem.array_type else tuple
        confirm, sample = self._problem.confirm, [False] * (REPEAT_EVERY - 1) + [True]
        is_repeated = chain(repeat(True, ALWAYS_REPEATED), cycle(sample))

        def evaluate(_: int) -> int:
            try:
                result = function(given(bits))
                key = result if type(result) is tuple else _as_key(result)
                found = known.get(key)
            except (Exception, SystemExit):
                key = found = None
            packed[:] = found or self._learn(key)
            if next(is_repeated) and key is not None:
                confirm(tuple(bits), key)
            return 0

        return evaluate

    def _learn(self, key: Any) -> bytes:
        """A new answer is checked in full, unless it is plainly fine."""
        is_plain = key is not None and len(key) == len(self._rounded) and len(self._known) % 32
        if not (is_plain and all(type(f) in (int, float) and abs(f) < _EXACT for f in key)):
            point = self._problem(bits := tuple(self._bits))
            if key is not None:
                self._problem.confirm(bits, key)
            packed = self._pack(*self.doubles(point))
        else:
            packed = self._pack(*(self.doubles(key) if self._rounds else key))
        if len(self._known) >= _MOST_KNOWN:
            self._known.clear()
        if key is not None:
            self._known[key] = packed
        return packed

    def doubles(self, point: Point) -> list[float]:
        """Rounding keeps the order, so it does no harm while different values stay different."""
        doubles = list(map(to_float, point))
        if not self._rounds and doubles != list(point):
            self._rounds = True
            for key in self._known:
                self.doubles(key)
        for exact, double, seen in zip(point, doubles, self._rounded, strict=True):
            if self._rounds and seen.setdefault(double, _plain(exact)) != exact:
                raise LimitError(
                    f"{self._problem} has the values {exact} and {seen[double]}, which the "
                    "compiled engines cannot tell apart; use --engine reference"
                )
        return doubles

    def exact(self, rows: Floats) -> list[Point]:
        if not self._rounds and (rows == (whole := rows.astype(np.int64))).all():
            return list(map(tuple, whole.tolist()))
        return [tuple(map(_exact, row, self._rounded)) for row in rows.tolist()]

    def explain_fault(self) -> None:
        self._callback.check()
        if self.argument:  # A compiled function cannot raise, so Python calls it again.
            point = self._problem(bits := tuple(self._bits))
            if (abs(self._answers) < _EXACT).all():
                self._problem.check_same(bits, *map(list, self.exact(self._answers)))
            raise LimitError(f"{self._problem} has the value {point}; use --engine reference")


def _as_key(result: Any) -> tuple[Any, ...] | None:
    if type(result) is np.ndarray:
        result = result.tolist()
    return tuple(result) if isinstance(result, _SEQUENCES) else None


def _exact(double: float, rounded: dict[float, Any]) -> Any:
    return rounded.get(double) or _plain(double)


def _plain(number: Any) -> int | Fraction:
    return int(number) if number % 1 == 0 else Fraction(number)


@lru_cache(maxsize=8)
def _compiled(problem: OwnProblem, n: int, objectives: int) -> Any:
    """A C function around one that numba compiles, which gets a copy of the string.

    Its argument holds the addresses of four arrays, and then the number of calls so far.
    """
    if problem.array_type is None:
        return None
    function, dtype = problem.function, np.dtype(problem.array_type).type

    def evaluate(address: int) -> int:
        places = numba.carray(pointer(address), 5, np.int64)
        bits = numba.carray(pointer(places[0]), n, np.int8)
        given = numba.carray(pointer(places[1]), n, dtype)
        value = numba.carray(pointer(places[2]), objectives, np.float64)
        answers = numba.carray(pointer(places[3]), (2, objectives), np.float64)
        places[4] += 1
        is_repeated = places[4] <= ALWAYS_REPEATED or places[4] % REPEAT_EVERY == 0
        for call in range(1 + is_repeated):
            for k in range(n):
                given[k] = bits[k]
            try:
                result = function(given)
            except Exception:
                return FAILED
            if len(result) != objectives:
                return FAILED
            count = 0
            for f in literal_unroll(result):  # A tuple may mix whole numbers and floats.
                answers[call, count], count = f, count + 1
        for k in range(objectives):
            value[k] = answers[0, k]
            if not abs(value[k]) < _EXACT or (is_repeated and answers[1, k] != value[k]):
                return FAILED
        return 0

    try:
        return numba.cfunc("int64(int64)")(evaluate)
    except numba.NumbaError:
        return None
