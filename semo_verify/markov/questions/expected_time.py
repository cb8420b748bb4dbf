"""The questions that a chain can answer about a setting."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import sympy

from semo_verify._base.errors import InputError, LimitError
from semo_verify._base.numerals import to_float
from semo_verify.markov.building.limits import check_explorable, check_solvable
from semo_verify.markov.building.lotz_arrivals import arrival_error
from semo_verify.markov.building.plan import (
    COUNTS,
    INTERVALS,
    VALUES,
    Plan,
    plan_for,
    without_selection,
)
from semo_verify.markov.moments import CHANCE, MEAN, ROUNDOFF, VARIANCE, Moments, Solution
from semo_verify.markov.questions.results import LEAST_PROBABILITY, ExpectedTime, as_sympy, deferred
from semo_verify.markov.solving.floating import solve_floating
from semo_verify.markov.solving.intervals import sweep_intervals
from semo_verify.markov.solving.optimum import solve_optimum
from semo_verify.markov.solving.rational import solve_rational
from semo_verify.model.goals import Goal, Until
from semo_verify.model.parts.mutation import HeavyTailed
from semo_verify.model.populations.population import Population
from semo_verify.model.setting import Setting

_MOST_PAIRS = 1e307
_LEAST_COMPILED_N = 8  # Below this, exploring is faster than loading the compiler.
_MOST_COMPILED_N = 31
_OVERFLOW = "these times or probabilities are beyond the range of floats; use exact fractions"


def expected_time(
    setting: Setting,
    *,
    exact: bool = True,
    start: Population | None = None,
    until: Until = "covered",
    lump: bool = True,
    limit: bool = True,
    defer: bool = True,
) -> ExpectedTime:
    """The mean and variance of the time, and the probability that the run never ends.

    `exact=False` works in floats, reaches much further and bounds its error. The run begins with a
    random string or with `start`, and lasts until the front is "covered", until a member is on the
    "front", until both "extremes" are found, or until another goal is met: "share(0.9)",
    "interval(2)", "epsilon(1)", or your own `points -> bool`. `lump=False` keeps whole bit strings
    in the chain. `limit=False` attempts chains that would be refused as too large.

    A costly variance is found on first use, by a second sweep. If you know that you want it,
    `defer=False` finds both in one.

    >>> expected_time(Setting("semo", "oneminmax", n=4)).mean
    77/3
    """
    plan = plan_for(setting, until, start, lump=lump)
    solution = solve(plan, exact=exact, limit=limit, order=MEAN if defer else VARIANCE)
    result, complete = _result(plan, solution), solution.complete
    if complete is None or solution.can_stagnate:
        return result
    return deferred(result, lambda: _result(plan, _within_range(plan, complete)))


def optimal_time(
    setting: Setting,
    *,
    exact: bool = True,
    start: Population | None = None,
    until: Until = "covered",
    limit: bool = True,
) -> ExpectedTime:
    """The mean time if the best parent is chosen in every generation: no selector is faster.

    The setting's own selector and measure are ignored. The chain must be one that lumps.

    >>> optimal_time(Setting("semo", "oneminmax", n=4)).mean
    31/3
    """
    plan = optimum_plan(setting, until, start)
    result = _result(plan, solve(plan, exact=exact, limit=limit, optimal=True), optimal=True)
    words = setting.words() | {"selector": "optimal", "measure": ""}
    title = result.title.replace("uniform", "optimal", 1)
    stagnation = None if result.stagnation else result.stagnation
    return replace(result, title=title, setting=words, variance=None, stagnation=stagnation)


def gap_probability(
    setting: Setting,
    *,
    within: tuple[int, int] | None = None,
    exact: bool = True,
    start: Population | None = None,
    limit: bool = True,
) -> Any:
    """The probability that both extremes are found while a gap remains (Theorem 8.1).

    With `within`, only gaps with f1 in that closed range count.

    >>> gap_probability(Setting("gsemo", "oneminmax", n=2))
    1/6
    """
    front = setting.problem.front(setting.n)
    goal = Goal(setting, "extremes", within or (front[0][0], front[-1][0]))
    mass = solve(Plan(setting, goal, start), exact=exact, limit=limit, order=CHANCE).moments.mass
    return as_sympy(mass) if exact else float(mass)


def optimum_plan(setting: Setting, until: Until, start: Population | None = None) -> Plan:
    plan = plan_for(without_selection(setting), until, start)
    if plan.kind not in (INTERVALS, VALUES) and (plan.kind, setting.equal) != (COUNTS, "keep"):
        raise InputError(
            f"the optimum needs a chain that lumps and has no cycles, and {setting.algorithm} on "
            f"{setting.problem} has none here"
        )
    return plan


def solve(
    plan: Plan, *, exact: bool, limit: bool = True, optimal: bool = False, order: int = VARIANCE
) -> Solution:
    """The moments up to `order`, and later ones where they come at no cost."""
    if plan.goal.is_impossible:
        return Solution(Moments(0), 1, True, 0, None if exact else 0.0)
    check_solvable(plan, exact=exact, limit=limit)

    def solver() -> Solution:
        swept = _sweep(plan, optimal, limit, order) if plan.can_sweep and not exact else None
        return swept or _explore_and_solve(plan, exact, optimal, order)

    return _within_range(plan, solver)


def _within_range(plan: Plan, solver: Callable[[], Solution]) -> Solution:
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            solution = solver()
    except OverflowError:
        raise LimitError(_OVERFLOW) from None
    except MemoryError:
        raise LimitError(f"the chain for {plan.setting} does not fit in memory") from None
    if solution.error is not None and not all(map(math.isfinite, solution.moments[:VARIANCE])):
        raise LimitError(_OVERFLOW)
    return solution


def _sweep(plan: Plan, optimal: bool, limit: bool, order: int) -> Solution | None:
    setting = plan.setting
    if plan.kind == INTERVALS:
        return sweep_intervals(setting, optimal=optimal)
    if setting.n < _LEAST_COMPILED_N:
        return None
    if setting.n > _MOST_COMPILED_N:
        raise MemoryError
    from semo_verify._compiled.ranks import make_ranks
    from semo_verify.markov.solving.oneminmax_sweep import sweep_subsets

    ranks = make_ranks(setting, setting.n + 1, 2 * setting.n)
    if ranks is not None:
        with suppress(OverflowError):  # An explored chain divides before it rounds.
            mirrored = plan.layout.mirrored
            return sweep_subsets(setting, ranks, mirrored=mirrored, optimal=optimal, order=order)
    check_explorable(plan, limit)
    return None


def _explore_and_solve(plan: Plan, exact: bool, optimal: bool, order: int) -> Solution:
    chain = plan.chain(approach="exact" if exact else "float")
    entry_error = arrival_error(plan.setting.n)
    if optimal:
        return solve_optimum(chain, exact=exact, entry_error=entry_error)
    return solve_rational(chain, order) if exact else solve_floating(chain, entry_error)


def _result(plan: Plan, solution: Solution, *, optimal: bool = False) -> ExpectedTime:
    setting, error, notes = plan.setting, solution.error, []
    (mass, first, pairs), stagnation = solution.moments, solution.stagnation
    mean: Any = first / mass if mass else None
    has_variance = not (solution.can_stagnate or optimal or solution.complete)
    if has_variance and error is not None and not pairs < _MOST_PAIRS:
        has_variance = False
        notes.append("The variance is beyond the range of floats.")
    variance: Any = 2 * pairs - first - first**2 if has_variance else None
    if error is not None and has_variance and first:
        # The one subtraction. It magnifies the error by the size of its terms over its result.
        slack = (error + 4 * ROUNDOFF) * (2 * pairs + first + 2 * first**2)
        if variance <= 1000 * slack:
            return _rounded(_result(plan, solve(plan, exact=True)))
        error = max(error, slack / (variance - slack))
    if error is not None and solution.can_stagnate and stagnation < LEAST_PROBABILITY:
        stagnation = LEAST_PROBABILITY
        notes.append(f"The chance of stagnation is positive, and below {LEAST_PROBABILITY}.")
    if plan.goal.is_impossible:
        notes.append(plan.goal.impossibility)
    if isinstance(setting.mutation, HeavyTailed) and setting.mutation.is_rounded:
        notes.append("Each weight a^-beta of the mutation was first rounded to a double.")
    number, infinity = (as_sympy, sympy.oo) if error is None else (float, math.inf)
    finite = not solution.can_stagnate
    mean, variance = (None if x is None else number(x) for x in (mean, variance))
    origin = "" if plan.start is None else " from the given population"
    return ExpectedTime(
        title=f"{setting}: generations {plan.goal.phrase}{origin}",
        setting=setting.words(),
        chain=plan.kind,
        states=solution.states,
        mean=mean if finite else infinity,
        variance=variance if finite else infinity,
        stagnation=number(stagnation),
        mean_given_success=mean,
        # A mean is a quotient of two moments; the rest covers terms of second order.
        relative_error=None if error is None else float(2.01 * error),
        notes=tuple(notes),
    )


def _rounded(result: ExpectedTime) -> ExpectedTime:
    """For a time that is all but certain, whose variance floats would lose."""
    mean, variance = to_float(result.mean), to_float(result.variance)
    rounded = replace(result, mean=mean, variance=variance, mean_given_success=mean)
    return replace(rounded, stagnation=0.0, relative_error=2 * ROUNDOFF)
