"""Naive chain <- whole-string chain <- lumped chains <- floats."""

import math
import pickle
from fractions import Fraction
from itertools import product

import pytest
import sympy

import semo_verify as sv
from semo_verify import ExpectedTime, LimitError, Population, Setting, expected_time
from semo_verify.model.parts.selectors import SCHEMES

from .. import parts
from ..oracles import naive_moments

MEASURES = "hvc(-1,-1)", "hvc(-n,-n)", "hvc(-n-1,-1)", "hvc(-1/2,-3/2)", "cdc"
FIGURES = "mean", "variance", "stagnation", "mean_given_success"


def figures(time):
    return [getattr(time, name) for name in FIGURES]


@pytest.mark.parametrize(
    ("setting", "mean"),
    [
        *(
            (Setting("semo", "oneminmax", n), m)
            for n, m in enumerate(["1", "5", "13", "77/3", "87/2"], 1)
        ),
        *((Setting("semo", "lotz", n), m) for n, m in enumerate(["6", "141/8", "2447/64"], 2)),
        (Setting("gsemo", "oneminmax", 3), "8431/532"),
        (Setting("modified-gsemo", "lotz", 3, selector="power-law"), "127402033/7582040"),
    ],
    ids=str,
)
def test_known_fractions(setting, mean):
    assert expected_time(setting).mean == sympy.Rational(mean)
    assert setting.n > 4 or expected_time(setting, lump=False).mean == sympy.Rational(mean)


def test_known_variance_and_stagnation():
    time = expected_time(Setting("semo", "oneminmax", 4, selector="tournament", measure="cdc"))
    assert (str(time.mean), str(time.variance)) == ("1063/65", "3111566/38025")
    for problem, chance in ("oneminmax", "1/128"), ("lotz", "3645/32768"):
        time = expected_time(Setting("semo", problem, 8, selector="nmuar", measure="hvc(-9,-1)"))
        assert (time.mean, time.variance, str(time.stagnation)) == (sympy.oo, sympy.oo, chance)


@pytest.mark.parametrize(
    ("setting", "mean", "std"),
    [
        (Setting("gsemo", "lotz", 4), "47.965615", None),
        (Setting("gsemo", "lotz", 4, equal="keep"), "47.973973", None),
        (Setting("gsemo", "oneminmax", 12, selector="power-law"), "159.792601805", None),
        pytest.param(
            Setting("gsemo", "oneminmax", 24, selector="power-law"),
            "440.042017309",
            None,
            marks=pytest.mark.sweep,
        ),
        (Setting("semo", "oneminmax", 100, selector="power-law"), "1203.03", 253.0),
        (Setting("semo", "lotz", 100, selector="power-law"), "15259.80", 1349.5),
    ],
    ids=str,
)
def test_known_decimals(setting, mean, std):
    time = expected_time(setting, exact=False)
    assert f"{time.mean:.{len(mean.partition('.')[2])}f}" == mean
    assert std in (None, round(time.std, 1))


@pytest.mark.parametrize(
    "setting",
    [
        Setting("semo", "lotz", 4, selector="harmonic", measure="cdc"),
        Setting("semo", "oneminmax", 3, selector="tournament", measure="hvc(-3,-1)"),
        Setting("gsemo", "oneminmax", 3, selector="nmuar", measure="hvc(-4,-1)"),
        Setting("gsemo", "lotz", 4, selector="exponential"),
        Setting("gsemo", "lotz", 3, selector=parts.squared, measure=parts.left_gap, equal="keep"),
        Setting("modified-gsemo", "lotz", 4, selector="hdc", mutation=sv.heavy_tailed(2)),
        Setting("gsemo", parts.plateaus, 3),
    ],
    ids=str,
)
def test_whole_string_chain_against_the_fundamental_matrix(setting):
    time = expected_time(setting, lump=False)
    assert (time.mean, time.variance) == naive_moments(setting)


