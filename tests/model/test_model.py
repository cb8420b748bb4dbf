import math
from fractions import Fraction
from itertools import islice, pairwise, product
from random import Random

import pytest
from hypothesis import find, given
from hypothesis import strategies as st
from scipy.stats import chisquare

import semo_verify as sv
from semo_verify import InputError, Population, Setting, Snapshot, generations, hvc
from semo_verify.model.parts.selectors import SCHEMES

from ..oracles import LEVEL

BENCHMARKS = [sv.oneminmax, sv.lotz, sv.cocz, sv.ojzj(1), sv.ojzj(2), sv.ojzj(3)]


@pytest.mark.parametrize("problem", BENCHMARKS, ids=str)
@pytest.mark.parametrize("n", [6, 8])
def test_what_a_benchmark_says_of_itself_is_true(problem, n):
    cube = list(product((0, 1), repeat=n))
    values = set(map(problem, cube))
    front = [
        a
        for a in sorted(values)
        if not any(b != a and min(b[0] - a[0], b[1] - a[1]) >= 0 for b in values)
    ]
    assert problem.front(n) == front == list(map(problem, problem.pareto_set(n)))
    assert problem.least_value(n) == min(map(min, values))
    assert problem.attained(n, product(range(-1, 2 * n), repeat=2)) == values
    assert all(problem(problem.mirror(x)) == problem(x)[::-1] for x in cube)


@pytest.mark.parametrize("problem", BENCHMARKS, ids=str)
def test_good_members_by_the_definition(problem):
    for population in sv.all_populations(6, problem, off_front=True):
        plain = (
            Population.of(lambda bits: problem(bits), map(str, population))
            if len(population) < 3
            else None
        )
        missing = population.front - set(population.points)
        for (x, point), good in zip(population, population.good, strict=True):
            near = {problem((*x[:i], 1 - x[i], *x[i + 1 :])) for i in range(6)}
            assert good == (point in population.front and bool(near & missing))
        assert plain is None or plain.good == population.good


def test_the_newer_problems_at_known_points():
    assert sv.cocz((1, 0, 1, 1, 0, 0)) == (3, 4)
    assert [sv.ojzj(2)((1,) * k + (0,) * (5 - k)) for k in range(6)] == [
        (2, 7), (3, 1), (4, 5), (5, 4), (1, 3), (7, 2)
    ]  # fmt: skip


MUTATIONS = [
    Setting("semo", "lotz", 4).mutation,
    sv.standard_bit(0.4),
    sv.standard_bit("1/n", resample=True),
    sv.heavy_tailed(1.5),
    sv.heavy_tailed(2, resample=True),
]


@pytest.mark.parametrize("mutation", MUTATIONS, ids=str)
def test_mutation_samples_its_distribution(mutation):
    """Level 1e-6. The same counts reject a rate that is a tenth too high."""
    rng, draws, parent = Random(1), 30_000, (1, 0, 1, 1)
    flips = [sum(map(int.__xor__, mutation(parent, rng), parent)) for _ in range(draws)]

    def p_value(operator):
        chances = {k: math.comb(4, k) * operator.probability(4, k) for k in range(5)}
        assert sum(chances.values()) == 1
        possible = [k for k in chances if chances[k]]
        counts = [flips.count(k) for k in possible]
        assert sum(counts) == draws
        return chisquare(counts, [float(draws * chances[k]) for k in possible]).pvalue

    assert not p_value(mutation) < LEVEL
    assert mutation != sv.standard_bit(0.4) or p_value(sv.standard_bit(0.44)) < LEVEL


def test_heavy_tailed_mutation_mixes_its_rates():
    expected = (Fraction(1, 4) * Fraction(3, 4) ** 3 + Fraction(1, 2) ** 4 / 4) / Fraction(5, 4)
    assert sv.heavy_tailed(2).probability(4, 1) == expected


@pytest.mark.parametrize("scheme", SCHEMES.values(), ids=str)
@given(
    st.lists(st.integers(0, 6) | st.just(math.inf) | st.fractions(0, 2), min_size=1, max_size=30)
)
def test_schemes_are_distributions_that_respect_scores(scheme, scores):
    exact = scheme(scores)
    assert sum(exact) == 1
    assert all(
        p >= q for (a, p), (b, q) in product(zip(scores, exact, strict=True), repeat=2) if a >= b
    )
    assert scheme.chances(scores) == pytest.approx(exact, rel=1e-9)


