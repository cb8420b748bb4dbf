import runpy
from pathlib import Path

import pytest

from semo_verify import Population, RoundingWarning, Snapshot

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
    assert "Fits (resampling" in first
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
