"""What SEMO and GSEMO guarantee under uniform selection."""

from functools import cache

from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs.archive import Archive
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.language import SIZE, is_place, pick, probability
from semo_verify.proofs.kernel.runs.process import Process
from semo_verify.proofs.kernel.terms import ZERO, Term, equal, fresh
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.prover.logic import by_arithmetic, follows
from semo_verify.proofs.runs.lemmas.coverage import archive_loses_nothing
from semo_verify.proofs.runs.lemmas.expectations import PLACE
from semo_verify.proofs.runs.lemmas.guarantees import ALL_BREED, Chains, Guarantees
from semo_verify.proofs.runs.lemmas.moves import Move
from semo_verify.proofs.runs.lemmas.population_size import at_most
from semo_verify.proofs.runs.parents import uniform_pick
from semo_verify.proofs.runs.reading import Reading

_NAMES = [fresh("x", "real") for _ in range(7)]


def archive_of(process: Process) -> Archive:
    if not isinstance(process.population, Archive):
        raise NoProof("this argument is about an archive")
    return process.population


def of_an_archive(reading: Reading, given: Given, chains: Chains) -> Guarantees:
    """No two members are comparable, so each chain has at most one."""
    archive, picked = archive_of(reading.subject.process), uniform_pick(reading)
    if archive.mating.leaders_only:
        raise NoProof("on this problem the argument needs every member as a possible parent")
    is_small = at_most(archive, given, chains.keys, chains.theorem)

    def succeeds(move: Move, chance: Term) -> Theorem:
        flips, event = string_chance(move.distance), probability(move.event)
        numbers = SIZE, chains.count, pick(PLACE), move.ways, flips, chance, event
        lemma = instance(_one_in_so_many(), dict(zip(_NAMES, numbers, strict=True)))
        premises = is_place(PLACE), move.is_possible, chance > 0, chance <= move.ways * flips
        return follows((*given, *premises), lemma.conclusion, lemma, is_small, picked, move.chance)

    breeds = follows(given, ALL_BREED, archive.candidates())
    return Guarantees(archive_loses_nothing(archive), breeds, chains.count, ZERO, succeeds)


@cache
def _one_in_so_many() -> Theorem:
    size, most, picked, ways, flips, least, chance = _NAMES
    given = size >= 1, size <= most, equal(picked, 1 / size), least > 0, least <= ways * flips
    return by_arithmetic((*given, equal(chance, picked * ways * flips)), most / least * chance >= 1)
