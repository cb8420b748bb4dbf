"""What SMS-EMOA and NSGA-II guarantee, once the size is safe."""

from functools import cache, partial

from semo_verify.model.parts.mating import Fair, Independent, Mating
from semo_verify.proofs.kernel import facts
from semo_verify.proofs.kernel.rules import induction, instance, textbook
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.fixed_size import FixedSize
from semo_verify.proofs.kernel.runs.language import IS_OUTCOME, is_place, pick, probability
from semo_verify.proofs.kernel.terms import ONE, ZERO, Term, equal, fresh
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.logic import by_arithmetic, follows, settled
from semo_verify.proofs.runs.lemmas.expectations import PLACE
from semo_verify.proofs.runs.lemmas.guarantees import ALL_BREED, Chains, Guarantees
from semo_verify.proofs.runs.lemmas.moves import Move
from semo_verify.proofs.runs.lemmas.survivors import loses_nothing

_LEAST, _WAYS, _STRING, _PICK, _CHANCE, _X = (fresh("x", "real") for _ in range(6))
_SIZE = fresh("size", "integer")


def at_a_fixed_size(
    population: FixedSize, given: Given, chains: Chains, *facts: Theorem
) -> Guarantees:
    """The facts must show the premises of `loses_nothing` from what is given."""
    keeps = settled((*given, IS_OUTCOME), loses_nothing(population, chains), *facts)
    is_inhabited = follows(given, population.size >= 1, *facts)
    breeds = follows(given, ALL_BREED, population.members(), is_inhabited)
    succeeds = partial(_succeeds, population, is_inhabited)
    return Guarantees(keeps, breeds, *_waiting(population.mating, population.size), succeeds)


def _waiting(mating: Mating, size: Term) -> tuple[Term, Term]:
    """The rivals of a parent, and the delay."""
    if not isinstance(mating, Independent):
        return size, ZERO
    return ONE, ZERO if isinstance(mating, Fair) else ONE


def _succeeds(population: FixedSize, is_inhabited: Theorem, move: Move, least: Term) -> Theorem:
    values = {_LEAST: least, _WAYS: move.ways, _STRING: string_chance(move.distance)}
    values |= {_PICK: pick(PLACE), _CHANCE: probability(move.event), _SIZE: population.size}
    lemma = instance(_one_success(population.mating), values)
    given = *is_inhabited.premises, *move.chance.premises, is_place(PLACE)
    given += least > 0, least <= move.ways * string_chance(move.distance)
    known = lemma, move.chance, population.uniform(PLACE), is_inhabited
    return follows(given, lemma.conclusion, *known)


@cache
def _one_success(mating: Mating) -> Theorem:
    """Over plain numbers. One mutation makes the move with the chance `made`."""
    made, (rivals, delay) = _WAYS * _STRING, _waiting(mating, _SIZE)
    given: Given = _LEAST > 0, made >= _LEAST, _SIZE >= 1, equal(_PICK, 1 / _SIZE)
    goal = (rivals / _LEAST + delay) * _CHANCE >= 1
    if type(mating) is not Independent:
        return by_arithmetic(
            (*given, equal(_CHANCE, made if type(mating) is Fair else _PICK * made)), goal
        )
    given += made <= 1, equal(_CHANCE, 1 - (1 - _PICK * made) ** _SIZE)
    return by_arithmetic(given, goal, instance(_all_fail(), {_X: _PICK * made}))


@cache
def _all_fail() -> Theorem:
    """(1 - x)^size <= 1 / (1 + size x), by induction on the size."""
    base = 1 - _X
    powers = [textbook(facts.plain_powers, base, k) for k in (ZERO, _SIZE)]
    powers.append(textbook(facts.sum_of_exponents, base, _SIZE, ONE))
    claim = (base**_SIZE >= 0) & (base**_SIZE * (1 + _SIZE * _X) <= 1)

    def show(given: Given, goal: Term) -> Theorem:
        return by_arithmetic(given, goal, *powers)

    return induction((_X >= 0, _X <= 1), claim, _SIZE, ONE, show)
