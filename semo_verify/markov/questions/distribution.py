"""The whole distribution of the time, by carrying the chain forward in floats."""

import math
from functools import cached_property

import numpy as np

from semo_verify._base.errors import InputError, LimitError, whole_number
from semo_verify._base.progress import task
from semo_verify._base.table import Table, Tabular
from semo_verify.markov.building.chain import Chain
from semo_verify.markov.building.limits import check_explorable
from semo_verify.markov.building.lumping import Lengths
from semo_verify.markov.building.plan import Plan, plan_for
from semo_verify.markov.solving.floating import Floats, solve_floating
from semo_verify.model.goals import Until
from semo_verify.model.populations.population import Population
from semo_verify.model.setting import Setting

MOST_WORK = 4e10  # generations times the moves that can be live at once
MOST_GENERATIONS = 20_000_000
_MOST_SQUARED_STATES = 600
_WORK_PER_CALL = 5e7
_TAIL = 30  # standard deviations; Chebyshev leaves at most 0.1% beyond, and usually nothing


def time_distribution(
    setting: Setting,
    *,
    start: Population | None = None,
    until: Until = "covered",
    limit: bool = True,
) -> "TimeDistribution":
    """The distribution of the time, in floats. The arguments are those of `expected_time`.

    >>> times = time_distribution(Setting("semo", "oneminmax", n=4))
    >>> times.quantile(0.5), round(times.within(50), 4)
    (21, 0.9189)
    """
    plan = plan_for(setting, until, start)
    check_explorable(plan, limit)
    return TimeDistribution(plan, limit)


class TimeDistribution(Tabular):
    """Quantiles and probabilities, computed as far as they are asked for."""

    def __init__(self, plan: Plan, limit: bool) -> None:
        self._plan = plan
        self._chain = chain = plan.chain()
        try:
            solution = solve_floating(chain, 0.0)
        except OverflowError:
            raise LimitError("these times are beyond the range of floats") from None
        mass, first, pairs = map(float, solution.moments)
        self.success = mass if solution.can_stagnate else 1.0
        """The probability that a run finishes at all."""
        self._mean = first / (mass or 1)
        self._std = math.sqrt(max((2 * pairs - first) / (mass or 1) - self._mean**2, 0))
        self._stepping = _Stepping(chain)
        self._most_generations = self._stepping.reach if limit else 2**62

    def within(self, budget: int) -> float:
        """The probability of finishing in at most `budget` generations."""
        budget = whole_number("the budget", budget, least=0)
        is_small = len(self._chain) <= _MOST_SQUARED_STATES
        if is_small and budget > self._stepping.reach:
            return self._squaring.within(budget)
        return float(self.cdf(budget)[-1])

    def quantile(self, q: float) -> float:
        """The least t with P(T <= t) >= q: a whole number, or infinity."""
        if not 0 < q <= 1 - 1e-6:
            raise InputError(f"a quantile must be above 0 and at most 0.999999, not {q}")
        if q >= self.success:
            return math.inf
        odds = q / (self.success - q)
        bound = self._mean + self._std * math.sqrt(odds) + 1  # Cantelli's inequality
        reached = q * (1 - 1e-12)  # P(T <= t) may be q exactly, and be rounded down.
        if len(self._chain) <= _MOST_SQUARED_STATES and bound > self._stepping.reach:
            return self._squaring.quantile(reached)
        self._check_steppable(min(bound, self._mean + _TAIL * self._std))
        return int(np.searchsorted(self._followed(int(bound), reached), reached))

    def cdf(self, budget: int | None = None) -> Floats:
        """P(T <= t) for t = 0, 1, ... up to `budget`, or until at most 1e-12 is still to come."""
        horizon = min(math.inf if budget is None else budget, self._mean + _TAIL * self._std)
        self._check_steppable(horizon)
        return self._followed(2**62 if budget is None else budget, self.success * (1 - 1e-12))

    def curve(self, last: int) -> tuple[list[int], list[float]]:
        """Some times up to `last`, and the probability of having finished by each."""
        if last <= self._stepping.reach:
            cumulative = self.cdf(last)
            return list(range(len(cumulative))), cumulative.tolist()
        times = sorted({int(last ** (k / 200)) for k in range(201)})
        return times, list(map(self.within, times))

    def _followed(self, last: int, enough: float) -> Floats:
        cumulative = self._stepping.cumulative(min(last, self._most_generations), enough)
        if last > self._most_generations == len(cumulative) - 1 and cumulative[-1] < enough:
            self._check_steppable(last)
        return cumulative

    def table(self) -> Table:
        title = f"{self._plan.setting}: generations {self._plan.goal.phrase}"
        rows = [(q, self.quantile(q)) for q in (0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99)]
        return Table(title, ("quantile", "generations"), rows)

    def _check_steppable(self, horizon: float) -> None:
        if horizon > self._most_generations:
            raise LimitError(
                f"following {len(self._chain):,} states for up to {horizon:.3g} generations is "
                "beyond reach. Use a smaller n or budget, simulate, or lift the limit with "
                "--no-limit (limit=False)"
            )

    @cached_property
    def _squaring(self) -> "_Squaring":
        return _Squaring(self._chain)


