"""The kernel's definition of a fixed size is true of the model, and no faulty one is."""

import math
from random import Random

import pytest

from semo_verify import Setting, ojzj, standard_bit
from semo_verify.model.parts.selectors import uniform
from semo_verify.model.parts.volumes import hypervolume
from semo_verify.proofs.kernel.runs.process import Process
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.runs.fixed_size.worlds import all_births, crowded_world, fixed_world

from .exercises import SOURCES, copy_of_the_kernel

SETTINGS = {
    "sms": Setting("sms-emoa", "lotz", 3, size=3),
    "sms, gap": Setting("sms-emoa", ojzj(2), 4, size=2, mutation=standard_bit("2/n")),
    "independent": Setting("nsga2", "lotz", 3, size=5, mating="independent"),
    "stable": Setting("nsga2", "oneminmax", 3, size=5, sort_ties="stable"),
    "mirrored": Setting("nsga2", "cocz", 4, size=4, sort_ties="mirrored"),
    "stable-cut": Setting("nsga2", "lotz", 3, size=5, sort_ties="stable-cut"),
    "balanced": Setting("nsga2", ojzj(2), 4, size=5, survival="balanced"),
}


def scores_of(setting, cut):
    """By the model's distances, or by the volumes of each layer with and without an entry."""
    if setting.algorithm == "nsga2":
        return cut.distances

    def volume(entries):
        return hypervolume([cut.points[i - 1] for i in entries], (-1, -1)) if entries else 0

    rows = [rows[0] for rows in cut.sorts]
    return {i: volume(row) - volume(set(row) - {i}) for row in rows for i in row}


def misdescribes_survival(k, setting):
    fixed = k.Process.of(setting, uniform, None, size=setting.size).population
    i, j = k.variable("i", "integer"), k.variable("j", "integer")
    theorems = [fixed.members(), fixed.pool(i), fixed.survival(), fixed.layers(i)]
    theorems += [fixed.ranks(0, i), fixed.ranks(1, i), fixed.sorts(i, j), fixed.cut(i, j)]
    score, rng = fixed.score(i), Random(1)
    for _ in range(6):
        world, cuts = crowded_world(setting, 3, rng)
        world.values[k.N], world.values[k.NOW] = setting.n, 0
        if any(world.counterexample(theorem) is not None for theorem in theorems):
            return True
        for outcome, cut in enumerate(cuts, 1):
            for entry, expected in scores_of(setting, cut).items():
                at = {k.OUTCOME: outcome, i: entry}
                found = math.inf if world.value(score.is_top, at) else world.value(score.value, at)
                if found != expected:
                    return True
    return False


def misdescribes_breeding(k, setting):
    setting = setting.replace(problem="lotz", n=2, size=2, mutation="standard-bit")
    process, members = k.Process.of(setting, uniform, None, size="n"), [(1, 1), (0, 1)]
    world, _ = fixed_world(setting, members, list(all_births(setting, members)), Random(1))
    world.values[k.N], world.values[k.NOW] = 2, 0
    i, j, p = (k.variable(name, "integer") for name in "ijp")
    ones, breeding = k.Subset(p, k.ONE, k.N, k.is_one(k.candidate(i), p)), process.breeding
    theorems = [breeding.outcomes(), breeding.birth(i), breeding.chance_of_flips(i, [(ones, j)])]
    theorems.append(process.population.members())
    if setting.parts.mating.uses_selector:
        theorems += [breeding.selected(i), process.population.uniform(i)]
    return any(world.counterexample(theorem) is not None for theorem in theorems)


def is_false_somewhere(k, setting):
    return misdescribes_survival(k, setting) or misdescribes_breeding(k, setting)


@pytest.mark.parametrize("name", SETTINGS)
def test_every_definition_is_true_of_the_model(name):
    assert not is_false_somewhere(copy_of_the_kernel(SOURCES), SETTINGS[name])


