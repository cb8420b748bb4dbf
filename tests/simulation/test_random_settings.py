"""The simulators against the chains, on whole random settings and questions.

Each comparison has level 1e-6. What has no chain is compared with the reference loop.
"""

from collections import Counter

import numpy as np
import pytest
from scipy import sparse, stats

import semo_verify as sv
from semo_verify import Setting, simulate, trajectory
from semo_verify.markov.building.plan import MULTISETS, plan_for
from semo_verify.markov.building.sizes import multiset_work
from semo_verify.model.goals import never
from semo_verify.model.parts.own import OwnPart
from semo_verify.simulation.batch import make_job
from semo_verify.simulation.compiled import engine_for
from semo_verify.simulation.tracks import Samples
from semo_verify.simulation.trajectories import _quantity

from .. import parts
from ..oracles import LEVEL
from .questions import Question, all_values, questions

pytestmark = pytest.mark.filterwarnings("error::semo_verify._base.errors.LongRunWarning")

MOST_STATES, MOST_MULTISET_WORK, HORIZON = 1500, 30_000, 150


class Exact:
    """The distribution of the state at each generation, by plain products of matrices."""

    def __init__(self, chain):
        self.chain = chain
        self.points = [chain.stepper.points(state) for state in chain.states]
        self._matrix = sparse.dok_array((len(chain), len(chain)))
        for state in range(len(chain)):
            for target, weight in chain.row(state).items():
                self._matrix[target, state] = weight / chain.totals[state]

    def masses(self, last):
        mass, matrix = np.zeros(len(self.chain)), self._matrix.tocsr()
        for state, time in self.chain.entries:
            mass[state] += float(time.mass)
        for _ in range(last + 1):
            yield mass
            mass = matrix @ mass


def exact_for(question):
    """None if the chain is too large."""
    setting, arguments = question
    plan = plan_for(setting, arguments.get("until", never), arguments.get("start"))
    if plan.kind == MULTISETS and multiset_work(plan) > MOST_MULTISET_WORK:
        return None
    chain = plan.chain(mirror=False, most=MOST_STATES)
    return Exact(chain) if len(chain) <= MOST_STATES else None


def p_of_counts(counts, chances):
    """Exact binomial tests of each class, and of each sum of the first classes, by Bonferroni."""
    classes = sorted(counts.keys() | chances.keys())
    seen, expected = (np.array([side.get(x, 0) for x in classes]) for side in (counts, chances))
    runs = seen.sum()
    seen, expected = np.append(seen, seen.cumsum()), np.append(expected, expected.cumsum())
    law = stats.binom(runs, expected.clip(0, 1))
    return 2 * len(seen) * min(law.cdf(seen).min(), law.sf(seen - 1).min())


def p_of_trajectory(question, exact, runs, delay=0):
    """With a `delay`, the runs are held against so many generations later."""
    setting, arguments = question
    found = trajectory(setting, runs=runs, seed=1, **arguments)
    _, quantity = _quantity(setting, arguments["quantity"])
    values = list(map(quantity, exact.points))
    masses, p_values = list(exact.masses(found.at[-1] + delay)), []
    for time, column in zip(found.at, found.values.T, strict=True):
        chances = Counter()
        for value, mass in zip(values, masses[time + delay], strict=True):
            chances[float(value)] += mass
        p_values.append(p_of_counts(Counter(column.tolist()), chances))
    return len(p_values) * min(p_values)


def p_of_times(question, exact, runs):
    setting, arguments = question
    budget = arguments["budget"]
    last = 10 * HORIZON if budget is None else budget
    masses = list(exact.masses(last))
    finished = np.array([mass[exact.chain.done].sum() for mass in masses])
    stuck = masses[-1][np.logical_not(exact.chain.can_finish)].sum()
    if budget is None and finished[-1] + stuck < 1 - 1e-12:  # Some runs would take too long.
        return p_of_times(Question(setting, arguments | {"budget": HORIZON}), exact, runs)
    batch = simulate(setting, runs=runs, seed=1, **arguments)
    assert budget is not None or not batch.unfinished
    counts = Counter(batch.times.tolist()) + Counter({last + 1: batch.failures})
    chances = dict(enumerate(np.diff([0, *finished, 1])))
    too_many_stagnate = stats.binom.sf(batch.stagnated - 1, runs, min(stuck, 1))
    return 2 * min(p_of_counts(counts, chances), too_many_stagnate)


