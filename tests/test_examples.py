import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from semo_verify import Population, RoundingWarning, Setting, Snapshot

EXAMPLES = Path(__file__).parent.parent / "examples"


def verdicts(done):
    return {claim["id"]: claim["verdict"] for claim in done.json["claims"]}


def printed(name, capsys):
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    return capsys.readouterr().out


def test_the_new_measure_is_refuted_and_then_repaired(process):
    line = "check --depth quick --json -k definition-4.2 --measure"
    done = process(line, f"{EXAMPLES}/new_measure.py:nearest_neighbour")
    assert (done.status, done.json["claims"][0]["witness"]["n"]) == (1, 3)
    done = process(line, f"{EXAMPLES}/new_measure.py:farthest_neighbour")
    assert (done.status, verdicts(done)) == (0, {"definition-4.2": "proved"})


def test_the_new_selector_is_nearer_the_optimum(capsys):
    n, power_law, tournament, cubic = map(
        float, printed("new_selector.py", capsys).splitlines()[-1].split()
    )
    assert n == 8
    assert 1 < cubic < tournament < power_law


@pytest.mark.parametrize("name", ["pymoo_crowding", "deap_crowding", "moocore_contributions"])
def test_the_libraries_measures_are_diversity_favouring(process, name):
    line = "check --depth quick --json -k definition-4.2 --measure"
    done = process(line, f"{EXAMPLES}/library_measures.py:{name}")
    assert (done.status, set(verdicts(done).values())) == (0, {"holds"})


def test_pymoos_floats_miss_a_tie():
    population = Population.on_front("oneminmax", 15, [0, 3, 5, 6, 7, 8, 9, 13, 14, 15])
    with pytest.warns(RoundingWarning, match="differ only by rounding"):
        assert Snapshot(population, f"{EXAMPLES}/library_measures.py:pymoo_crowding").scores


def test_the_audit_of_deap_names_its_slip(capsys):
    first, second, _ = printed("deap_gsemo.py", capsys).split("\n\n")
    assert "Mismatch" in first
    assert "A candidate (resampling" in first
    assert "Consistent" in second


def test_the_new_problem_is_solved_and_simulated(command):
    setting = (
        "--algorithm gsemo -n 4 --json --problem",
        f"{EXAMPLES}/new_problem.py:ones_against_zeros",
    )
    mean = command(f"exact {setting[0]}", setting[1]).json["mean"]
    low, high = command(f"simulate --runs 300 {setting[0]}", setting[1]).json["ci95"]
    assert low < mean < high


def test_which_lemmas_carry_over(process):
    done = process("check --depth quick --json", EXAMPLES / "other_problems.py")
    assert done.status == 0
    assert list(verdicts(done).values()) == ["holds", "holds", "refuted", "refuted", "holds"]


def example(name):
    return SimpleNamespace(**runpy.run_path(str(EXAMPLES / name)))


@pytest.mark.slow
def test_the_statements_about_a_fixed_size(process):
    done = process("check --depth quick --json", EXAMPLES / "fixed_size_claims.py")
    assert done.status == 0
    assert list(verdicts(done).values()) == ["holds", "refuted", "holds", "holds", "holds"]


@pytest.mark.slow
def test_the_schemes_save_time_at_a_fixed_size(tmp_path):
    study = example("fixed_size_selection.py")
    assert study.exact([("sms-emoa", 4, 5)]).rows[0][3:5] == (30, 1.71)
    tables = [study.simulated(algorithm, (10, 30), 40) for algorithm in study.SIZES]
    for small, large in (table.rows for table in tables):
        assert 1 < small[2] < large[2]
    study.plot(tables, tmp_path / "plot.svg")
    assert (tmp_path / "plot.svg").stat().st_size > 10_000


@pytest.mark.slow
def test_femo_lies_between_uniform_selection_and_the_schemes():
    _, femo, uniform, *_, hdc = example("femo.py").study([30], 100).rows[0]
    assert hdc < femo < uniform


@pytest.mark.slow
def test_the_schemes_help_with_four_objectives():
    _, _, *speedups = example("four_objectives.py").study([4], 0).rows[0]
    assert min(speedups) > 1


@pytest.mark.slow
def test_the_problems_on_graphs_have_the_right_optima():
    graphs = example("graphs.py")
    rng = np.random.default_rng(1)
    edges, weights = graphs.random_edges(9, 16, rng), rng.integers(1, 100, 16)
    tree = minimum_spanning_tree(coo_array((weights, edges.T), shape=(9, 9))).sum()
    problem = graphs.spanning_tree(np.random.default_rng(1))
    assert Setting("gsemo", problem, 16).problem.front(16)[0] == (weights.sum() - tree, 8)
    for each in problem, graphs.vertex_cover(np.random.default_rng(1)):
        _, power_law, *_, nmuar = graphs.speedups(each, 50)
        assert 0.6 < nmuar < 1.6
        assert isinstance(power_law, str) or power_law < 0.8


def test_the_theorems_about_jumps_are_proved(process):
    done = process("check --depth quick --json", EXAMPLES / "jump_claims.py")
    proved = dict.fromkeys(["semo-never-finishes", "gsemo-crosses-the-gaps"], "proved")
    assert (done.status, verdicts(done)) == (0, proved)
    assert "all k >= 2 and n >= 2*k: no run ever covers the front" in done.out
    assert "which is O(n**(k + 1))" in done.out


@pytest.mark.slow
def test_the_theorems_about_a_fixed_size_are_proved(process):
    done = process("check --depth quick --json", EXAMPLES / "fixed_size_theorems.py")
    assert (done.status, list(verdicts(done).values())) == (0, ["proved"] * 4)
