"""The engines for any problem, goal, mutation and size. Each test has level 1e-6.

`agrees` also asserts that the same runs fail if 2% of their generations are lost.
"""

import sys
from fractions import Fraction

import numba
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import semo_verify as sv
from semo_verify import InputError, LimitError, PartError, Setting, simulate, trajectory
from semo_verify.simulation import general

from .. import parts
from ..oracles import LEVEL, agreement, fit, slowed

RUNS = 100_000


def agrees(setting, runs=RUNS, bias=0.02, **options):
    batch = simulate(setting, runs=runs, seed=1, **options)
    assert batch.as_dict()["engine"] == options.get("engine", "compiled")
    law = sv.time_distribution(setting, until=options.get("until", "covered"))
    cdf = law.cdf(options.get("budget"))
    return fit(batch.times, runs, cdf) > LEVEL > fit(slowed(batch.times, bias), runs, cdf)


@numba.njit
def compiled_halves(bits):
    return bits.sum() * 1.5, len(bits) - bits.sum()


@numba.njit
def compiled_but_broken(bits):
    return bits.sum(), 4 // (len(bits) - bits.sum())


BY_COUNTS = [
    Setting("gsemo", parts.pairs, 7),
    Setting("gsemo", parts.pairs, 7, equal="keep"),
    Setting("semo", parts.pairs, 7, selector="tournament", measure="cdc"),
    Setting("semo", parts.squares, 40),
    Setting("modified-gsemo", parts.three_ways, 4, selector="power-law"),
    Setting("gsemo", "oneminmax", 4, objectives=4, mutation=sv.heavy_tailed()),
    Setting("gsemo", "cocz", 8, objectives=4, mutation="one-bit"),
    Setting("gsemo", "ojzj", 6, selector="nmuar", mutation=lambda n: [1, 2, 1]),
]
BY_STRINGS = [
    Setting("gsemo", "lotz", 4, objectives=4),
    Setting("modified-gsemo", "lotz", 4, selector="hdc", mutation=parts.one_or_three),
    Setting("gsemo", "lotz", 5, equal="keep", selector="harmonic", mutation=parts.one_or_three),
    Setting("gsemo", compiled_halves, 4),
]
AT_FIXED_SIZE = [
    Setting("sms-emoa", "oneminmax", 4, size=5),
    Setting("sms-emoa", "lotz", 3, size=4, selector="power-law"),
    Setting("sms-emoa", "cocz", 4, size=3, mutation="one-bit"),
    Setting("nsga2", "oneminmax", 3, size=4, mating="independent"),
    Setting("nsga2", "oneminmax", 3, size=4, selector="exponential", measure="cdc"),
    Setting("nsga2", "oneminmax", 3, size=4, sort_ties="mirrored", survival="balanced"),
    Setting("nsga2", "oneminmax", 3, size=4, survival="current-crowding"),
    Setting("nsga2", "cocz", 4, size=3, mutation=parts.one_or_three),
    Setting(
        "nsga2",
        "oneminmax",
        2,
        size=4,
        objectives=4,
        sort_ties="stable",
        mutation=sv.standard_bit(0.1),
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize("setting", BY_COUNTS + BY_STRINGS + AT_FIXED_SIZE, ids=str)
def test_compiled_runs_have_the_exact_distribution(setting):
    assert agrees(setting)


@pytest.mark.slow
@pytest.mark.parametrize("ties", ["stable", "stable-cut"])
def test_so_they_do_where_runs_get_caught(ties):
    setting = Setting(
        "nsga2", "oneminmax", 2, size=4, sort_ties=ties, mutation=sv.standard_bit(0.1)
    )
    assert agrees(setting, 300_000)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "options"),
    [
        (Setting("gsemo", parts.own_lotz, 3, selector=parts.squared), {}),
        (Setting("gsemo", parts.alternating, 4), {}),
        (Setting("gsemo", lambda x: parts.squares(x), 3, selector="power-law"), {}),
        (Setting("semo", "lotz", 6), {"until": "epsilon(2)"}),
        (Setting("gsemo", "oneminmax", 8), {"until": "share(3/4)"}),
    ],
    ids=str,
)
def test_and_with_python_in_the_loop(setting, options):
    assert agrees(setting, 80_000, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "engine"),
    [
        (Setting("nsga2", "oneminmax", 2, size=3, survival=parts.distinct_first), "compiled"),
        (Setting("sms-emoa", parts.three_ways, 2, size=4), "compiled"),
        (Setting("sms-emoa", parts.squares, 2, size=3), "compiled"),
        (Setting("nsga2", "oneminmax", 2, size=3, selector="hdc"), "reference"),
        (Setting("sms-emoa", "lotz", 2, size=3), "reference"),
        (Setting("gsemo", parts.three_ways, 3, mutation=parts.one_or_three), "reference"),
    ],
    ids=str,
)
def test_and_where_the_model_itself_runs(setting, engine):
    """Python is too slow to show 2% here. Its parts are tested exactly in tests/model."""
    assert agrees(setting, 1200, 0.3, engine=engine)


