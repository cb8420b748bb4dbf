"""The exact solver: a backward sweep in whole numbers, which reduces only its results.

Reducing fractions is what makes exact solvers slow. Here each block of states contributes one
factor, its determinant, and the denominator at a state is known to be the product of the factors
of all blocks that it reaches. Sets of factors are bit masks, so common denominators need no gcd.
Where states have many moves, even those cost too much, and `_FixedPoint` does without them.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial, reduce
from itertools import accumulate
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpz, fmpz_mat

from semo_verify._base.progress import task
from semo_verify.markov.building.chain import Chain
from semo_verify.markov.moments import MEAN, VARIANCE, Moments, Solution, total

Entries = dict[int, list[Any]]  # The moments up to the order that is wanted.
_SHORT = 30_000  # bits
_RUN = 8
_MOST_FIXED_BITS = 2**33  # Over all states, of which fewer than half are held at once.
_FEW = 8  # A product of more factors is slower than a division.


class _Value(NamedTuple):
    """Moment k is numerators[k] / (denominator^powers[k] * clock^k)."""

    numerators: Sequence[Any]
    denominator: Any
    factors: int
    height: int


class _Graph(NamedTuple):
    """A chain without its populations and its setting.

    A variance that is found later comes from these numbers. Exploring again would call the user's
    own parts, which may have changed by then.
    """

    moves: list[dict[int, int]]
    totals: list[int]
    done: list[bool]
    can_finish: list[bool]
    entries: list[tuple[int, Moments]]
    blocks: list[list[int]]


def solve_rational(chain: Chain, order: int) -> Solution:
    """The moments up to `order`. The numbers of moment k are k times as long as the mean's."""
    graph = _Graph(*(getattr(chain, name) for name in _Graph._fields))
    return _solve(graph, order if all(graph.can_finish) else min(order, MEAN))


def _solve(chain: _Graph, order: int) -> Solution:
    entries, blocks = _carried_forward(chain, order)
    sweep = _Sweep(chain, entries, blocks, order)
    solver = _FixedPoint.where_better(sweep, blocks) or sweep
    with task("solving exactly", sum(map(len, blocks))) as advance:
        for block in blocks:
            solver.solve(block)
            advance(len(block))
    moments = Moments(*sweep.from_entries()[: order + 1])
    complete = None if order == VARIANCE else partial(_solve, chain, VARIANCE)
    return Solution(moments, 1 - moments.mass, moments.mass != 1, len(chain.moves), None, complete)


def _carried_forward(chain: _Graph, order: int) -> tuple[Entries, list[list[int]]]:
    """Later entries with the same answer, and the blocks that remain.

    The backward sweep has its longest numbers in the first states, where going forward has its
    shortest. So the entries move on while their numbers are short and they get no more numerous.
    """
    entries: Entries = {}
    for state, time in chain.entries:
        _add(entries, state, list(map(fmpq, time[: order + 1])))
    blocks, most = list(chain.blocks), len(entries) + 4
    while len(blocks[-1]) == 1 and (moves := chain.moves[state := blocks[-1][0]]):
        if len(entries) + len(moves) > most or entries[state][-1].height_bits() > _SHORT:
            break
        leaving = sum(moves.values())
        later = _after_staying(entries.pop(blocks.pop()[0]), fmpq(chain.totals[state], leaving))
        for target, weight in moves.items():
            share = fmpq(weight, leaving)
            _add(entries, target, [part * share for part in later])
    return entries, blocks


def _after_staying(time: list[Any], stay: Any) -> list[Any]:
    """The moments after a further geometric wait with the mean `stay`."""
    return list(accumulate(time, lambda before, part: part + before * stay))


def _add(entries: Entries, state: int, time: list[Any]) -> None:
    entries[state] = list(map(fmpq.__add__, entries[state], time)) if state in entries else time


