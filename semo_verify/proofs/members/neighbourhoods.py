"""A population of any size, known only through a few members and their neighbours.

Here the words of the paper get their meaning for OneMinMax and LOTZ: good, bad, extreme. That the
`structure` is true of every population is derived in runs/lemmas/named_members.py. Conversely, the
points that a solution mentions are a population.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, permutations, product

from semo_verify.proofs.kernel import facts
from semo_verify.proofs.kernel.rules import Attempt, branches, deduce, textbook
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.scores import R1, R2, Neighbourhood, Point, Score
from semo_verify.proofs.kernel.terms import (
    TRUE,
    Term,
    all_of,
    equal,
    implies,
    subterms,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem

WIDTH, HEIGHT = variable("width", "integer"), variable("height", "integer")
Scoring = Callable[[Neighbourhood], Score]


class Member:
    """Two members with different names may be the same individual.

    `steps` are the distances to the left and the right neighbour, in f1 and in f2. They are 0 where
    there is none.
    """

    def __init__(self, name: str, shape: str, scoring: Scoring) -> None:
        def unknown(part: str) -> Term:
            return variable(f"{name!r}.{part}", "integer")

        self.name, self._scoring, is_free = name, scoring, shape == "any"
        self.f1, l1, r1 = unknown("f1"), unknown("left1"), unknown("right1")
        self.f2, l2, r2 = (
            map(unknown, ("f2", "left2", "right2")) if is_free else (N - self.f1, l1, r1)
        )
        self.point, self.steps = (self.f1, self.f2), ((l1, l2), (r1, r2))
        span = WIDTH, HEIGHT if is_free else WIDTH
        self.neighbourhood = around = Neighbourhood(self.point, *self.steps, span)
        self.left, self.right = around.left, around.right
        self.has_left, self.has_right = around.has_left, around.has_right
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
        return self._scoring(self.neighbourhood)


def any_score(x: Neighbourhood) -> Score:
    """Only the order of scores counts, so real numbers stand for infinite ones too."""
    return Score(variable(f"score at {x.point[0].value[0]}", "real"), is_stand_in=True)


_structures: dict[tuple[object, ...], Given] = {}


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
        key = self.shape, in_pairs, *self.named
        if key not in _structures:
            _structures[key] = self._structure(in_pairs)
        return _structures[key]

    def _structure(self, in_pairs: bool) -> Given:
        members = list(self.named.values())
        known = [*self.of_the_ends(), *(fact for x in members for fact in self.of_one(x))]
        for x, y in permutations(members, 2) if in_pairs else ():
            known += _neighbourly(x, y)
        mentioned = [item for x in members for item in x.mentioned if self.shape == "any"]
        known += [_apart(*pair) for pair in combinations(mentioned, 2) if in_pairs]
        return tuple(known)

    def of_the_ends(self) -> Given:
        first, last = self.first, self.last
        span = equal(WIDTH, last.f1 - first.f1), equal(HEIGHT, first.f2 - last.f2)
        return N >= 1, ~first.has_left, ~last.has_right, *span

    def of_two(self, x: Member, y: Member) -> Given:
        pairs = product(x.mentioned, y.mentioned) if self.shape == "any" else ()
        return *_neighbourly(x, y), *(_apart(*pair) for pair in pairs)

    def of_one(self, x: Member) -> Iterator[Term]:
        for _, (f1, f2) in x.mentioned:
            yield (f1 >= 0) & (f2 >= 0) & (equal(f1 + f2, N) | (f1 + f2 <= N - 2))
        yield (x.left[0] > R1) & (x.right[1] > R2)
        for a, b in x.steps:
            yield (equal(a, 0) & equal(b, 0)) | ((a >= 1) & (b >= 1))
            yield (a >= 0) & (b >= 0) & ((a <= 1) if self.shape == "interval" else TRUE)
        (l1, l2), (r1, r2) = x.steps
        yield (l1 + r1 <= WIDTH) & (l2 + r2 <= HEIGHT)


def _apart(first: tuple[Term, Point], second: tuple[Term, Point]) -> Term:
    """If both points exist, they are equal or neither dominates the other."""
    (a_exists, a), (b_exists, b) = first, second
    apart = ((a[0] < b[0]) & (a[1] > b[1])) | ((a[0] > b[0]) & (a[1] < b[1]))
    return implies(a_exists & b_exists, apart | all_of(map(equal, a, b)))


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


def for_members(
    members: Members,
    premises: Sequence[Term],
    conclusion: Term,
    attempts: Sequence[Attempt],
    *,
    in_pairs: bool,
) -> Theorem:
    """Its premises are the structure and the given ones."""
    parts = list(subterms(conclusion, *premises))
    known = [branches(x) for x in parts if x.op == "if"]
    known += [textbook(facts.floor_bounds, *x.args) for x in parts if x.op == "floor"]
    structure = members.structure(in_pairs=in_pairs)
    return deduce((*structure, *premises), conclusion, known, attempts=attempts)
