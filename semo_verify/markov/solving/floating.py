"""The solver in floats for an explored chain, with a rigorous bound on the relative error.

A single state is solved with sums, products and quotients of positive numbers only, so each
operation adds at most one roundoff to the relative error. A block with cycles is solved by LU and
then verified from its residual.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray

from semo_verify._base.errors import LimitError
from semo_verify._base.progress import task
from semo_verify.markov.building.chain import Chain
from semo_verify.markov.moments import ROUNDOFF, Moments, Solution, total

Floats = NDArray[np.float64]
# Columns of the table of values. A column is rewarded by the one before it from FIRST on.
STUCK, MASS, FIRST, PAIRS = range(4)
_GOOD_ENOUGH = 1e-10
_MOST_EXACT_BLOCK = 256


def solve_floating(chain: Chain, entry_error: float) -> Solution:
    values, drift = np.zeros((len(chain), 4)), np.zeros(len(chain))
    with task("solving in floats", len(chain)) as advance, np.errstate(all="ignore"):
        for block in chain.blocks:
            if chain.done[block[0]] or not chain.can_finish[block[0]]:
                values[block, MASS if chain.done[block[0]] else STUCK] = 1
            else:
                solve = _solve_state if len(block) == 1 else _solve_block
                targets = list({t for s in block for t in chain.moves[s]})
                drift[block] = drift[targets].max() + solve(chain, block, values)
            advance(len(block))
    starts = [(Moments(*map(float, time)), values[state]) for state, time in chain.entries]
    moments = total(time.then(Moments(*value[MASS:])) for time, value in starts)
    stuck = sum(time.mass * value[STUCK] for time, value in starts)
    # The error of each of the three moments feeds into the next.
    error = 3 * drift.max() + entry_error + (len(starts) + 6) * ROUNDOFF
    return Solution(moments, stuck, not all(chain.can_finish), len(chain), float(error))


def _solve_state(chain: Chain, block: list[int], values: Floats) -> float:
    (state,) = block
    moves = chain.moves[state]
    leaving = sum(moves.values())
    stay = chain.totals[state] / leaving
    value = np.array([weight / leaving for weight in moves.values()]) @ values[list(moves)]
    value[FIRST] += stay * value[MASS]
    value[PAIRS] += stay * value[FIRST]
    values[state] = value
    return (len(moves) + 4) * ROUNDOFF


def _solve_block(chain: Chain, block: list[int], values: Floats) -> float:
    system = _System(chain, block)
    sides, error = system.exits @ values[system.targets], 0.0
    for column in range(4):
        side = sides[:, column]
        if column >= FIRST:
            side = side + system.stay * values[block, column - 1]
        if side.any():
            values[block, column], local = system.solve(side)
            error = max(error, local)
    return error + system.noise


class _System:
    """(I - Q) x = b, where Q holds the chances of the next move within a block."""

    def __init__(self, chain: Chain, block: list[int]) -> None:
        from scipy.linalg import lu_factor
        from scipy.sparse import csr_array

        self.rows = [chain.moves[state] for state in block]
        self.block = block
        self.targets = list({t for row in self.rows for t in row}.difference(block))
        places = {state: i for i, state in enumerate(block + self.targets)}
        leaving = [sum(row.values()) for row in self.rows]
        chances = [
            w / out for row, out in zip(self.rows, leaving, strict=True) for w in row.values()
        ]
        columns = [places[t] for row in self.rows for t in row]
        jumps = csr_array((chances, columns, np.cumsum([0, *map(len, self.rows)])))
        self.inner, self.exits = jumps[:, : len(block)], jumps[:, len(block) :]
        self.stay = np.array([chain.totals[s] / out for s, out in zip(block, leaving, strict=True)])
        self.noise = (max(map(len, self.rows)) + 6) * ROUNDOFF
        matrix = (-self.inner).toarray(order="F")
        np.fill_diagonal(matrix, 1)
        self.lu = lu_factor(matrix, overwrite_a=True, check_finite=False)

    def solve(self, side: Floats) -> tuple[Floats, float]:
        """The solution, and a bound on its relative error.

        I - Q has a non-negative inverse. So if (I - Q) y >= |residual|, the error is at most y.
        """
        from scipy.linalg import lu_solve

        x = lu_solve(self.lu, side, check_finite=False)
        slack = np.abs(side - x + self.inner @ x) + self._rounding(x) + self.noise * side
        y = 2 * lu_solve(self.lu, slack, check_finite=False)
        verified = (y - self.inner @ y - self._rounding(y) >= slack).all() and (x > y).all()
        error = float((y / (x - y)).max()) if verified else np.inf
        if error > _GOOD_ENOUGH and len(x) <= _MOST_EXACT_BLOCK:
            return self._solve_exactly(side), ROUNDOFF
        if not verified:
            raise LimitError(f"floats cannot solve a block of {len(x):,} states here; use simulate")
        return x, error

    def _rounding(self, x: Floats) -> Any:
        return self.noise * (np.abs(x) + self.inner @ np.abs(x))

    def _solve_exactly(self, side: Floats) -> Floats:
        """For a block that is left so rarely that I - Q is nearly singular."""
        if not np.isfinite(side).all():
            raise OverflowError
        matrix = [
            [fmpq(int(s == t)) - fmpq(row.get(t, 0), sum(row.values())) for t in self.block]
            for s, row in zip(self.block, self.rows, strict=True)
        ]
        x = fmpq_mat(matrix).solve(fmpq_mat([[fmpq(*b.as_integer_ratio())] for b in side.tolist()]))
        return np.array([float(Fraction(int(entry.p), int(entry.q))) for entry in x.entries()])