class _Sweep:
    def __init__(
        self, chain: _Graph, entries: Entries, blocks: list[list[int]], order: int
    ) -> None:
        self.chain, self.entries = chain, entries
        states = [state for block in blocks for state in block]
        self.values: dict[int, _Value] = {}
        self.factors: list[Any] = []
        self.bits: dict[tuple[int, Any], int] = {}
        self.powers = ((0, 1, 2) if all(chain.can_finish) else (1, 2, 3))[: order + 1]
        # The chance of leaving a state is usually a far simpler number than its weights. Counting
        # time in units of 1/clock keeps the difference out of the factors.
        common = {s: math.gcd(*chain.moves[s].values()) or 1 for s in states}
        forks = (s for s in states if len(chain.moves[s]) > 1)
        self.clock = math.lcm(*{common[s] // math.gcd(common[s], chain.totals[s]) for s in forks})
        self.divisors = {s: math.gcd(common[s], chain.totals[s] * self.clock) for s in states}
        self.readers = Counter([*entries, *(t for state in states for t in chain.moves[state])])

    def solve(self, block: list[int]) -> None:
        chain, first = self.chain, block[0]
        if chain.done[first] or not chain.can_finish[first]:
            value = _Value((fmpz(int(chain.done[first])), fmpz(0), fmpz(0)), fmpz(1), 0, 0)
            self.values.update(dict.fromkeys(block, value))
            return
        exits = {t for s in block for t in chain.moves[s]}.difference(block)
        below, factors, cofactors = self._common_denominator([self.values[t] for t in exits])
        height = 1 + max(self.values[t].height for t in exits)
        adjugate, determinant = self._invert(block)
        columns = [[fmpz(1)] * len(block)] if self.powers[0] == 0 else []
        for k in range(len(columns), len(self.powers)):
            power = self.powers[k]
            scale = {mask: cofactor**power for mask, cofactor in cofactors.items()}
            later = {t: self.values[t].numerators[k] * scale[self.values[t].factors] for t in exits}
            sides = [self._weighted(s, later) * determinant ** (power - 1) for s in block]
            if k:
                rewards = zip(block, columns[-1], sides, strict=True)
                sides = [side + self._stay(s) * reward * below for s, reward, side in rewards]
            if adjugate is not None:
                sides = (adjugate * fmpz_mat(len(block), 1, sides)).entries()
            columns.append(sides)
        shared = below * determinant, factors | self._bit(height, determinant), height
        for state, numerators in zip(block, zip(*columns, strict=True), strict=True):
            self.values[state] = _Value(numerators, *shared)
        self.forget_unneeded(block, self.values)

    def from_entries(self) -> Moments:
        starts = [(self.values[state], time) for state, time in self.entries.items()]
        common, _, cofactors = self._common_denominator([value for value, _ in starts])
        scale = reduce(fmpz.lcm, (part.q for _, time in starts for part in time))
        sums = []
        for k, power in enumerate(self.powers):
            numerators = [v.numerators[k] * cofactors[v.factors] ** power for v, _ in starts]
            denominator = common**power * self.clock**k * scale
            columns = zip(*(time for _, time in starts), strict=True)
            weighted = [
                sum((part * scale).p * x for part, x in zip(column, numerators, strict=True))
                for column, _ in zip(columns, self.powers[k:], strict=False)
            ]
            sums.append(Moments(*[0] * k, *(fmpq(x, denominator) for x in weighted)))
        return total(sums)

    def denominator_of(self, states: list[int]) -> Any:
        """One denominator for all of these states, each a block, and each after its targets."""
        heights: dict[int, int] = {}
        factors = 0
        for state in states:
            heights[state] = 1 + max(heights.get(t, 0) for t in self.chain.moves[state])
            factors |= self._bit(heights[state], self._invert([state])[1])
        return self._product(factors)

    def _weighted(self, state: int, later: dict[int, Any]) -> Any:
        divisor, moves = self.divisors[state], self.chain.moves[state]
        return sum(later[t] * (weight // divisor) for t, weight in moves.items() if t in later)

    def _stay(self, state: int) -> int:
        return self.chain.totals[state] * self.clock // self.divisors[state]

    def _invert(self, block: list[int]) -> tuple[Any, Any]:
        """The inverse of the block's system, as a whole matrix (None for 1) and its divisor."""
        moves, divisors = self.chain.moves, self.divisors
        rows = [
            [
                (sum(moves[s].values()) if s == t else -moves[s].get(t, 0)) // divisors[s]
                for t in block
            ]
            for s in block
        ]
        if len(block) == 1:
            return None, fmpz(rows[0][0])
        adjugate, determinant = fmpz_mat(rows).inv().numer_denom()
        return adjugate, determinant

    def _bit(self, height: int, determinant: Any) -> int:
        """No path visits two blocks of one height, so those can share an equal factor."""
        if (height, determinant) not in self.bits:
            self.bits[height, determinant] = 1 << len(self.factors)
            self.factors.append(determinant)
        return self.bits[height, determinant]

    def _common_denominator(self, values: list[_Value]) -> tuple[Any, int, dict[int, Any]]:
        """The denominator, its factors, and what each value's own lacks of it."""
        distinct = {value.factors: value.denominator for value in values}
        union = 0
        for factors in distinct:
            union |= factors
        largest = max(distinct, key=int.bit_count)
        lacking = self._product(union ^ largest)
        common = distinct.pop(largest) * lacking
        cofactors = {largest: lacking}
        for factors, denominator in distinct.items():
            few = (union ^ factors).bit_count() < _FEW
            cofactors[factors] = self._product(union ^ factors) if few else common // denominator
        return common, union, cofactors

    def _product(self, mask: int) -> Any:
        factors = list(map(self.factors.__getitem__, _set_bits(mask))) or [fmpz(1)]
        # Short runs are multiplied in order, which is quicker than pairing them up in Python.
        terms = [reduce(mul, factors[i : i + _RUN]) for i in range(0, len(factors), _RUN)]
        while len(terms) > 1:
            terms = [*map(mul, terms[::2], terms[1::2]), *terms[len(terms) & ~1 :]]
        return terms[0]

    def forget_unneeded(self, block: list[int], values: dict[int, Any]) -> None:
        for state in block:
            for target in self.chain.moves[state]:
                self.readers[target] -= 1
                if not self.readers[target]:
                    del values[target]


class _FixedPoint:
    """The same sweep for a chain without cycles, with every value in units of 2^-precision.

    A move then costs one product of a long number with a short one. Each division rounds down,
    and all of them together lose less than 1/d, where d is the moment's known denominator. So the
    exact numerator is the least whole number that is not below d times the value.
    """

    def __init__(self, sweep: _Sweep, states: list[int]) -> None:
        self.sweep, self.chain = sweep, sweep.chain
        self.values: dict[int, list[Any]] = {}
        self.common = sweep.denominator_of(states)
        self.denominators = [self.common**p * sweep.clock**k for k, p in enumerate(sweep.powers)]
        # On each step of a path, a moment loses a unit, and the loss of the moment before it
        # once for every generation of the stay.
        stay = max(self.chain.totals[s] // sum(self.chain.moves[s].values()) for s in states) + 1
        loss = (len(states) * (stay + 1)) ** len(sweep.powers)
        self.precision = (self.denominators[-1] * loss).bit_length()
        self.one = fmpz(1) << self.precision
        self.sure = sweep.powers[0] == 0

    @classmethod
    def where_better(cls, sweep: _Sweep, blocks: list[list[int]]) -> "_FixedPoint | None":
        """With two moves a state, as in SEMO, the numerators are shorter and as quickly found."""
        chain = sweep.chain
        states = [s for block in blocks for s in block if chain.moves[s] and chain.can_finish[s]]
        has_cycles = any(len(block) > 1 for block in blocks)
        if has_cycles or sum(len(chain.moves[s]) for s in states) <= 2 * len(states):
            return None
        fixed = cls(sweep, states)
        bits = fixed.precision * len(states) * (len(sweep.powers) - fixed.sure)
        return fixed if bits <= _MOST_FIXED_BITS else None

    def solve(self, block: list[int]) -> None:
        (state,) = block
        chain, sweep = self.chain, self.sweep
        if chain.done[state] or not chain.can_finish[state]:
            value = [self.one * chain.done[state], fmpz(0), fmpz(0)]
        else:
            value = self._moments(state)
        self.values[state] = value
        if state in sweep.entries:
            pairs = zip(value, self.denominators, strict=False)
            numerators = [(x * d + self.one - 1) >> self.precision for x, d in pairs]
            sweep.values[state] = _Value(numerators, self.common, 0, 0)
        sweep.forget_unneeded(block, self.values)

    def _moments(self, state: int) -> list[Any]:
        moves, whole = self.chain.moves[state], self.chain.totals[state]
        divisor = math.gcd(whole, *moves.values())
        leaving = sum(moves.values()) // divisor
        value = [self.one] if self.sure else []
        for k in range(len(value), len(self.denominators)):
            terms = (self.values[t][k] * (weight // divisor) for t, weight in moves.items())
            value.append(sum(terms, value[-1] * (whole // divisor) if k else 0) // leaving)
        return value


def _set_bits(mask: int) -> list[int]:
    octets = np.frombuffer(mask.to_bytes(mask.bit_length() // 8 + 1, "little"), np.uint8)
    return list(np.unpackbits(octets, bitorder="little").view(bool).nonzero()[0].tolist())