def test_names_ignore_case_and_underscores():
    spelled = Setting("Modified_GSEMO", "LOTZ", 5, selector="Power_Law", measure="HVC(-n^2, -2n)")
    assert spelled == Setting(
        "modified-gsemo", sv.lotz, 5, selector=sv.power_law, measure=hvc(-25, -10)
    )


@given(sv.settings(problems=("oneminmax", "lotz", "cocz", "ojzj")), st.sampled_from(MUTATIONS[1:]))
def test_a_setting_is_rebuilt_from_its_repr(setting, mutation):
    if setting.algorithm != "semo" and setting.n > 1:
        setting = setting.replace(mutation=mutation)
    assert (
        eval(repr(setting), {name: getattr(sv, name) for name in dir(sv) if name in repr(setting)})
        == setting
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Setting("semo", "lotz", 0), "n must be at least 1"),
        (lambda: Setting("semo", "lotz", 2.5), "whole number"),
        (lambda: Setting("nsga", "lotz", 3), "semo, gsemo, modified-gsemo"),
        (lambda: Setting("semo", "lotz", 3, selector="best"), "power-law, harmonic"),
        (lambda: Setting("semo", "lotz", 3, measure=hvc(-1, 0)), "points with f2 = 0"),
        (lambda: Setting("semo", "cocz", 3), "even n"),
        (lambda: Setting("semo", sv.ojzj(3), 5), "n >= 6"),
        (lambda: Setting("semo", "lotz", 3, mutation=sv.standard_bit()), "use gsemo"),
        (lambda: Setting("gsemo", "lotz", 3, mutation=sv.standard_bit("4/n")), "at most 1"),
        (lambda: hvc("-n^n^n", -1), "neither a number"),
        (lambda: hvc("__import__('os')", -1), "neither a number"),
        (lambda: hvc(math.nan, -1), "neither a number"),
        (lambda: hvc("1e999999", -1), "neither a number"),
        (lambda: hvc(2, -1)([(1, 5), (3, 0)]), r"\(1, 5\) does not strictly exceed"),
        (lambda: Population.of("lotz", ["110", "010"]), "010 .* dominated"),
        (lambda: Population.of("lotz", ["110", "10"]), "one length"),
        (lambda: Population.of("lotz", ["12"]), "not a bit string"),
        (lambda: Population.on_front("lotz", 3, [4]), "f1 = 4"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_run_can_be_watched_from_a_given_population():
    setting, start = Setting("gsemo", "lotz", 6), Population.of("lotz", ["010000", "111101"])
    run = list(generations(setting, seed=3, start=start))
    assert run[0].population == start
    assert [step.time for step in run] == list(range(len(run)))
    assert [step.population.covers_front for step in run].index(True) == len(run) - 1
    assert run[:50] == list(islice(generations(setting, seed=3, start=start), 50))


@pytest.mark.parametrize(
    ("corner", "smallest"),
    [
        (lambda p: len(p.gaps) == 1, (2, (0, 2))),
        (lambda p: len(p) == 2 and not any(map(p.is_extreme, p)), (3, (1, 2))),
        (lambda p: p.n > 200 and len(p) == p.n and p.gaps, None),
        (lambda p: p.n > 200 and len(p) == 1, None),
        (lambda p: p.n > 100 and p.f1[:2] == (0, 1) and p.f1[-1] == p.n and len(p) < 8, None),
    ],
)
def test_front_populations_reach_the_corners_and_shrink(corner, smallest):
    found = find(sv.front_populations(), corner)
    assert corner(found)
    assert smallest in (None, (found.n, found.f1))


def test_lotz_populations_find_the_off_front_witness():
    def defeats_nmuar(population):
        return any(population.good) and Snapshot(population, "cdc", "nmuar").p_good == 0

    assert find(sv.lotz_populations(), defeats_nmuar).n <= 8


def test_enumeration_is_complete():
    points = {sv.lotz(x) for x in product((0, 1), repeat=4)}
    subsets = (
        sorted(p for p, on in zip(points, mask, strict=True) if on)
        for mask in product((0, 1), repeat=len(points))
    )
    antichains = {
        tuple(s) for s in subsets if s and all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(s))
    }
    listed = [population.points for population in sv.all_populations(4, "lotz", off_front=True)]
    assert sorted(listed) == sorted(antichains)
    assert list(map(len, listed)) == sorted(map(len, listed))
