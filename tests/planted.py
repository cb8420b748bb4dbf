"""Faults of the kinds that libraries in this field have shipped, to plant in the model.

A fault is never undone, so each is planted in a process of its own.
"""

import math
from dataclasses import replace
from fractions import Fraction

from sympy import Rational

import semo_verify
from semo_verify.markov.building import chain, lotz_arrivals, plan
from semo_verify.markov.solving import intervals
from semo_verify.model import algorithms, setting
from semo_verify.model.parts import measures, mutation, selectors
from semo_verify.model.populations import population
from semo_verify.model.problems import benchmarks
from semo_verify.proofs.kernel import terms
from semo_verify.proofs.kernel.runs import scores
from semo_verify.proofs.members import symbolic_population as symbolic
from semo_verify.proofs.numbers import counterexamples, steps
from semo_verify.search import for_all as search
from semo_verify.studies import published

FAULTS = {}


def fault(plant):
    FAULTS[plant.__name__] = plant
    return plant


def wrap(owner, name, make):
    """Replace `owner.name` with `make(the original)`."""
    setattr(owner, name, make(getattr(owner, name)))


def change_result(owner, name, change):
    wrap(owner, name, lambda old: lambda *args, **kwargs: change(old(*args, **kwargs), *args))


@fault
def swapped_reference_coordinates():
    old = measures.Hypervolume.__call__
    measures.Hypervolume.__call__ = lambda self, points: old(measures.hvc(self.r2, self.r1), points)

    def score(x, old=scores.hypervolume):
        swap = {scores.R1: scores.R2, scores.R2: scores.R1}
        return scores.Score(terms.substitute(old(x).value, swap))

    symbolic.hypervolume = scores.hypervolume = score


@fault
def reference_point_ignored():
    old = measures.Hypervolume.__call__
    measures.Hypervolume.__call__ = lambda self, points: old(measures.hvc(-1, -1), points)


@fault
def hypervolume_with_infinite_ends():
    change_result(
        measures.Hypervolume, "__call__", lambda s, *_: [math.inf, *s[1:-1], math.inf][: len(s)]
    )


@fault
def hypervolume_from_one_side():
    measures.box_area = lambda left, point, right: point[0] - left[0]


@fault
def hypervolume_as_a_sum():
    measures.box_area = lambda left, point, right: point[0] - left[0] + point[1] - right[1]


@fault
def hypervolume_for_minimisation():
    change_result(measures, "box_area", lambda area, *_: -area)


@fault
def crowding_without_infinite_ends():
    change_result(
        measures.CrowdingDistance, "__call__", lambda s, *_: [0 if x == math.inf else x for x in s]
    )


@fault
def crowding_averaged_over_objectives():
    change_result(measures, "crowding", lambda ratio, *_: (ratio[0], 2 * ratio[1]))


@fault
def crowding_with_a_sign_error():
    def crowding(left, right, first, last):
        width, height = last[0] - first[0], first[1] - last[1]
        return (right[0] - left[0]) * height + (right[1] - left[1]) * width, width * height

    measures.crowding = crowding


@fault
def binary_tournament():
    selectors.Tournament.top = lambda self, k, mu: 1 - Fraction(mu - k, mu) ** 2


@fault
def tournament_in_which_two_entrants_compete():
    def draw(self, scores, rng):
        return max(rng.choices(range(len(scores)), k=len(scores))[:2], key=scores.__getitem__)

    selectors.Tournament.draw = draw


@fault
def tournament_won_by_the_last_index():
    selectors.Tournament.draw = lambda self, scores, rng: max(
        rng.choices(range(len(scores)), k=len(scores))
    )


@fault
def tournament_without_replacement():
    selectors.Tournament.top = lambda self, k, mu: Fraction(min(k, 1))


@fault
def ranks_off_by_one():
    def top(self, k, mu):
        weights = [Fraction(1, (i + 1) ** self.exponent) for i in range(1, mu + 1)]
        return sum(weights[:k]) / sum(weights)

    selectors.PowerLaw.top = top


@fault
def ranks_from_the_worst():
    wrap(selectors.Ties, "of", lambda old: lambda scores: old([-score for score in scores]))


@fault
def ties_always_to_the_left():
    wrap(
        selectors.Ties,
        "of",
        lambda old: lambda scores: old([(s, -i) for i, s in enumerate(scores)]),
    )


@fault
def nmuar_drops_only_one_minimum():
    def shares(self, sizes):
        others = max(sum(sizes) - 1, 1)
        last = Fraction(max(sizes[-1] - 1, len(sizes) == 1), sizes[-1] * others)
        return *[Fraction(1, others)] * (len(sizes) - 1), last

    selectors.NonMinimum.shares = shares


@fault
def nmuar_as_hdc():
    selectors.NonMinimum.shares = lambda self, sizes: selectors.hdc.shares(sizes)
    setting.Setting.used_measure = property(lambda self: self.measure)


@fault
def hdc_as_uniform():
    selectors.HighestDiversity.top = lambda self, k, mu: Fraction(k, mu)


@fault
def power_law_as_hdc():
    selectors.PowerLaw.top = lambda self, k, mu: Fraction(min(k, 1))


