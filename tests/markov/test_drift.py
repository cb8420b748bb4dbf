from fractions import Fraction

import pytest

from semo_verify import PartError, Setting, all_steps, drift, expected_time

from ..judging import body


def missing(population):
    return len(population.front - set(population.points))


def test_the_expected_time_itself_has_drift_one():
    setting = Setting("gsemo", "oneminmax", 3, selector="power-law")
    found = drift(setting, lambda population: expected_time(setting, start=population).mean)
    assert found.least.drift == found.greatest.drift == 1
    assert found.lower == found.upper == Fraction(str(expected_time(setting).mean))


def test_the_extremes_come_with_their_populations():
    found = drift(Setting("semo", "oneminmax", 4), missing)
    assert (found.least.drift, len(found.least.population)) == (Fraction(1, 16), 4)
    assert (found.greatest.drift, len(found.greatest.population)) == (1, 1)
    assert (found.lower, found.upper) == (4, 64)


def test_a_potential_that_stalls_gives_no_upper_bound():
    assert drift(Setting("semo", "lotz", 4), lambda p: missing(p) // 2).upper is None


def test_a_potential_that_looks_at_bits_gets_every_string():
    setting = Setting("semo", "oneminmax", 3)
    by_bits = drift(setting, lambda p: missing(p) + Fraction(p.members[0].bits[0], 100))
    assert by_bits.states > drift(setting, missing).states


def test_a_broken_potential_is_named():
    with pytest.raises(PartError, match="no finite number for Population"):
        drift(Setting("semo", "lotz", 2), lambda population: float("nan"))


@pytest.mark.parametrize("algorithm", ["semo", "gsemo", "modified-gsemo"])
def test_the_steps_from_a_population_are_the_models(algorithm):
    setting, found = Setting(algorithm, "lotz", 3, selector="tournament"), {}
    for before, after, probability in all_steps(setting):
        found.setdefault(before, {})[after] = probability
    for before, row in found.items():
        expected, snapshot = dict.fromkeys(row, 0), setting.snapshot(before)
        for x, chance in zip(snapshot.population, snapshot.probabilities, strict=True):
            for y in (tuple(map(int, f"{k:03b}")) for k in range(8)):
                if made := setting.mutation.probability(3, sum(map(int.__ne__, x.bits, y))):
                    expected[before.with_offspring(y)] += chance * made
        assert row == expected


def test_a_step_is_a_readable_witness(judge):
    lines = (
        "for before, after, _ in all_steps(Setting('gsemo', 'lotz', 4)):",
        "    assert len(after) >= len(before)",
    )
    entry, _ = judge(body(*lines))
    assert entry.witness.case.startswith("before = Population.of('lotz', [")
    assert ", after = Population" in entry.witness.case


def test_a_witness_keeps_its_nesting(judge):
    entry, _ = judge(body("for pair in each([((0, 1), (1, 1))], 'a pair'): assert not pair"))
    assert entry.witness.case == "(0, 1); (1, 1)"
