"""A population of any size, known only through a few members and their neighbours.

Why a proof about these terms is one about every population: a member's score and whether it is
good depend only on n, the member, its two neighbours and the two ends. Name some members of any
real population, and read those values off it. They satisfy `structure`, and the terms then equal
what the model computes. So if no values violate a statement, no population does. Conversely, the
points that a solution mentions are a population.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, permutations
from typing import NamedTuple

from semo_verify.model.parts import measures
from semo_verify.proofs.kernel import facts
from semo_verify.proofs.kernel.rules import Attempt, branches, deduce, textbook
from semo_verify.proofs.kernel.terms import (
    FALSE,
    TRUE,
    Term,
    all_of,
    choose,
    equal,
    implies,
    subterms,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Sealed, _seal

Point = tuple[Term, Term]
N, R1, R2 = variable("n", "integer"), variable("r1", "real"), variable("r2", "real")
WIDTH, HEIGHT = variable("width", "integer"), variable("height", "integer")


class Score(NamedTuple):
    """`value`, unless it is infinite, or the measure raises an error and so `fails`.

    If it `is_stand_in`, the value may stand for an infinite one, and only its order counts.
    """

    value: Term
    is_top: Term = FALSE
    is_bottom: Term = FALSE
    fails: Term = FALSE
    is_stand_in: bool = False

    @property
    def is_finite(self) -> Term:
        return ~self.is_top & ~self.is_bottom

    def below(self, other: "Score") -> Term:
        by_infinity = (self.is_bottom & ~other.is_bottom) | (other.is_top & ~self.is_top)
        return by_infinity | (self.is_finite & other.is_finite & (self.value < other.value))


class Member:
    """Two members with different names may be the same individual.

    `steps` are the distances to the left and the right neighbour, in f1 and in f2. They are 0 where
    there is none.
    """

    def __init__(self, name: str, shape: str, scoring: "Scoring") -> None:
        def unknown(part: str) -> Term:
            return variable(f"{name!r}.{part}", "integer")

        self.name, self._scoring, is_free = name, scoring, shape == "any"
        self.f1, l1, r1 = unknown("f1"), unknown("left1"), unknown("right1")
        self.f2, l2, r2 = (
            map(unknown, ("f2", "left2", "right2")) if is_free else (N - self.f1, l1, r1)
        )
        self.point, self.steps = (self.f1, self.f2), ((l1, l2), (r1, r2))
        self.left, self.right = (self.f1 - l1, self.f2 + l2), (self.f1 + r1, self.f2 - r2)
        self.has_left, self.has_right = l1 >= 1, r1 >= 1
        self.mentioned = (
            (TRUE, self.point),
            (self.has_left, self.left),
            (self.has_right, self.right),
        )
        self.is_end = ~(self.has_left & self.has_right)
        self.on_front = equal(self.f1 + self.f2, N)
        self.extreme = self.on_front & ((self.f1 <= 0) | (self.f2 <= 0))
        lacks_left = (self.f1 >= 1) & ~(equal(l1, 1) & equal(l2, 1))
        lacks_right = (self.f2 >= 1) & ~(equal(r1, 1) & equal(r2, 1))
        self.good = self.on_front & (lacks_left | lacks_right)
        self.bad = self.on_front & ~self.good

    @cached_property
    def score(self) -> Score:
        return self._scoring(self)


Scoring = Callable[[Member], Score]


def hypervolume(x: Member) -> Score:
    """The model's own formula. The reference point stands in for a missing neighbour."""
    left = x.f1 - choose(x.has_left, x.steps[0][0], x.f1 - R1), x.left[1]
    right = x.right[0], x.f2 - choose(x.has_right, x.steps[1][1], x.f2 - R2)
    return Score(measures.box_area(left, x.point, right))


def crowding_distance(x: Member) -> Score:
    """The model's own formula. It uses only how far apart the two ends are."""
    height = WIDTH if x.steps[0][0] is x.steps[0][1] else HEIGHT
    above, below = measures.crowding(x.left, x.right, (0, height), (WIDTH, 0))
    return Score(above / below, is_top=x.is_end)


