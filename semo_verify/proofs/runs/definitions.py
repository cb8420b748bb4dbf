"""The kernel's definitions, evaluated on a small case of the model."""

from collections.abc import Iterator
from functools import lru_cache
from random import Random
from typing import Any

from semo_verify.model.parts.selectors import uniform
from semo_verify.model.populations.population import Population
from semo_verify.model.problems.benchmarks import ones_first
from semo_verify.model.problems.block_counts import Bits
from semo_verify.model.problems.problem import all_strings
from semo_verify.model.setting import Setting
from semo_verify.proofs.kernel.counting import Subset
from semo_verify.proofs.kernel.runs.archive import Archive
from semo_verify.proofs.kernel.runs.breeding import Breeding
from semo_verify.proofs.kernel.runs.fixed_size import FixedSize
from semo_verify.proofs.kernel.runs.language import N, candidate, is_one
from semo_verify.proofs.kernel.runs.process import Process
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import ONE, Term, variable
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.runs.fixed_size.worlds import all_births, crowded_world, fixed_world
from semo_verify.proofs.runs.worlds import World, archive_world

MOST_BITS_OF_A_STEP = 4
_MOST_BITS_OF_ALL_STRINGS, _SAMPLES = 6, 20
_CROWD, _CROWDS = 5, 3
_ANY, _ANOTHER = variable("any", "integer"), variable("another", "integer")
_POSITION = variable("position", "integer")
Parameters = tuple[tuple[Term, Any], ...]


def of_strings(strings: Strings) -> list[Theorem]:
    return [strings.definition_of_fitness(), strings.definition_of_numbers(_ANY)]


def of_an_archive(archive: Archive) -> list[Theorem]:
    return [archive.members(), archive.candidates(), archive.order(), archive.survival()]


def of_a_fixed_size(fixed: FixedSize) -> list[Theorem]:
    of_one = [fixed.pool(_ANY), fixed.layers(_ANY), fixed.ranks(0, _ANY), fixed.ranks(1, _ANY)]
    of_two = [fixed.sorts(_ANY, _ANOTHER), fixed.cut(_ANY, _ANOTHER)]
    return [fixed.members(), fixed.survival(), *of_one, *of_two]


def of_breeding(breeding: Breeding) -> list[Theorem]:
    ones = Subset(_POSITION, ONE, N, is_one(candidate(ONE), _POSITION))
    zeros = Subset(_POSITION, ONE, N, ~ones.condition)
    moves = [(ones, _ANY)], [(zeros, _ANY), (ones, ONE)]
    chances = [breeding.chance_of_flips(ONE, flips) for flips in moves]
    return [
        breeding.outcomes(),
        breeding.birth(ONE),
        breeding.definition_of_mutation(_ANY),
        *chances,
    ]


def check(world: World, definitions: list[Theorem]) -> None:
    for definition in definitions:
        if world.counterexample(definition) is not None:
            (name,) = definition.uses
            raise NoProof(
                f"{world.setting} does not follow the kernel's {name.removeprefix('the ')}"
            )


@lru_cache(maxsize=256)
def check_strings(strings: Strings, setting: Setting, parameters: Parameters = ()) -> None:
    """The problem of `setting` is that of `strings` with these values of its parameters."""
    check(World(setting, list(_some_strings(setting.n)), dict(parameters)), of_strings(strings))


@lru_cache(maxsize=256)
def check_archive(
    archive: Archive, breeding: Breeding, setting: Setting, parameters: Parameters = ()
) -> None:
    """For an n of at most MOST_BITS_OF_A_STEP."""
    for population in _some_populations(setting):
        world = archive_world(setting, population, dict(parameters))
        check(world, [*of_an_archive(archive), *of_breeding(breeding), breeding.selected(_ANY)])


@lru_cache(maxsize=64)
def check_fixed_size(setting: Setting) -> None:
    """The survival on pools with many ties, and the chances on all births from two members."""
    crowded, rng = setting.replace(size=_CROWD), Random(0)
    fixed = Process.of(crowded, uniform, None, size=_CROWD).population
    assert isinstance(fixed, FixedSize)
    for _ in range(_CROWDS):
        check(crowded_world(crowded, _CROWDS, rng)[0], of_a_fixed_size(fixed))
    pair, members = setting.replace(size=2), [ones_first(setting.n, ones) for ones in (1, 2)]
    process = Process.of(pair, uniform, None, size=2)
    definitions, breeding = of_breeding(process.breeding), process.breeding
    if isinstance(process.population, FixedSize) and breeding.mating.uses_selector:
        definitions += [process.population.uniform(_ANY), breeding.selected(_ANY)]
    check(fixed_world(pair, members, list(all_births(pair, members)), rng)[0], definitions)


def _some_strings(n: int) -> Iterator[Bits]:
    if n <= _MOST_BITS_OF_ALL_STRINGS:
        yield from all_strings(n)
        return
    rng = Random(0)
    for ones in (0, 1, n - 1, n, *(rng.randint(0, n) for _ in range(_SAMPLES))):
        yield ones_first(n, ones)
        yield tuple(rng.sample(ones_first(n, ones), n))


def _some_populations(setting: Setting) -> Iterator[Population]:
    """One poor string; and two whose ones stand first, of which the second is not quite sorted."""
    n = setting.n
    yield setting.population([ones_first(n, 1)[::-1]])
    nearly = (1,) * (n - 2) + (0, 1)[-n:]
    yield setting.population([(0,) * n]).with_offspring(nearly, setting.equal)
