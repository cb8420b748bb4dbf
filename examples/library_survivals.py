"""The survival steps of pymoo and DEAP, as functions `points, size -> indices`.

semo-verify survival examples/library_survivals.py:pymoo_nsga2
"""

import numpy as np


def _by_pymoo(survival, points, size):
    from pymoo.core.population import Population
    from pymoo.core.problem import Problem

    pool = Population.new(F=-np.array(points, float), place=np.arange(len(points)))  # It minimises.
    return survival.do(Problem(n_obj=len(points[0])), pool, n_survive=size).get("place")


def pymoo_nsga2(points, size):
    from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

    return _by_pymoo(RankAndCrowding(), points, size)


def pymoo_sms_emoa(points, size):
    from pymoo.algorithms.moo.sms import LeastHypervolumeContributionSurvival

    return _by_pymoo(LeastHypervolumeContributionSurvival(), points, size)


def deap_nsga2(points, size):
    from deap import base, tools

    class Maximised(base.Fitness):
        weights = (1.0,) * len(points[0])

    class Member(int):
        """An index that has a fitness."""

    pool = list(map(Member, range(len(points))))
    for member, point in zip(pool, points, strict=True):
        member.fitness = Maximised(point)
    return tools.selNSGA2(pool, size)