def _places(chain: Chain) -> dict[int, int]:
    """The states that may yet finish, in order; then all finished states as one."""
    live = [s for s in range(len(chain)) if chain.can_finish[s] and not chain.done[s]]
    done = {state: len(live) for state in range(len(chain)) if chain.done[state]}
    return {state: place for place, state in enumerate(live)} | done


def _initial(chain: Chain, places: dict[int, int], size: int) -> Floats:
    mass = np.zeros(size)
    for state, time in chain.entries:
        if state in places:
            mass[places[state]] += float(time.mass)
    return mass


class _Stepping:
    """One generation at a time."""

    def __init__(self, chain: Chain) -> None:
        from semo_verify.markov.solving.kernels import Flow

        places = _places(chain)
        rows = [
            [(places[t], w / chain.totals[s]) for t, w in chain.row(s).items() if t in places]
            for s in places
            if not chain.done[s]
        ]
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int64)
        targets = np.array([target for row in rows for target, _ in row], np.int64)
        chances = np.array([chance for row in rows for _, chance in row], float)
        mass = _initial(chain, places, len(rows) + 1)
        self._flow = Flow(starts, targets, chances, mass, np.zeros_like(mass))
        self._cumulative, self._alive = mass[-1:].copy(), True
        # On LOTZ, SEMO soon leaves the many moves before the front behind.
        moves = 3 * len(rows) if isinstance(chain.stepper.space, Lengths) else len(targets)
        self.reach = min(MOST_GENERATIONS, int(MOST_WORK / (moves + 1)))

    def cumulative(self, last: int, enough: float = math.inf) -> Floats:
        """P(T <= t) up to `last`, or until it is `enough` or stops growing."""
        from semo_verify.markov.solving.kernels import flow_on

        parts, known = [self._cumulative], len(self._cumulative)
        most = int(_WORK_PER_CALL / (len(self._flow.chances) + 1)) + 1
        with task("following the distribution") as advance:
            while self._alive and known <= last and parts[-1][-1] < enough:
                finishing = np.empty(min(most, max(known, 64)))
                self._alive = flow_on(self._flow, finishing)
                parts.append(parts[-1][-1] + np.cumsum(finishing))
                known += len(finishing)
                advance(len(finishing))
        self._cumulative = np.concatenate(parts)
        return np.minimum(self._cumulative[: last + 1], 1)


class _Squaring:
    """Powers of the matrix, for small chains with astronomically long times."""

    def __init__(self, chain: Chain) -> None:
        places = _places(chain)
        live = [state for state in places if not chain.done[state]]
        size = len(live) + 2  # The last two places are success and stagnation.
        matrix = np.zeros((size, size))
        for state in live:
            for target, weight in chain.moves[state].items():
                matrix[places[state], places.get(target, -1)] += weight / chain.totals[state]
        self._initial = _initial(chain, places, size)
        self._powers = [self._with_diagonal(matrix)]

    @staticmethod
    def _with_diagonal(matrix: Floats) -> Floats:
        """A chance of staying may round to one, so it is always made anew from the moves."""
        np.fill_diagonal(matrix, 0)
        np.fill_diagonal(matrix, np.maximum(1 - matrix.sum(axis=1), 0))
        return matrix

    def _power(self, k: int) -> Floats:
        while len(self._powers) <= k:
            self._powers.append(self._with_diagonal(self._powers[-1] @ self._powers[-1]))
        return self._powers[k]

    def within(self, budget: int) -> float:
        mass = self._initial
        for k in range(budget.bit_length()):
            if budget >> k & 1:
                mass = mass @ self._power(k)
        return min(float(mass[-2]), 1.0)

    def quantile(self, q: float) -> int:
        mass, time, bits = self._initial, 0, 0
        while (mass @ self._power(bits))[-2] < q:
            bits += 1
        for k in reversed(range(bits)):
            if (later := mass @ self._power(k))[-2] < q:
                mass, time = later, time + 2**k
        return time + 1 if mass[-2] < q else time