def p_of_engines(question):
    setting, arguments = question
    samples = []
    for engine, runs in ("compiled", 3000), ("reference", 150):
        given = arguments | {"engine": engine, "start": None, "runs": runs, "seed": 1}
        if "at" in given:
            samples.append(trajectory(setting, **given).values.T)
        else:
            batch = simulate(setting, **given | {"budget": 40})
            samples.append([np.append(batch.times, [41] * batch.failures)])
    tests = [stats.ks_2samp(*pair).pvalue for pair in zip(*samples, strict=True)]
    return len(tests) * min(tests)


def runs_for(question):
    setting, arguments = question
    job = make_job(setting, seed=1, engine=arguments["engine"], start=arguments["start"])
    is_quick = job.engine == "compiled" and not isinstance(setting.parts.survival, OwnPart)
    return 2000 if is_quick else 150


def first_answer(seed):
    """The first question of this seed that is within reach, with its p-value."""
    for question in questions(seed):
        setting, arguments = question
        try:
            if setting.parts.mating.remembers:
                return question, p_of_engines(question)
            exact = exact_for(question)
        except sv.InputError:
            continue
        if exact:
            compare = p_of_trajectory if "at" in arguments else p_of_times
            return question, compare(question, exact, runs_for(question))
    raise AssertionError("the questions have no end")


@pytest.mark.parametrize(
    "seed",
    [pytest.param(k, marks=pytest.mark.slow if k < 60 else pytest.mark.sweep) for k in range(400)],
)
def test_a_random_question(seed):
    question, p_value = first_answer(seed)
    assert p_value > LEVEL, question


@pytest.mark.slow
def test_a_mutation_rate_that_is_a_quarter_too_low_would_be_caught():
    arguments = {"until": "covered", "budget": None}
    right = Question(Setting("gsemo", "oneminmax", 4), arguments)
    wrong = Question(right.setting.replace(mutation=sv.standard_bit("3/16")), arguments)
    exact = exact_for(right)
    assert p_of_times(right, exact, 2000) > LEVEL > p_of_times(wrong, exact, 2000)


TRAJECTORIES = [
    ("OnBenchmark", Setting("semo", "ojzj", 6)),
    ("OnBenchmark", Setting("gsemo", "oneminmax", 4, selector="power-law")),
    ("OnBenchmark", Setting("gsemo", "cocz", 4)),
    ("OnBenchmark", Setting("gsemo", "lotz", 4)),
    ("ByCounts", Setting("semo", parts.pairs, 7)),
    ("ByStrings", Setting("semo", "lotz", 5)),
    ("ByStrings", Setting("semo", parts.plateaus, 4)),
    ("AtFixedSize", Setting("sms-emoa", "ojzj", 4, size=3)),
    ("AtFixedSize", Setting("nsga2", "oneminmax", 3, size=3, sort_ties="stable")),
]


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["compiled", "reference"])
@pytest.mark.parametrize(("kind", "setting"), TRAJECTORIES, ids=str)
def test_a_trajectory_has_the_exact_distribution(kind, setting, engine):
    """The same runs fail against the distribution of a few generations later."""
    job = make_job(setting, seed=1, track=lambda: Samples(len, [0]))
    assert engine_for(job).__name__ == kind
    arguments = {"at": [0, 3, 20, 100], "quantity": all_values, "engine": engine}
    question, runs = Question(setting, arguments), 5000 if engine == "compiled" else 300
    exact = exact_for(question)
    assert p_of_trajectory(question, exact, runs) > LEVEL
    assert p_of_trajectory(question, exact, runs, delay=1 if engine == "compiled" else 5) < LEVEL


def test_the_watch_for_traps_does_not_freeze_a_trajectory():
    setting = Setting("sms-emoa", "ojzj", 4, size=3)
    assert trajectory(setting, at=[1000], runs=10, seed=1, engine="reference").mean == [3]