FAULTS = [
    ("fixed_size", "equal(SIZE, self.size)", "equal(SIZE, self.size + 1)", "sms"),
    ("fixed_size", "is_place(i) & equal(candidate(i), s)", "equal(candidate(1), s)", "sms"),
    ("fixed_size", "1 / self.size", "1 / (self.size + self.births)", "sms"),
    ("fixed_size", "self.mating.offspring(self.size)", "1", "stable"),
    ("fixed_size", "offspring(i - SIZE)", "offspring(i - SIZE + 1)", "stable"),
    ("fixed_size", "between(1, i, SIZE + self.births)", "between(1, i, SIZE)", "sms"),
    ("fixed_size", "self.in_pool(i) & stays(i) & equal", "self.in_pool(i) & equal", "sms"),
    ("fixed_size", "count_of(stays, 1, SIZE + self.births)", "count_of(stays, 1, SIZE)", "sms"),
    ("fixed_size", "strings.dominates(", "strings.covers(", "stable"),
    ("fixed_size", "layer(j) < layer(i)))", "equal(layer(j), layer(i) - 1)))", "mirrored"),
    ("fixed_size", "(equal(layer(i), 1) | behind_one)", "behind_one", "sms"),
    ("fixed_size", "(layer(kept) < layer(removed)) | by_score", "by_score", "sms"),
    (
        "fixed_size",
        "~self.score(kept).below(self.score(removed))",
        "self.score(removed).below(self.score(kept))",
        "stable",
    ),
    ("fixed_size", "unit(k, layer(i)) > 0", "equal(unit(k, layer(i)), 1)", "stable"),
    ("fixed_size", "is_end(k, side, i) | is_next", "is_next", "stable"),
    ("fixed_size", "else length(layer(i))", "else SIZE", "stable"),
    (
        "fixed_size",
        "self.value(k, i) <= self.value(k, j)",
        "self.value(k, i) < self.value(k, j)",
        "sms",
    ),
    ("fixed_size", '("stable", "stable-cut")', '("stable", "independent")', "independent"),
    ("fixed_size", '("stable", "stable-cut")', '("stable", "mirrored")', "mirrored"),
    ("fixed_size", 'ties == "mirrored"', 'ties != "independent"', "stable-cut"),
    ("fixed_size", "earlier[0], earlier[1])", "earlier[0] | TRUE, earlier[1])", "stable"),
    ("fixed_size", "LeastVolume.reference", "0", "sms"),
    (
        "fixed_size",
        "beside(LEFT), point, beside(RIGHT)",
        "beside(RIGHT), point, beside(LEFT)",
        "sms",
    ),
    ("fixed_size", "run(widened, distance,", "run(widened, ZERO,", "independent"),
    ("fixed_size", "is_top=any_of(ends)", "is_top=is_end(0, LEFT, i)", "independent"),
    ("breeding", "** self.births", "", "independent"),
    ("breeding", "made if type(self.mating) is Fair else by_any", "by_any", "stable"),
    ("breeding", "is_exact &= made <= 1", "is_exact &= 4 * made <= 1", "independent"),
    ("process", "size, N, gap)", "size, N + 1, gap)", "sms"),
]


@pytest.mark.parametrize(("file", "right", "wrong", "name"), FAULTS, ids=[f[1] for f in FAULTS])
def test_a_planted_fault_is_false_of_the_model(file, right, wrong, name):
    source = SOURCES[f"runs.{file}"]
    assert source.count(right) == 1
    faulty = copy_of_the_kernel(SOURCES | {f"runs.{file}": source.replace(right, wrong)})
    assert is_false_somewhere(faulty, SETTINGS[name])


def test_removing_one_by_one_is_not_what_the_definition_describes():
    source = SOURCES["runs.fixed_size"].replace("Balanced", "CurrentCrowding")
    faulty = copy_of_the_kernel(SOURCES | {"runs.fixed_size": source})
    setting = Setting("nsga2", "oneminmax", 4, size=5, survival="current-crowding")
    assert misdescribes_survival(faulty, setting)


@pytest.mark.parametrize(
    ("options", "selector", "cause"),
    [
        ({"survival": "current-crowding"}, uniform, "the survival current-crowding"),
        ({"survival": lambda points, size: range(size)}, uniform, "the survival"),
        ({"mating": "binary-tournament"}, uniform, "binary-tournament mating"),
        ({"mating": "paired-tournament"}, uniform, "paired-tournament mating"),
        ({"objectives": 4}, uniform, "only two objectives"),
        ({"mating": "independent"}, None, "only uniform selection"),
        ({"mating": "independent"}, "nmuar", "only uniform selection"),
    ],
)
def test_the_kernel_refuses_what_it_does_not_describe(options, selector, cause):
    with pytest.raises(NoProof, match=cause):
        Process.of(Setting("nsga2", "oneminmax", 4, size=4, **options), selector, None, size=4)


def test_the_premise_of_the_definition_has_every_variable_of_the_size():
    fixed = Process.of(SETTINGS["stable"], uniform, None, size="4*(n+1)").population
    assert fixed.holds.variables == fixed.size.variables != set()