@pytest.mark.slow
@pytest.mark.parametrize(
    "setting",
    [
        Setting("femo", "lotz", 4),
        Setting("nsga2", "lotz", 3, size=5, mating="binary-tournament"),
        Setting("nsga2", "oneminmax", 3, size=5, mating="paired-tournament"),
    ],
    ids=str,
)
def test_what_has_no_chain_agrees_with_the_reference_loop(setting):
    slow = simulate(setting, runs=1000, seed=1, engine="reference").times
    fast = simulate(setting, runs=20_000, seed=1).times
    assert agreement(slow, fast) > LEVEL > agreement(slow, slowed(fast, 0.3))


DEBS = {"mating": "paired-tournament", "sort_ties": "stable-cut"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "figures"),
    [
        # Zheng and Doerr, zhengwj13/NSGA_II_Clean, which counts from one.
        (Setting("nsga2", "oneminmax", 100, size=202, **DEBS), (321.2, 77.3, 50)),
        (Setting("nsga2", "lotz", 30, size=62, **DEBS), (202.5, 51.2, 50)),
        # Wietheger and Doerr, SimonWiet/MOEA_evaluation.
        (Setting("semo", "oneminmax", 20, objectives=4), (4381, 1441, 30)),
        (Setting("gsemo", "oneminmax", 20, objectives=4), (9216, 3347, 30)),
        (Setting("sms-emoa", "oneminmax", 20, objectives=4, size=121), (9612, 3812, 30)),
        (Setting("femo", "lotz", 10), (256.5, 102.1, 4000)),
    ],
    ids=str,
)
def test_published_runs_are_reproduced(setting, figures):
    """At level 0.01, which 40% more generations fail."""
    ours = simulate(setting, runs=150, seed=1)
    for factor, fits in (1, True), (1.4, False):
        test = stats.ttest_ind_from_stats(
            *figures, factor * ours.mean, ours.std, 150, equal_var=False
        )
        assert (test.pvalue > 0.01) == fits


@pytest.mark.slow
def test_the_published_coverage_needs_the_stable_cut():
    """Zheng and Doerr's 20 runs with size n + 1 cover 81.3 points, with a deviation of 2.3."""
    for ties, fits in ("stable-cut", True), ("stable", False):
        setting = Setting("nsga2", "oneminmax", 100, size=101, **DEBS | {"sort_ties": ties})
        ours = trajectory(setting, at=[3000], runs=15, seed=1)
        assert (
            stats.ttest_ind_from_stats(81.3, 2.3, 20, *ours.mean, *ours.std, 15).pvalue > 0.01
        ) == fits


