"""A population of any size, as users name its members and write formulas about them."""

from itertools import count
from typing import Any

import z3

from semo_verify._base.errors import InputError, one_of
from semo_verify.model.populations.snapshot import Snapshot
from semo_verify.proofs.kernel.from_z3 import OWNED, read
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.scores import R1, R2, Score, crowding_distance, hypervolume
from semo_verify.proofs.kernel.terms import Term
from semo_verify.proofs.members.formulas import SymbolicScore, formula, number
from semo_verify.proofs.members.neighbourhoods import Member, Members
from semo_verify.proofs.members.replay import agrees

SHAPES = {
    "any": "every population of OneMinMax and LOTZ",
    "front": "every population on the front",
    "interval": "every interval of the front",
}
_serial = count(1)
_EARLIER_SIZES: dict[str, Term | Score] = {}


class SymbolicMember:
    """Its attributes are z3 terms. Two members with different names may be the same individual."""

    def __init__(self, population: "SymbolicPopulation", x: Member) -> None:
        def constant(attribute: str) -> Any:
            return population._constant(f"{x.name}.{attribute}", getattr(x, attribute))

        self.name, self.score = x.name, constant("score")
        self.f1, self.f2 = self.point = constant("f1"), constant("f2")
        self.good, self.bad, self.on_front = map(constant, ("good", "bad", "on_front"))
        self.extreme, self.is_end = constant("extreme"), constant("is_end")
        self.to_left, self.to_right = (
            population._constant(f"{x.name}.to_{side}", steps[0])
            for side, steps in zip(("left", "right"), x.steps, strict=True)
        )

    def __eq__(self, other: object) -> Any:
        """The formula that the two are one individual."""
        if not isinstance(other, SymbolicMember):
            raise InputError("a member equals only a member; compare its f1, f2 or score")
        return self.f1 == other.f1

    def __ne__(self, other: object) -> Any:
        return formula(z3.Not(self == other))

    __hash__ = object.__hash__


class SymbolicPopulation:
    """A population under "hvc" with a real reference point (r1, r2), or under "cdc".

    Its `shape` is "any" (members may be off the front of LOTZ), "front" or "interval". `first` and
    `last` have the least and the greatest f1. Every member strictly exceeds the reference point.
    """

    def __init__(self, measure: str, shape: str = "front") -> None:
        measure = one_of("measure", measure, ("hvc", "cdc"))
        scoring = hypervolume if measure == "hvc" else crowding_distance
        self._begin(measure, Members(one_of("shape", shape, SHAPES), scoring))

    @classmethod
    def _over(cls, members: Members) -> "SymbolicPopulation":
        population = cls.__new__(cls)
        population._begin("the setting's measure", members)
        return population

    def _begin(self, measure: str, members: Members) -> None:
        self._measure, self._members = measure, members
        self._serial = next(_serial)
        self._meanings: dict[str, Term | Score] = {}
        self._named: dict[str, SymbolicMember] = {}
        self.n, self.r1, self.r2 = map(self._constant, ("n", "r1", "r2"), (N, R1, R2))
        self.first, self.last = self.member("first"), self.member("last")

    @property
    def measure(self) -> str:
        return self._measure

    @property
    def shape(self) -> str:
        return self._members.shape

    def member(self, name: str) -> SymbolicMember:
        """Any one member."""
        if not isinstance(name, str) or not name.isprintable() or not name[:1].strip():
            raise InputError(f"a member's name is some text, such as 'x'; not {name!r}")
        if name not in self._named:
            self._named[name] = SymbolicMember(self, self._members.member(name))
        return self._named[name]

    def describes(self, snapshot: Snapshot, *facts: Any, **positions: int) -> bool:
        """Whether the terms agree with the model, when each name stands for that position.

        Any further `facts` must be true there too.
        """
        return agrees(self._members, snapshot, positions, [self._read(fact) for fact in facts])

    def _read(self, fact: Any) -> Term:
        return read(fact, _EARLIER_SIZES | self._meanings)

    def _release_size(self) -> None:
        """A test often keeps the `n` of one proof for the next, and means the same by it."""
        _EARLIER_SIZES[self.n.decl().name()] = N

    def _constant(self, label: str, meaning: Term | Score) -> Any:
        """For z3 it is just a name, which no other population has."""
        name = f"{label}{OWNED}{self._serial}"
        self._meanings[name] = meaning
        if isinstance(meaning, Score):
            real = z3.Real(name)
            return SymbolicScore(real.as_ast(), real.ctx)
        if meaning.op in ("and", "or", "not", "<", "<=", "=="):
            return formula(z3.Bool(name))
        return number(z3.Int(name) if meaning.is_whole else z3.Real(name))
