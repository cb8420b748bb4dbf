"""Each algorithm as a value made of parts, and the options that exchange a part."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from semo_verify._base.errors import InputError, one_of, whole_number
from semo_verify.model.names import OWN_HINT, as_mutation, is_name, own_part
from semo_verify.model.parts.crowding import SORT_TIES
from semo_verify.model.parts.mating import MATINGS, Fair, FewestOffspring, Leaders, Mating
from semo_verify.model.parts.mutation import Mutation, OneBit, StandardBit
from semo_verify.model.parts.survival import (
    CROWDINGS,
    Crowding,
    LeastVolume,
    OwnSurvival,
    StableCut,
    Survival,
)
from semo_verify.model.terms import evaluate, term

RULES = "replace", "keep"
MOST_SIZE = 100_000


@dataclass(frozen=True)
class Archive:
    """Keep all that is not dominated. `equal` says what becomes of an offspring that ties."""

    equal: str = "replace"


@dataclass(frozen=True)
class Algorithm:
    """Begin with `start` uniform strings. Then mate, mutate and survive, in each generation."""

    mating: Mating
    mutation: Mutation
    survival: Archive | Survival
    options: tuple[str, ...]
    start: int = 1

    @property
    def size(self) -> int | None:
        """The number of members, if it is fixed."""
        return self.start if isinstance(self.survival, Survival) else None

    @property
    def keeps_front(self) -> bool:
        """Whether a value of the front, once found, is never lost."""
        return isinstance(self.survival, Archive)

    @property
    def is_local(self) -> bool:
        """Whether an offspring is always one flip from its parent."""
        return isinstance(self.mutation, OneBit)

    @property
    def has_one_step(self) -> bool:
        """Whether a generation is the paper's: one selected parent, and an archive."""
        return self.size is None and self.mating.uses_selector

    def evaluations(self, generations: Any) -> Any:
        return self.start + generations * self.mating.offspring(self.start)

    def generations(self, evaluations: Any) -> Any:
        return (evaluations - self.start) / self.mating.offspring(self.start)


_PAPERS = "selector", "equal", "mutation"
_FIXED = "size", "selector", "mutation", "survival"
ALGORITHMS = {
    "semo": Algorithm(Mating(), OneBit(), Archive(), ("selector", "equal")),
    "gsemo": Algorithm(Mating(), StandardBit(), Archive(), _PAPERS),
    "modified-gsemo": Algorithm(Leaders(), StandardBit(), Archive(), _PAPERS),
    "femo": Algorithm(FewestOffspring(), OneBit(), Archive("keep"), ()),
    "sms-emoa": Algorithm(Mating(), StandardBit(), LeastVolume(), _FIXED),
    "nsga2": Algorithm(Fair(), StandardBit(), Crowding(), (*_FIXED, "mating", "sort_ties")),
}


def assembled(name: str, n: int, given: Mapping[str, Any]) -> Algorithm:
    """The algorithm with the given options. One that changes nothing is always allowed."""
    usual = ALGORITHMS[name]
    for option, value in given.items():
        if option not in usual.options and not _changes_nothing(usual, option, value):
            raise _refusal(name, option, value)
    if "size" in usual.options and "size" not in given:
        raise InputError(f"{name} needs its population size, as in --size '4*(n+1)'")
    return replace(
        usual,
        mating=_mating(usual, given),
        mutation=as_mutation(given.get("mutation", usual.mutation)),
        survival=_survival(usual, given),
        start=_size(given.get("size", 1), n),
    )


def _changes_nothing(usual: Algorithm, option: str, value: Any) -> bool:
    if option == "mutation":
        return as_mutation(value) == usual.mutation
    if option == "equal":
        return usual.survival == Archive(value)
    return option == "selector" and str(value) == "uniform"


def _refusal(name: str, option: str, value: object) -> InputError:
    options = ", ".join(f"--{o.replace('_', '-')}" for o in ALGORITHMS[name].options)
    others = " or ".join(other for other, a in ALGORITHMS.items() if option in a.options)
    cause = f"--{option.replace('_', '-')} does not apply to {name}"
    if option == "mutation":
        cause = f"{name} flips exactly one bit"
    return InputError(f"{cause}; it takes {options or 'no options'}. For {value}, use {others}")


def _size(value: object, n: int) -> int:
    size = evaluate(term(value), n)
    if not isinstance(size, int):
        raise InputError(f"the size {value} is {size} at n = {n}, which is no whole number")
    return whole_number("the size", size, least=1, most=MOST_SIZE)


def _mating(usual: Algorithm, given: Mapping[str, Any]) -> Mating:
    if "mating" not in usual.options:
        return usual.mating
    implied = "independent" if "selector" in given else usual.mating
    mating = MATINGS[one_of("mating", given.get("mating", implied), MATINGS)]
    if not mating.uses_selector and str(given.get("selector", "uniform")) != "uniform":
        raise InputError(
            f"{mating} mating uses no selector; for {given['selector']}, use independent"
        )
    return mating


def _survival(usual: Algorithm, given: Mapping[str, Any]) -> Archive | Survival:
    if isinstance(usual.survival, Archive):
        return Archive(given.get("equal", usual.survival.equal))
    wanted = given.get("survival", str(usual.survival))
    if is_name(wanted):
        names = CROWDINGS if isinstance(usual.survival, Crowding) else [str(usual.survival)]
        wanted = one_of("survival", wanted, names, hint=OWN_HINT)
    return as_survival(wanted, given.get("sort_ties"))


def _crowding(name: str, ties: str) -> Crowding:
    if ties != "stable-cut":
        return CROWDINGS[name](ties)
    if name != Crowding.name:
        raise InputError(
            f"stable-cut applies to crowding; {name} takes {', '.join(SORT_TIES[:-1])}"
        )
    return StableCut(ties)


def as_survival(value: object, sort_ties: str | None = None) -> Survival:
    if is_name(value):
        name = one_of("survival", value, [*CROWDINGS, str(LeastVolume())], hint=OWN_HINT)
        if name in CROWDINGS:
            return _crowding(name, one_of("order of ties", sort_ties or SORT_TIES[0], SORT_TIES))
    if sort_ties is not None:
        raise InputError(f"--sort-ties applies to {', '.join(CROWDINGS)}, but not to {value}")
    return LeastVolume() if is_name(value) else own_part(OwnSurvival, value)
