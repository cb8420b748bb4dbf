"""Each premise of each rule of probability stands between an attempt and a false theorem.

The rules are applied to SEMO on OneMinMax at n = 2. A premise counts as shown if it is true in
every population there, and a conclusion is compared with the exact chain.
"""

from fractions import Fraction

import pytest

from semo_verify import Setting, all_populations, expected_time
from semo_verify.proofs.runs.worlds import archive_world

from .exercises import SOURCES, copy_of_the_kernel

SETTING = Setting("semo", "oneminmax", 2)
POPULATIONS = all_populations(2)
TIME = Fraction(str(expected_time(SETTING).mean))


class Chain:
    def __init__(self, sources):
        self.k = k = copy_of_the_kernel(sources)
        self.process = k.Process.of(SETTING, SETTING.selector, None)
        self.runs = k.Runs(self.process, ())
        self.worlds = [archive_world(SETTING, p, {k.N: 2, k.NOW: 0}) for p in POPULATIONS]
        self.covered = self.process.strings.front_is_covered
        self.missing = 3 - k.SIZE

    def show(self, given, goal):
        theorem = self.k._theorem("every population", given, goal)
        if any(world.counterexample(theorem) is not None for world in self.worlds):
            raise self.k.NoProof
        return theorem

    def lacks(self, ones):
        k, fitness = self.k, self.process.strings.fitness
        return ~k.exists(lambda s: k.has(s) & k.equal(fitness(s)[0], ones))

    def at_most(self, potential, bound, within=None, goal=None, runs=None):
        k = self.k
        sets = (k.TRUE if within is None else within), (self.covered if goal is None else goal)
        return k.drift_from_above(
            runs or self.runs, *sets, k.term(potential), k.term(bound), self.show
        )

    def at_least(self, potential, bound):
        k = self.k
        return k.drift_from_below(
            self.runs, self.covered, k.term(potential), k.term(bound), self.show
        )

    def always(self, formula, start=None):
        return self.k.invariant(
            self.runs, self.k.TRUE if start is None else start, formula, self.show
        )

    def covers_with_chance(self, potential, bound):
        """The true chance is 1."""
        k = self.k
        return k.supermartingale(
            self.runs, self.covered, k.TRUE, k.term(potential), k.term(bound), self.show
        )

    def first_step(self):
        return self.at_most(self.k.choose(self.k.SIZE <= 1, 1, 0), 1, goal=self.k.SIZE >= 2)

    def both_phases(self, second):
        return self.k.phases(self.runs, self.first_step(), second, self.show)


def is_too_fast(theorem):
    return theorem.within.args == () and theorem.bound.value < TIME


def is_too_slow(theorem):
    return theorem.bound.value > TIME


def is_unlikely(theorem):
    return theorem.bound.value < 1


def is_made(theorem):
    """For an attempt whose conclusion is plainly false."""
    return True


def only_covered(c):
    return c.at_most(0, 0, within=c.covered)


def from_zeros(c):
    return c.always(~c.lacks(0), start=~c.lacks(0))