@pytest.mark.slow
class TestFaultsAndFiles:
    """These need the general kernels, which take long to compile."""

    def test_a_population_that_outgrows_its_room_keeps_its_course(self, monkeypatch):
        setting = Setting("gsemo", "lotz", 8, objectives=4)
        usual = trajectory(setting, at=[50, 300], runs=20, seed=1).values
        monkeypatch.setattr(general.ByStrings.__init__, "__defaults__", (2,))
        assert (trajectory(setting, at=[50, 300], runs=20, seed=1).values == usual).all()

    @pytest.mark.parametrize("engine", ["compiled", "reference"])
    def test_stagnation_is_noticed(self, engine):
        for setting, until in [
            (Setting("semo", parts.plateaus, 4), "covered"),
            (Setting("femo", "ojzj", 8), "covered"),
            (Setting("gsemo", "oneminmax", 30, mutation=lambda n: [0, 0, 1]), "covered"),
            (Setting("nsga2", "oneminmax", 2, size=3, sort_ties="stable"), lambda x: len(x) > 3),
            (Setting("gsemo", "lotz", 4), lambda points: False),
        ]:
            assert simulate(setting, runs=2, seed=1, engine=engine, until=until).stagnated == 2

    def test_a_goal_needs_no_front(self, tmp_path):
        setting, out = Setting("gsemo", parts.own_lotz, 40), tmp_path / "runs.csv"
        with pytest.raises(LimitError, match="goal of your own"):
            simulate(setting, runs=5, seed=1)
        simulate(setting, runs=3, seed=1, until=parts.has_two_points, out=out)
        batch = simulate(setting, runs=5, seed=1, until=parts.has_two_points, out=out)
        frame = pd.read_csv(out)
        assert frame.generations.tolist() == batch.times.tolist()
        assert (frame.covered.isna().all(), set(frame["format"])) == (True, {2})
        assert sv.audit(
            setting, batch.times, until=parts.has_two_points, reference_runs=100
        ).consistent

    def test_a_file_of_the_reference_loop_extends_by_it(self, tmp_path):
        setting, out = Setting("gsemo", parts.own_lotz, 3), tmp_path / "runs.csv"
        simulate(setting, runs=3, seed=1, engine="reference", out=out)
        whole = simulate(setting, runs=6, seed=1, engine="reference").times
        assert simulate(setting, runs=6, seed=1, out=out).times.tolist() == whole.tolist()

    def test_a_fixed_size_is_stored_spread_and_audited(self, command, tmp_path):
        line = "--algorithm nsga2 --problem oneminmax -n 8 --size 4*(n+1)"
        assert command(f"simulate {line} --runs 100 --out a.csv").status == 0
        assert command(f"simulate {line} --runs 300 --out a.csv --jobs 2").status == 0
        assert command(f"simulate {line} --runs 300 --out b.csv").status == 0
        assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()
        frame = pd.read_csv(tmp_path / "a.csv")
        assert (frame.evaluations == 36 * (frame.generations + 1)).all()
        for way in "", "--column evaluations --evaluations":
            done = command(f"audit {line} a.csv --jobs 1 --reference-runs 2000 --json {way}")
            assert (done.status, done.err, done.json["observed"]["mean"]) == (
                0,
                "",
                frame.generations.mean(),
            )

    @pytest.mark.parametrize(
        ("change", "shift", "slip"),
        [
            ({"sort_ties": "mirrored"}, 0, "mirrored-ties"),
            ({"survival": "current-crowding"}, 0, "current-crowding"),
            ({"mating": "binary-tournament"}, 0, "binary-tournament-mating"),
            ({}, 1, "from-one"),
        ],
    )
    def test_the_audit_knows_the_slips_of_nsga2(self, change, shift, slip):
        setting = Setting("nsga2", "oneminmax", 4, size=6)
        times = simulate(setting.replace(**change), runs=8000, seed=1).times + shift
        result = sv.audit(setting, times, reference_runs=8000)
        assert (result.consistent, slip in result.matches) == (False, True)
        assert len(result.matches) <= 4

    def test_the_few_runs_that_finish_are_not_judged_by_fewer_still(self):
        setting = Setting("nsga2", "oneminmax", 10, size=11, sort_ties="stable")
        batch = simulate(setting, runs=8000, seed=77, budget=100)
        with pytest.raises(InputError, match="too few to judge"):
            sv.audit(setting, batch.times, reference_runs=500)
        assert sv.audit(setting, batch.times, budget=100, failures=batch.failures).consistent

    def test_a_quantity_follows_the_chain(self, command):
        setting, times = Setting("semo", "lotz", 4), [0, 10, 40]
        found = trajectory(setting, lambda points: len(points) == 5, at=times, runs=3000, seed=1)
        for count, time in zip(found.values.sum(axis=0), times, strict=True):
            assert (
                stats.binomtest(int(count), 3000, sv.time_distribution(setting).within(time)).pvalue
                > LEVEL
            )
        line = "simulate --algorithm gsemo --problem lotz -n 4 --at 9999 --quantity hypervolume"
        assert command(f"{line} --json --plot a.svg").json["mean"] == [15]
        assert "do not apply" in command(f"{line} --budget 5").err

    @pytest.mark.parametrize(
        ("problem", "error", "message"),
        [
            (compiled_but_broken, PartError, r"ZeroDivisionError.*\[1, 1, 1, 1"),
            (lambda x: (sum(x), -sum(x), *[0] * (sum(x) == 2)), PartError, "must return 2 numbers"),
            (lambda x: (sum(x), np.nan if sum(x) == 2 else -sum(x)), PartError, "NaN"),
            (lambda x: (sum(x), -sum(x) if sum(x) != 2 else sys.exit(1)), PartError, "SystemExit"),
            (lambda x: (1 + Fraction(sum(x), 10**30), -sum(x)), LimitError, "--engine reference"),
        ],
    )
    def test_a_fault_in_the_loop_is_named(self, problem, error, message):
        with pytest.raises(error, match=message):
            simulate(Setting("gsemo", problem, 30), runs=1, seed=1, until=lambda x: len(x) > 30)

    def test_ctrl_c_gets_through_a_callback(self):
        def impatient(bits):
            if sum(bits) == 2:
                raise KeyboardInterrupt
            return parts.negated(bits)

        with pytest.raises(KeyboardInterrupt):
            simulate(Setting("gsemo", impatient, 30), runs=1, seed=1, until=lambda x: len(x) > 30)

    def test_values_too_long_for_doubles_use_the_reference_loop(self):
        def binary_value(bits):
            value = int("".join(map(str, bits)), 2)
            return value, value

        batch = simulate(
            Setting("semo", binary_value, 60), runs=2, seed=1, until=lambda x: x[0][0] == 2**60 - 1
        )
        assert (batch.as_dict()["engine"], batch.failures) == ("reference", 0)

    def test_sms_emoa_needs_values_above_its_reference(self):
        with pytest.raises(InputError, match="add a constant"):
            simulate(Setting("sms-emoa", parts.negated, 3, size=4), runs=5, seed=1)
