"""Own problems, many objectives and fixed sizes, against a call, a plain loop and pymoo."""

from random import Random

import numba
import numpy as np
import pytest

from semo_verify import Setting, simulate, trajectory

from ..oracles import LEVEL, agreement
from ..parts import with_blocks
from .baseline import baseline_times, times_with_four_objectives

pytestmark = pytest.mark.slow  # Their kernels take long to compile.


def plain(bits):
    ones = sum(bits)
    return ones, len(bits) - ones


@numba.njit
def compiled(bits):
    ones = 0
    for bit in bits:
        ones += bit
    return ones, len(bits) - ones


plain.front = compiled.front = lambda n: [(i, n - i) for i in range(n + 1)]
each_selector = pytest.mark.parametrize("selector", ["uniform", "power-law"])


def our_times(race, setting, runs):
    """They must agree with those of the built-in problem."""
    simulate(setting, runs=1, seed=1)
    times = race.ours(lambda: simulate(setting, runs=runs, seed=1)).times
    built_in = simulate(setting.replace(problem="oneminmax"), runs=2000, seed=2).times
    assert agreement(times, built_in) > LEVEL
    return times


@pytest.mark.parametrize("selector", ["uniform", "power-law", "tournament", "hdc"])
def test_a_python_function_against_its_calls(race, selector):
    setting = Setting("gsemo", plain, race.size(100, 8), selector=selector)
    rng = Random(1)
    strings = [tuple(rng.choices((0, 1), k=setting.n)) for _ in range(100)] * race.size(1000, 1)
    race.theirs(lambda: list(map(plain, strings)), rounds=3)
    times = our_times(race, setting, 8 if selector == "uniform" else 100)
    work = f"a generation with a Python function, {selector}, against one call"
    race.record(work, "0.2x", our_units=times.sum(), their_units=len(strings))


@each_selector
def test_a_compiled_function_against_the_baseline(race, selector):
    setting = Setting("gsemo", "oneminmax", race.size(100, 8), selector=selector)
    runs = 50 if selector == "uniform" else 1000
    baseline_times(setting.replace(n=3), 1)
    theirs = race.theirs(lambda: baseline_times(setting, runs), rounds=3)
    ours = our_times(race, setting.replace(problem=compiled), runs)
    work = f"a generation with a numba function, {selector}"
    race.record(work, "0.33x", our_units=ours.sum(), their_units=theirs.sum())


@each_selector
def test_blocks_against_the_built_in_problem(race, selector):
    setting = Setting("gsemo", "oneminmax", race.size(100, 8), selector=selector)
    race.theirs(lambda: simulate(setting, runs=5000, seed=1), rounds=3)
    our_times(race, setting.replace(problem=with_blocks(lambda n: (n,))(lambda x: plain(x))), 5000)
    race.record(f"a run with blocks, {selector}", "0.2x", our_units=5000, their_units=5000)


def test_four_objectives_against_a_plain_loop(race):
    setting = Setting("gsemo", "oneminmax", race.size(40, 8), objectives=4)
    times_with_four_objectives(2, 1)
    simulate(setting, runs=1, seed=1)
    theirs = race.theirs(lambda: times_with_four_objectives(setting.n, 200), rounds=3)
    ours = race.ours(lambda: simulate(setting, runs=5000, seed=1)).times
    assert agreement(theirs, ours) > LEVEL
    race.record("a run with 4 objectives, n = 40", "30x", our_units=5000, their_units=200)


def covered_by_pymoo(setting, generations):
    """Without crossover, with duplicates, and with SMS-EMOA's one offspring at a time."""
    from pymoo.algorithms.moo import nsga2, sms
    from pymoo.core.crossover import Crossover
    from pymoo.core.problem import Problem
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling
    from pymoo.operators.selection.rnd import RandomSelection
    from pymoo.optimize import minimize

    class OneMinMax(Problem):
        def _evaluate(self, x, out, *arguments, **more):
            ones = x.sum(axis=1)
            out["F"] = -np.column_stack([ones, setting.n - ones]).astype(float)

    class Copy(Crossover):
        """pymoo's NoCrossover hands the parents on as already evaluated."""

        def _do(self, problem, x, *arguments, **more):
            return x

    make = {"nsga2": nsga2.NSGA2, "sms-emoa": sms.SMSEMOA}[setting.algorithm]
    algorithm = make(
        pop_size=setting.size,
        n_offsprings=setting.parts.mating.offspring(setting.size),
        sampling=BinaryRandomSampling(),
        selection=RandomSelection(),
        crossover=Copy(1, 1, prob=1.0),
        mutation=BitflipMutation(prob=1.0, prob_var=1 / setting.n),
        eliminate_duplicates=False,
    )
    problem = OneMinMax(n_var=setting.n, n_obj=2, xl=0, xu=1, vtype=bool)
    result = minimize(problem, algorithm, ("n_gen", generations + 1), seed=1)
    assert result.algorithm.evaluator.n_eval == setting.parts.evaluations(generations)
    return len(np.unique(result.pop.get("F"), axis=0))


@pytest.mark.parametrize(
    ("algorithm", "size", "generations"), [("nsga2", "4*(n+1)", 60), ("sms-emoa", "n+1", 2000)]
)
def test_an_evaluation_against_pymoos(race, algorithm, size, generations):
    setting = Setting(algorithm, "oneminmax", race.size(100, 10), size=size)
    generations = race.size(generations, 5)
    covered_by_pymoo(setting, 1)
    theirs = race.theirs(lambda: covered_by_pymoo(setting, generations), rounds=2)
    covered = trajectory(setting, at=[generations], runs=50, seed=1)
    assert abs(theirs - covered.mean[0]) <= 4 * covered.std[0] + 1
    times = race.ours(lambda: simulate(setting, runs=20, seed=1)).times
    units = {"our_units": setting.parts.evaluations(times).sum()}
    work = f"an evaluation of {algorithm}, against pymoo"
    race.record(work, "300x", **units, their_units=setting.parts.evaluations(generations))
