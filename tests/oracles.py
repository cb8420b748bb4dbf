"""Slow and simple second opinions."""

from collections import defaultdict
from fractions import Fraction
from itertools import product

import numpy as np
import sympy
from scipy import stats
from sympy.polys.matrices import DomainMatrix

from semo_verify import Population, audit, simulate

LEVEL = 1e-6


def naive_chain(setting):
    """The initial distribution, and each unfinished population's successors."""
    n = setting.n
    cube = list(product((0, 1), repeat=n))
    initial = {Population.of(setting.problem, [x]): Fraction(1, 2**n) for x in cube}
    rows, pending = {}, list(initial)
    while pending:
        population = pending.pop()
        if population in rows or population.covers_front:
            continue
        snapshot, row = setting.snapshot(population), defaultdict(Fraction)
        for (parent, _), chosen in zip(snapshot.population, snapshot.probabilities, strict=True):
            for child in cube:
                distance = sum(a != b for a, b in zip(parent, child, strict=True))
                if chance := chosen * setting.mutation.probability(n, distance):
                    row[population.with_offspring(child, setting.equal)] += chance
        rows[population] = row
        pending += row
    return initial, rows


def naive_moments(setting):
    """The mean and variance from the fundamental matrix, for a chain that cannot stagnate."""
    initial, rows = naive_chain(setting)
    system = sympy.Matrix([[int(s == t) - rows[s].get(t, 0) for t in rows] for s in rows])
    fundamental = DomainMatrix.from_Matrix(system).to_field().inv().to_Matrix()
    start = sympy.Matrix([[initial.get(state, 0) for state in rows]])
    first = fundamental * sympy.ones(len(rows), 1)
    mean = (start * first)[0]
    return mean, (start * (2 * fundamental * first - first))[0] - mean**2


def fit(times, runs, cdf):
    """The p-value of finished `times` out of `runs`, by their mean and by 20 classes of them."""
    cdf = np.append(cdf, cdf[-1])
    edges = np.unique(np.searchsorted(cdf, np.linspace(0, cdf[-1], 21)[1:-1]))
    chances = np.diff([0, *cdf[edges], cdf[-1], 1])
    counts = np.bincount(np.searchsorted(edges, times), minlength=len(edges) + 1)
    counts, possible = np.append(counts, runs - len(times)), chances > 1e-9
    if counts[~possible].any():
        return 0.0
    if possible.sum() == 1:
        return 1.0
    expected = runs * chances[possible] / chances[possible].sum()
    shape = stats.chisquare(counts[possible], expected).pvalue
    pmf, values = np.diff(cdf, prepend=0) / cdf[-1], np.arange(len(cdf))
    error = np.sqrt(pmf @ (values - pmf @ values) ** 2 / len(times))
    return 2 * min(shape, 2 * stats.norm.sf(abs(times.mean() - pmf @ values) / (error + 1e-12)))


def agreement(times, others):
    """The p-value of two samples having one distribution, by Welch's and by Smirnov's test."""
    means = stats.ttest_ind(times, others, equal_var=False).pvalue
    return 2 * min(means, stats.ks_2samp(times, others).pvalue)


def slowed(times, share=0.02):
    """The times of a run in which this share of the generations is lost."""
    return times + np.random.default_rng(1).poisson(share * times)


def samples(setting, count, size):
    return simulate(setting, runs=count * size, seed=1).times.reshape(count, size)


def alarms(setting, count, size, *, summarised=False, spoil=lambda times: times, level=0.01):
    """How many of `count` samples are flagged."""
    flagged = 0
    for times in spoil(samples(setting, count, size)):
        summary = {"mean": f"{times.mean():.3f}", "std": f"{times.std(ddof=1):.3f}", "runs": size}
        data = summary if summarised else {"times": times}
        flagged += not audit(setting, **data, level=level).consistent
    return flagged
