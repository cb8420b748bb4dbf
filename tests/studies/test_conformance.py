import math
from pathlib import Path
from random import Random

import pytest

from semo_verify import PartError, check_survival
from semo_verify.model.algorithms import as_survival
from semo_verify.model.dominance import layers

LIBRARIES = Path(__file__).parent.parent.parent / "examples/library_survivals.py"
pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "rule",
    [
        ("crowding", "independent"),
        ("balanced", "mirrored"),
        ("current-crowding", "stable"),
        ("hypervolume", None),
    ],
    ids=str,
)
def test_each_rule_is_recognised(rule):
    survival, rng = as_survival(*rule), Random(1)
    found = check_survival(lambda points, size: list(survival.draw(points, size, rng)))
    assert (found.survival, found.sort_ties, found.is_uniform, found.conforms) == (
        *rule,
        True,
        True,
    )


@pytest.mark.parametrize(("name", "is_uniform"), [("pymoo_nsga2", True), ("deap_nsga2", False)])
def test_the_libraries_sort_stably(command, name, is_uniform):
    done = command("survival --json", f"{LIBRARIES}:{name}")
    assert (done.status, done.json["survival"], done.json["sort_ties"]) == (0, "crowding", "stable")
    assert done.json["is_uniform"] == is_uniform


def without_spreads(points, size):
    """A common slip: the gaps are not divided by each objective's spread."""
    ranked = []
    for layer in layers(points):
        found = dict.fromkeys(layer, 0)
        for objective in range(2):
            row = sorted(layer, key=lambda i: points[i][objective])
            for left, own, right in zip(row, row[1:], row[2:], strict=False):
                found[own] += points[right][objective] - points[left][objective]
            found[row[0]] = found[row[-1]] = math.inf
        ranked += sorted(layer, key=found.get, reverse=True)
    return ranked[:size]


def test_a_slip_gets_a_small_pool(command):
    found = check_survival(without_spreads)
    assert (found.conforms, found.survival, len(found.witness.pool)) == (False, None, 4)
    done = command("survival tests.parts:richest_in_ones")
    assert done.status == 1
    assert "a value was lost" in done.out


def test_a_function_that_breaks_the_contract_is_named():
    with pytest.raises(PartError, match="different indices"):
        check_survival(lambda points, size: [0] * (size + 1))
