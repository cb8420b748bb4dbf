"""The least expected time that any choice of parents can achieve.

A lumped chain has no cycles, so backward induction finds the optimum. A mixture of parents gives
a mediant of their values, and so is never better than the best single parent.
"""

import math
from typing import Any

from flint import fmpq

from semo_verify._base.progress import tracked
from semo_verify.markov.building.chain import Chain
from semo_verify.markov.moments import ROUNDOFF, Moments, Solution, total

# Far above the error of the floats: a parent that is worse by this much is not the best.
_CLEARLY_WORSE = 1 + 1e-9


def solve_optimum(chain: Chain, *, exact: bool, entry_error: float) -> Solution:
    """`chain` must let every parent be chosen, as the uniform selector does."""
    rough = [0.0 if done else math.inf for done in chain.done]
    fine: list[Any] = [fmpq(0)] * len(chain)
    drift = [0.0] * len(chain)
    whole = chain.stepper.space.total
    for (state,) in tracked(chain.blocks, "choosing the best parents", len(chain)):
        if not chain.moves[state]:
            continue
        options = [(_time(moves, whole, rough), moves) for moves in _options(chain, state)]
        rough[state] = min(time for time, _ in options)
        drift[state] = max(drift[t] for t in chain.moves[state])
        drift[state] += (len(chain.moves[state]) + 4) * ROUNDOFF
        if exact and rough[state] < math.inf:
            close = [moves for time, moves in options if time <= rough[state] * _CLEARLY_WORSE]
            fine[state] = min(_exact_time(moves, whole, fine) for moves in close)
    if any(rough[state] == math.inf for state, _ in chain.entries):
        return Solution(Moments(0), 1, True, len(chain), None if exact else 0.0)
    means = fine if exact else rough
    entries = [(s, t if exact else Moments(*map(float, t))) for s, t in chain.entries]
    moments = total(time.then(Moments(1, means[state])) for state, time in entries)
    error = max(drift) + entry_error + (len(entries) + 6) * ROUNDOFF
    return Solution(moments, 0, False, len(chain), None if exact else error)


def _options(chain: Chain, number: int) -> list[dict[int, int]]:
    stepper, state = chain.stepper, chain.states[number]
    rows = (stepper.moves(state, [(i, 1)]) for i in stepper.setting.eligible(stepper.points(state)))
    distinct = {frozenset(row.items()): row for row in rows if row}
    return [{chain.numbers[t]: weight for t, weight in row.items()} for row in distinct.values()]


def _time(moves: dict[int, int], whole: int, later: list[float]) -> float:
    if any(later[t] == math.inf for t in moves):
        return math.inf
    leaving = sum(moves.values())
    time = whole / leaving + sum(weight / leaving * later[t] for t, weight in moves.items())
    if time == math.inf:
        raise OverflowError
    return time


def _exact_time(moves: dict[int, int], whole: int, later: list[Any]) -> Any:
    return (whole + sum(later[t] * weight for t, weight in moves.items())) / sum(moves.values())