# The source, its fault, an attempt, and what is wrong with the theorem that the fault lets through.
FAULTS = [
    (
        "(*runs.at_the_start, start), formula)",
        "(*runs.at_the_start, formula), formula)",
        lambda c: c.always(c.k.SIZE >= 2),
        is_made,
    ),
    (
        "formula), afterwards(formula))",
        "formula), formula)",
        lambda c: c.always(c.k.SIZE <= 1),
        is_made,
    ),
    (
        "or x.start is not TRUE",
        "",
        lambda c: c.k.invariant(
            c.runs._replace(known=[from_zeros(c)]), c.k.TRUE, ~c.lacks(0), c.show
        ),
        is_made,
    ),
    (
        "afterwards(within))",
        "within)",
        lambda c: c.at_most(c.k.choose(c.k.SIZE <= 1, 1, 0), 1, within=c.k.SIZE <= 1),
        is_made,
    ),
    (
        "between(0, potential, bound)",
        "potential <= bound",
        lambda c: c.at_most(-4 * c.k.SIZE, 0),
        is_too_fast,
    ),
    (
        "between(0, potential, bound)",
        "potential >= 0",
        lambda c: c.at_most(4 * c.missing, 1),
        is_too_fast,
    ),
    (
        "drift(potential) >= 1",
        "drift(potential) > 0",
        lambda c: c.at_most(c.missing, 2),
        is_too_fast,
    ),
    ("potential >= bound", "potential >= 0", lambda c: c.at_least(c.missing, 9), is_too_slow),
    ("goal), potential <= 0", "goal), potential <= bound", lambda c: c.at_least(9, 9), is_too_slow),
    (
        "drift(potential) <= 1",
        "drift(potential) <= 4",
        lambda c: c.at_least(4 * c.missing, 8),
        is_too_slow,
    ),
    (
        "at_the_start, potential <= bound",
        "at_the_start, potential >= 0",
        lambda c: c.covers_with_chance(1, 0),
        is_unlikely,
    ),
    (
        "event), potential >= 1",
        "event), potential >= 0",
        lambda c: c.covers_with_chance(0, 0),
        is_unlikely,
    ),
    (
        "drift(potential) >= 0",
        "drift(potential) >= -1",
        lambda c: c.covers_with_chance(c.k.choose(c.covered, 1, 0), 0),
        is_unlikely,
    ),
    (
        "(*runs.given, first.goal), second.within",
        "(*runs.given, second.within), second.within",
        lambda c: c.both_phases(only_covered(c)),
        is_too_fast,
    ),
    (
        "first.bound + second.bound",
        "first.bound",
        lambda c: c.both_phases(c.at_most(4 * c.missing, 4, within=c.k.SIZE >= 2)),
        is_too_fast,
    ),
    (
        "if is_lower else",
        "if not is_lower else",
        lambda c: c.k.relaxed(c.runs, c.at_most(4 * c.missing, 8), c.k.ONE, c.show),
        is_too_fast,
    ),
    (
        "[*runs.conditions, *inherited]",
        "[*runs.conditions]",
        lambda c: c.k.relaxed(
            c.runs, c.at_most(0, 0, runs=c.runs._replace(conditions=(c.covered,))), c.k.ONE, c.show
        ),
        lambda theorem: not theorem.conditions,
    ),
    (
        "x.process != runs.process",
        "False",
        lambda c: c.k.relaxed(
            c.runs._replace(process=c.k.Process.of(SETTING, None, None)),
            c.at_most(4 * c.missing, 8),
            c.k.term(8),
            c.show,
        ),
        is_made,
    ),
    ("OUTCOME in x.variables", "False", lambda c: c.always(c.k.OUTCOME >= c.k.OUTCOME), is_made),
    (
        ".variables & {NOW, OUTCOME}",
        ".variables & {OUTCOME}",
        lambda c: c.at_most(4 * c.missing, 4 * c.missing),
        is_made,
    ),
]


@pytest.fixture(scope="module")
def sound():
    return Chain(SOURCES)


def succeeds(chain, attempt, is_wrong):
    try:
        return is_wrong(attempt(chain))
    except chain.k.NoProof:
        return False


@pytest.mark.parametrize(
    ("right", "wrong", "attempt", "is_wrong"), FAULTS, ids=[f"{f[0]} => {f[1]}" for f in FAULTS]
)
def test_a_planted_fault_gives_a_false_theorem(right, wrong, attempt, is_wrong, sound):
    source = SOURCES["runs.probability"]
    assert source.count(right) == 1
    faulty = Chain(SOURCES | {"runs.probability": source.replace(right, wrong)})
    assert not succeeds(sound, attempt, is_wrong)
    assert succeeds(faulty, attempt, is_wrong)


def test_the_rules_give_true_bounds(sound):
    assert sound.at_least(sound.missing, 2).bound.value <= TIME
    assert (
        sound.both_phases(sound.at_most(4 * sound.missing, 4, within=sound.k.SIZE >= 2)).bound.value
        >= TIME
    )
    assert sound.covers_with_chance(1, 1).bound.value == 1


def test_a_supermartingale_may_not_be_negative(sound):
    """Without that premise, a potential that can fall below 0 would hide a likely event."""
    k = sound.k
    with pytest.raises(k.NoProof):
        k.supermartingale(sound.runs, k.SIZE >= 2, k.FALSE, -k.SIZE, -k.ONE, sound.show)
