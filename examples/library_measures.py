"""The measures of pymoo, DEAP and moocore, as measures of ours.

    semo-verify check --measure examples/library_measures.py:pymoo_crowding

All three are diversity-favouring. The crowding distances are half of Algorithm 3's, in floats.
In pymoo's, scores that should tie differ by rounding, and the harness warns of it.
"""

from types import SimpleNamespace

import moocore
import numpy as np
from deap.tools.emo import assignCrowdingDist
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance


def pymoo_crowding(points):
    if len(points) <= 2:  # As pymoo's survival operator does.
        return np.full(len(points), np.inf)
    return calc_crowding_distance(np.array(points, float))


def deap_crowding(points):
    individuals = [SimpleNamespace(fitness=SimpleNamespace(values=point)) for point in points]
    assignCrowdingDist(individuals)
    return [individual.fitness.crowding_dist for individual in individuals]


def moocore_contributions(points):
    return moocore.hv_contributions(np.array(points, float), ref=[-1, -1], maximise=True)