class Members:
    """`shape` is "any" (members may be off the front of LOTZ), "front" or "interval"."""

    def __init__(self, shape: str, scoring: Scoring) -> None:
        self.shape, self.scoring = shape, scoring
        self.named: dict[str, Member] = {}
        self.first, self.last = self.member("first"), self.member("last")

    def member(self, name: str) -> Member:
        return self.named.setdefault(name, Member(name, self.shape, self.scoring))

    def structure(self, *, in_pairs: bool = True) -> Given:
        """What is true of the named members in every population of this shape.

        Many proofs need not know how two members lie, and are much quicker without.
        """
        members, first, last = list(self.named.values()), self.first, self.last
        known = [N >= 1, ~first.has_left, ~last.has_right]
        known += [equal(WIDTH, last.f1 - first.f1), equal(HEIGHT, first.f2 - last.f2)]
        for x in members:
            known += self._of_one(x)
        for x, y in permutations(members, 2) if in_pairs else ():
            known += _neighbourly(x, y)
        mentioned = [item for x in members for item in x.mentioned if self.shape == "any"]
        for (a_exists, a), (b_exists, b) in combinations(mentioned, 2) if in_pairs else ():
            apart = ((a[0] < b[0]) & (a[1] > b[1])) | ((a[0] > b[0]) & (a[1] < b[1]))
            known.append(implies(a_exists & b_exists, apart | all_of(map(equal, a, b))))
        return tuple(known)

    def _of_one(self, x: Member) -> Iterator[Term]:
        for _, (f1, f2) in x.mentioned:
            yield (f1 >= 0) & (f2 >= 0) & (equal(f1 + f2, N) | (f1 + f2 <= N - 2))
        yield (x.left[0] > R1) & (x.right[1] > R2)
        for a, b in x.steps:
            yield (equal(a, 0) & equal(b, 0)) | ((a >= 1) & (b >= 1))
            yield (a >= 0) & (b >= 0) & ((a <= 1) if self.shape == "interval" else TRUE)
        (l1, l2), (r1, r2) = x.steps
        yield (l1 + r1 <= WIDTH) & (l2 + r2 <= HEIGHT)


def _neighbourly(x: Member, y: Member) -> Iterator[Term]:
    """Nothing that y mentions lies between x and a neighbour, or beyond x where it has none."""
    for exists, (f1, _) in y.mentioned:
        yield implies(exists & (f1 < x.f1), x.has_left & (f1 <= x.left[0]))
        yield implies(exists & (f1 > x.f1), x.has_right & (f1 >= x.right[0]))
    alike = (
        equal(a, b)
        for pair in zip(x.steps, y.steps, strict=True)
        for a, b in zip(*pair, strict=True)
    )
    yield implies(equal(x.f1, y.f1), all_of(alike))  # Implied, but it spares z3 a search.


class AboutMembers(Sealed):
    """In every population of the shape, any members that meet the premises meet the conclusion."""

    shape: str
    premises: Given
    conclusion: Term


ShowMembers = Callable[[Members, Given, Term], AboutMembers]


def need_members(
    show: ShowMembers, members: Members, premises: Sequence[Term], goal: Term
) -> AboutMembers:
    shown = show(members, tuple(premises), goal)
    if type(shown) is not AboutMembers or (shown.shape, shown.premises, shown.conclusion) != (
        members.shape,
        tuple(premises),
        goal,
    ):
        raise NoProof("something else was shown than the rule needs")
    return shown


def for_members(
    members: Members,
    premises: Sequence[Term],
    conclusion: Term,
    attempts: Sequence[Attempt],
    *,
    in_pairs: bool,
) -> AboutMembers:
    parts = list(subterms(conclusion, *premises))
    known = [branches(x) for x in parts if x.op == "if"]
    known += [textbook(facts.floor_bounds, *x.args) for x in parts if x.op == "floor"]
    theorem = deduce(
        (*members.structure(in_pairs=in_pairs), *premises), conclusion, known, attempts=attempts
    )
    content = {"premises": tuple(premises), "conclusion": conclusion, "shape": members.shape}
    return _seal(AboutMembers, "a few members", [theorem], **content)