LINES = [
    ("semo", "oneminmax", 3),
    ("semo", "lotz", 5),
    ("gsemo", "oneminmax", 3),
    ("gsemo", "lotz", 4),
    ("modified-gsemo", "oneminmax", 3),
    ("modified-gsemo", "lotz", 4),
]


@pytest.mark.parametrize(
    "selector", [*SCHEMES, parts.squared], ids=lambda s: getattr(s, "__name__", s)
)
@pytest.mark.parametrize("line", LINES, ids=str)
def test_every_lumping_against_whole_strings(line, selector):
    for measure, equal in product([*MEASURES, parts.left_gap], ("replace", "keep")):
        setting = Setting(*line, selector=selector, measure=measure, equal=equal)
        assert figures(expected_time(setting)) == figures(expected_time(setting, lump=False)), (
            setting
        )


@pytest.mark.parametrize("problem", ["oneminmax", "cocz", "ojzj(1)", "ojzj(2)"])
@pytest.mark.parametrize("algorithm", ["semo", "gsemo", "modified-gsemo"])
def test_lumping_of_other_problems_and_mutations(algorithm, problem):
    others = [sv.standard_bit(0.6), sv.standard_bit(1), sv.heavy_tailed(2, resample=True)]
    mutations = [None] if algorithm == "semo" else others
    for mutation, (selector, measure) in product(
        mutations, [("nmuar", "hvc(-9,-1)"), ("tournament", "cdc")]
    ):
        setting = Setting(
            algorithm, problem, 4, selector=selector, measure=measure, mutation=mutation
        )
        assert figures(expected_time(setting)) == figures(expected_time(setting, lump=False)), (
            setting
        )


@pytest.mark.parametrize("until", ["covered", "front", "extremes"])
@pytest.mark.parametrize(
    "strings", [None, ["00000", "11100"], ["01010"], ["01000", "11101"]], ids=str
)
@pytest.mark.parametrize("algorithm", ["semo", "modified-gsemo"])
def test_lumping_from_a_start_and_to_another_goal(algorithm, strings, until):
    setting = Setting(algorithm, "lotz", 5, selector="power-law", measure="cdc")
    question = {"start": strings and Population.of("lotz", strings), "until": until}
    assert figures(expected_time(setting, **question)) == figures(
        expected_time(setting, lump=False, **question)
    )


def assert_within_its_bound(setting, **question):
    exact, rough = (expected_time(setting, exact=mode, **question) for mode in (True, False))
    assert 0 < rough.relative_error < 1e-8
    for name, true, found in zip(FIGURES, figures(exact), figures(rough), strict=True):
        if true in (None, sympy.oo):
            assert found in (None, math.inf), name
        else:
            true = Fraction(int(true.p), int(true.q))
            assert abs(Fraction(found) - true) <= Fraction(rough.relative_error) * true, (
                setting,
                name,
            )
    return rough


@pytest.mark.parametrize(
    "selector", [*SCHEMES, parts.squared], ids=lambda s: getattr(s, "__name__", s)
)
@pytest.mark.parametrize(
    "line",
    [
        ("semo", "oneminmax", 17),
        ("semo", "lotz", 16),
        ("gsemo", "oneminmax", 8),
        ("gsemo", "lotz", 5),
    ],
    ids=str,
)
def test_floats_stay_within_their_bound(line, selector):
    for measure in MEASURES:
        assert_within_its_bound(Setting(*line, selector=selector, measure=measure))


@pytest.mark.parametrize(
    "setting",
    [
        Setting("semo", "lotz", 1),
        Setting("semo", "ojzj", 8),
        Setting("semo", parts.plateaus, 4, selector="hdc", measure="hvc(-5,-1)"),
        Setting("gsemo", "cocz", 6, mutation=sv.heavy_tailed()),
        Setting("gsemo", "oneminmax", 8, selector="hdc", measure="hvc(-n^30,-n^30)"),
        Setting("gsemo", "lotz", 5, selector="hdc", measure="cdc", mutation=sv.standard_bit(1e-9)),
        Setting("gsemo", parts.plateaus, 4, mutation=sv.standard_bit(1e-12)),
    ],
    ids=str,
)
def test_floats_in_awkward_chains(setting):
    assert_within_its_bound(setting)