@fault
def power_law_takes_the_minimum():
    selectors.PowerLaw.top = lambda self, k, mu: Fraction(k == mu)


@fault
def nmuar_as_uniform():
    selectors.NonMinimum.shares = lambda self, sizes: selectors.uniform.shares(sizes)


@fault
def uniform_as_hdc():
    selectors.Uniform.shares = lambda self, sizes: selectors.hdc.shares(sizes)
    setting.Setting.used_measure = property(lambda self: self.measure)


def with_rate(rate):
    mutation.StandardBit.rates = lambda self, n: [(rate(n), Fraction(1))]


@fault
def mutation_rate_of_one_over_n_plus_one():
    with_rate(lambda n: Fraction(1, n + 1))


@fault
def mutation_rate_of_four_over_n():
    with_rate(lambda n: min(Fraction(4, n), Fraction(1, 2)))


@fault
def gsemo_flips_exactly_one_bit():
    mutation.StandardBit.probability = mutation.OneBit.probability


@fault
def mutation_repeated_until_a_bit_flips():
    for name, parts in algorithms.ALGORITHMS.items():
        if not parts.is_local:
            algorithms.ALGORITHMS[name] = replace(
                parts, mutation=mutation.StandardBit(resample=True)
            )


@fault
def one_bit_mutation_with_a_position_too_many():
    mutation.OneBit.probability = lambda self, n, distance: Fraction(distance == 1, n + 1)


@fault
def wrong_rule_for_equal_fitness():
    other = {"keep": "replace", "replace": "keep"}
    change_result(
        setting,
        "assembled",
        lambda parts, *_: replace(parts, survival=algorithms.Archive(other[parts.survival.equal])),
    )


@fault
def modified_gsemo_picks_from_everyone():
    setting.Setting.eligible = lambda self, points: range(len(points))


@fault
def dominated_members_stay():
    def survivors(points, offspring, equal, old=population.survivors):
        staying = old(points, offspring, equal)
        return staying and [i for i, point in enumerate(points) if point != offspring]

    population.survivors = chain.survivors = survivors


@fault
def lotz_counts_all_zeros():
    change_result(benchmarks.Lotz, "__call__", lambda point, self, bits: (point[0], bits.count(0)))


@fault
def lotz_counts_leading_zeros():
    benchmarks.Lotz.__call__ = lambda self, bits: ((*bits, 0).index(0), (*bits, 1).index(1))


@fault
def oneminmax_counts_zeros_first():
    change_result(benchmarks.OneMinMax, "__call__", lambda point, *_: point[::-1])


@fault
def good_looks_only_to_the_right():
    change_result(benchmarks.Benchmark, "adjacent", lambda points, *_: points[1:])


@fault
def gaps_include_the_ends():
    population.Population.gaps = property(lambda self: tuple(sorted(p[0] for p in self._missing)))


@fault
def time_counted_in_evaluations():
    def arrivals(n, *, exact):
        return [time.then(type(time)(1, 1, 1)) for time in lotz_arrivals.arrivals(n, exact=exact)]

    plan.arrivals = intervals.arrivals = arrivals


@fault
def steps_that_claim_one_percent_too_much():
    def prove_step(label, left, relation, right, *premises):
        factor = Rational(99 if "<" in relation else 101, 100)
        return steps.prove_step(label, left, relation, factor * right, *premises)

    semo_verify.prove_step = prove_step


@fault
def search_forgets_what_it_found():
    change_result(counterexamples.Hunt, "run", lambda *_: None)


def change_keywords(method, change):
    def make(old):
        return lambda self, *args, **given: old(self, *args, **change(given))

    wrap(semo_verify.SymbolicSetting, method, make)


@fault
def weights_a_tenth_too_small():
    change_keywords("spread", lambda given: given | {"weight": given["weight"] * 9 / 10})


@fault
def total_a_tenth_too_small():
    change_keywords("spread", lambda given: given | {"total": given["total"] * 9 / 10})


@fault
def p_good_without_its_premise():
    change_keywords("p_good", lambda given: {})


@fault
def uniform_tournament():
    selectors.Tournament.top = lambda self, k, mu: Fraction(k, mu)


@fault
def survival_that_compares_only_f1():
    def survivors(points, offspring, equal, old=population.survivors):
        return [] if offspring[0] == points[0][0] else old(points, offspring, equal)

    population.survivors = survivors


@fault
def tables_3_and_4_mixed_up():
    other = {"gsemo": "modified-gsemo", "modified-gsemo": "gsemo"}
    cells = published.published_cells()
    swapped = [
        replace(c, algorithm=other.get(c.algorithm, "semo")) if c.table > 2 else c for c in cells
    ]
    semo_verify.published_cells = lambda: swapped


@fault
def rows_of_the_greedy_schemes_lost():
    cells = [cell for cell in published.published_cells() if cell.selector not in ("hdc", "nmuar")]
    semo_verify.published_cells = lambda: cells


@fault
def deviation_taken_for_the_standard_error():
    change_result(published.PublishedCell, "z", lambda z, cell, *_: z / math.sqrt(cell.runs))


@fault
def search_skips_small_populations():
    wrap(search._Search, "_try", lambda old: lambda self, case: case.mu > 2 and old(self, case))
