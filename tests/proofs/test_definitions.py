"""The kernel's definitions are true of the model, and a fault planted in any of them is not."""

from bisect import bisect_left

import pytest

from semo_verify import Setting, count_problem, rank_selector, standard_bit
from semo_verify.model.problems.problem import all_strings
from semo_verify.proofs.runs.worlds import archive_world

from .exercises import SOURCES, copy_of_the_kernel
from .test_bounds import farthest


@count_problem
def uneven(n, left, right):
    return left * left + right, n - left - 2 * (right % 2), min(left, right)


uneven.blocks = lambda n: (n // 2, n - n // 2)
SETTINGS = {
    "semo": Setting("semo", "oneminmax", 3, selector="nmuar", measure="hvc(-2,-5)"),
    "leaders": Setting("modified-gsemo", "lotz", 3, selector="tournament", measure="cdc"),
    "keep": Setting("gsemo", "lotz", 3, equal="keep", selector="power-law", measure=farthest),
    "own": Setting("gsemo", "cocz", 4, selector=rank_selector(lambda r, mu: mu + 1 - r)),
    "gap": Setting("gsemo", "ojzj", 4, mutation=standard_bit("2/n", resample=True), selector="hdc"),
    "three": Setting("gsemo", uneven, 3),
}


def populations(setting):
    """What three runs through many strings leave on their way."""
    strings, found = list(all_strings(setting.n)), {}
    for order in strings[::-1], [strings[5], *strings], strings[1::2]:
        population = setting.population(order[:1])
        for bits in order:
            population = population.with_offspring(bits, setting.equal)
            found[population.points] = population
    return found.values()


def world_of(k, setting, population, process):
    values = {k.N: setting.n, k.NOW: 0}
    if process.measure and process.measure.reference:
        values |= {k.R1: setting.measure.r1, k.R2: setting.measure.r2}
    world = archive_world(setting, population, values)
    scores = setting.used_measure(setting.candidates(population).points)
    sizes = {k.MU: len(scores), k.LAST: scores.count(min(scores))}

    def among_best(now, ranks):
        formula = process.selector.chance(k.term(ranks)).value(k.as_term)
        return world.value(formula, sizes) if 0 < ranks <= len(scores) else 0

    world.functions["among the best"] = among_best
    world.functions["standing"] = lambda now, i: bisect_left(
        sorted(scores), scores[(i - 1) % len(scores)]
    )
    return world


def definitions(k, process):
    i, j, p = (k.variable(name, "integer") for name in "ijp")
    strings, archive, breeding = process.strings, process.population, process.breeding
    ones = k.Subset(p, k.ONE, k.N, k.is_one(k.candidate(i), p))
    middle = k.Subset(p, k.term(2), k.N - 1, k.TRUE)
    yield from (strings.definition_of_fitness(), strings.definition_of_numbers(i))
    yield strings.existence(p, p <= i)
    yield from (archive.members(), archive.candidates(), archive.order(), archive.survival())
    yield from (breeding.outcomes(), breeding.birth(k.ONE), breeding.selected(i))
    yield breeding.definition_of_mutation(i)
    yield breeding.chance_of_flips(i, [(ones, j)])
    yield breeding.chance_of_flips(i, [(ones, k.ONE), (middle, k.ONE)])
    yield from (k.shared_ranks(i), k.more_ranks(i, j), process.selector.definition(i))
    if process.measure:
        x, y = (k.neighbourhood(strings, place) for place in (i, j))
        yield process.measure.definition(i, x, j, y)


def is_false_somewhere(k, setting):
    measure = setting.measure if setting.objectives == 2 else None
    process = k.Process.of(setting, setting.selector, measure)
    theorems = list(definitions(k, process))
    for population in populations(setting):
        world = world_of(k, setting, population, process)
        if any(world.counterexample(theorem) is not None for theorem in theorems):
            return True
        present = set(population.points) & population.front
        words = process.strings.front_is_reached, process.strings.front_is_covered
        truths = bool(present), population.covers_front, len(population) == 1
        if tuple(world.value(x) for x in (*words, process.population.is_start)) != truths:
            return True
    return False


@pytest.mark.parametrize("name", SETTINGS)
def test_every_definition_is_true_of_the_model(name):
    assert not is_false_somewhere(copy_of_the_kernel(SOURCES), SETTINGS[name])


FAULTS = [
    ("runs.language", "substitute(MASS * x,", "substitute(x / OUTCOMES + 0 * MASS,", "keep"),
    ("runs.language", "return between(1, place, SIZE)", "return between(0, place, SIZE)", "semo"),
    ("runs.language", "substitute(x, {NOW: NEXT})", "x", "semo"),
    ("runs.strings", "(before + 1, last)", "(before, last)", "own"),
    ("runs.strings", "1, prefix, prefix + 1)", "1, prefix, prefix + 2)", "keep"),
    ("runs.strings", "N - suffix + 1, N,", "N - suffix, N,", "keep"),
    ("runs.strings", "implies(length < N, ~meets(beyond))", "~meets(beyond)", "keep"),
    ("runs.strings", "any_of(map(Term.__gt__", "all_of(map(Term.__gt__", "three"),
    ("runs.strings", "has(member) & self.is_optimal(member)", "has(member)", "keep"),
    ("runs.strings", "has(member) & self.covers(member, string)", "has(member)", "semo"),
    ("runs.strings", "implies(between(1, p, N), iff", "implies(between(0, p, N), iff", "semo"),
    (
        "runs.archive",
        "has(a) & has(b) & covers(a, b), equal",
        "has(a) & covers(a, b), equal",
        "keep",
    ),
    ("runs.archive", "lambda indices: 0 in indices", "lambda indices: True", "leaders"),
    ("runs.archive", "first <= second", "first >= second", "semo"),
    ("runs.archive", "is_removed = enters & meeting", "is_removed = ~enters & meeting", "keep"),
    ("runs.archive", "(equal(s, child) & enters)", "equal(s, child)", "keep"),
    ("runs.archive", "*pair, self.equal)", '*pair, "keep")', "semo"),
    ("runs.breeding", "counts & every(is_allowed)", "counts", "keep"),
    ("runs.breeding", "equal(parent(birth), place) & counts", "counts", "keep"),
    ("runs.breeding", "(string_chance(distance) > 0)", "(string_chance(distance + 1) > 0)", "semo"),
    ("runs.breeding", "map(binomial, sizes, counts)", "sizes", "keep"),
    ("runs.breeding", "pick(place) * made)", "made)", "semo"),
    ("runs.breeding", "*apart,", "", "keep"),
    (
        "runs.breeding",
        "run(self.mutation.probability, N, distance)",
        "run(self.mutation.probability, N + 1, distance)",
        "gap",
    ),
    (
        "runs.selection",
        "standing(i) > standing(place)",
        "standing(i) >= standing(place)",
        "leaders",
    ),
    ("runs.selection", "pick(place) * tied(place)", "pick(place)", "leaders"),
    ("runs.selection", "standing(place) <= standing(i)", "standing(place) >= standing(i)", "semo"),
    (
        "runs.selection",
        "among_best(few) <= among_best(many)",
        "among_best(few + 1) <= among_best(many)",
        "leaders",
    ),
    ("runs.selection", "place < SIZE, place, place + 1", "place < SIZE, place, SIZE", "semo"),
    ("runs.scores", "f2 - R2)", "f2 - R1)", "semo"),
    ("runs.scores", "is_top=~(x.has_left & x.has_right)", "is_top=~x.has_left", "leaders"),
    ("runs.scores", "right if steps[1] > 0 else None", "right", "keep"),
]


@pytest.mark.parametrize(
    ("file", "right", "wrong", "name"), FAULTS, ids=[f"{f[0]}: {f[1]}" for f in FAULTS]
)
def test_a_planted_fault_is_false_of_the_model(file, right, wrong, name):
    assert SOURCES[file].count(right) == 1
    faulty = copy_of_the_kernel(SOURCES | {file: SOURCES[file].replace(right, wrong)})
    assert is_false_somewhere(faulty, SETTINGS[name])
