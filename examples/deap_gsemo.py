"""A GSEMO written with DEAP, and audited.

    python examples/deap_gsemo.py

The first version does not count an offspring that equals its parent, as if its evaluation had been
skipped. The audit rejects it and names the slip. The second version passes.
"""

import random
from copy import deepcopy

from deap import base, creator, tools

from semo_verify import Setting, audit

creator.create("Fitness", base.Fitness, weights=(1, 1))
creator.create("Individual", list, fitness=creator.Fitness)


def evaluated(individual):
    individual.fitness.values = sum(individual), len(individual) - sum(individual)
    return individual


def gsemo(n, *, count_unchanged):
    archive = tools.ParetoFront(similar=lambda a, b: a.fitness == b.fitness)
    archive.update([evaluated(creator.Individual(random.choices((0, 1), k=n)))])
    time = 0
    while len(archive) <= n:
        parent = random.choice(archive)
        (offspring,) = tools.mutFlipBit(deepcopy(parent), indpb=1 / n)
        time += count_unchanged or offspring != parent
        archive.update([evaluated(offspring)])
    return time


if __name__ == "__main__":
    random.seed(1)
    for count_unchanged in False, True:
        times = [gsemo(6, count_unchanged=count_unchanged) for _ in range(200)]
        print(audit(Setting("gsemo", "oneminmax", 6), times), end="\n\n")