def test_a_tiny_chance_of_leaving_gives_a_huge_time():
    setting = Setting("gsemo", "oneminmax", 40, selector="hdc", measure="cdc")
    start = Population.on_front("oneminmax", 40, set(range(41)) - {20})
    assert assert_within_its_bound(setting, start=start).mean > 1e20


def test_semo_on_ojzj_always_stagnates():
    for n, gap in (4, 2), (9, 3), (30, 2):
        time = expected_time(Setting("semo", sv.ojzj(gap), n))
        assert figures(time) == [sympy.oo, sympy.oo, 1, None]


def test_a_users_problem_gives_the_built_in_result():
    own, built_in = (Setting("gsemo", problem, 4) for problem in (parts.own_lotz, "lotz"))
    assert figures(expected_time(own)) == figures(expected_time(built_in))


def test_long_fractions_are_printed_stored_and_reloaded():
    time = expected_time(Setting("gsemo", "oneminmax", 10, selector="power-law"))
    assert len(str(time.mean)) > 10_000
    assert sympy.latex(time.mean).startswith(r"\frac{")
    assert len(str(time)) < 1000
    assert ExpectedTime.from_json(time.to_json()) == time == pickle.loads(pickle.dumps(time))
    assert time.mean - time.mean == 0
    assert {time.mean} == {sympy.Rational(time.mean.p, time.mean.q)}


@pytest.mark.parametrize("exact", [True, False])
def test_infinite_results_are_reloaded(exact):
    time = expected_time(
        Setting("semo", "lotz", 4, selector="hdc", measure="hvc(-9,-1)"), exact=exact
    )
    assert ExpectedTime.from_json(time.to_json()) == time


@pytest.mark.parametrize("text", ["", "[]", '{"format": 1}', '{"format": 2}'])
def test_other_json_is_refused(text):
    with pytest.raises(sv.InputError, match="not a stored expected time"):
        ExpectedTime.from_json(text)


@pytest.mark.parametrize(
    ("line", "exact", "offers_floats"),
    [
        (("gsemo", "oneminmax", 20), True, True),
        (("gsemo", "oneminmax", 28), False, False),
        (("gsemo", "oneminmax", 100_000), False, False),
        (("semo", "lotz", 1000), True, True),
        (("gsemo", "lotz", 8), True, True),
        (("gsemo", "lotz", 9), False, False),
        (("modified-gsemo", "lotz", 100), False, False),
        (("gsemo", "cocz", 40), False, False),
        (("gsemo", "tests.parts:plateaus", 30), False, False),
    ],
    ids=str,
)
def test_requests_beyond_reach_are_refused(line, exact, offers_floats):
    with pytest.raises(
        LimitError, match=r"populations.*smaller n.*simulate.*--no-limit"
    ) as refusal:
        expected_time(Setting(*line), exact=exact)
    assert ("--float" in str(refusal.value)) == offers_floats


def test_a_start_or_another_goal_does_not_hide_the_size():
    start = Population.on_front("oneminmax", 5000, [0])
    with pytest.raises(LimitError):
        expected_time(Setting("semo", "oneminmax", 5000), start=start)
    with pytest.raises(LimitError):
        sv.time_distribution(Setting("semo", "lotz", 2000), until="front")


def test_a_small_chain_in_a_large_space_is_not_refused():
    own, built_in = (Setting("semo", problem, 8) for problem in (parts.own_lotz, "lotz"))
    assert expected_time(own).mean == expected_time(built_in).mean
    assert expected_time(Setting("gsemo", "oneminmax", 20), until="front").mean == 0


def test_the_limit_can_be_lifted():
    setting = Setting("semo", "lotz", 160, selector="hdc")
    with pytest.raises(LimitError):
        expected_time(setting)
    assert float(expected_time(setting, limit=False).mean) == pytest.approx(5 * 160**2 / 4 - 160)
