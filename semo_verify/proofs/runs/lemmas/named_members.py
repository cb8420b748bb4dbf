"""A statement about a few named members, as one about places in a population of a run."""

from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import product

from semo_verify.proofs.kernel.logic import specialise
from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs.language import SIZE, N, candidate, is_place
from semo_verify.proofs.kernel.runs.scores import R1, R2
from semo_verify.proofs.kernel.runs.selection import Measure, neighbourhood, standing
from semo_verify.proofs.kernel.terms import (
    ONE,
    Term,
    all_of,
    conjuncts,
    equal,
    every,
    iff,
    implies,
    substitute,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.members.neighbourhoods import HEIGHT, Member, Members, any_score
from semo_verify.proofs.prover.logic import at, combined, each_part, follows
from semo_verify.proofs.runs.lemmas.expectations import PLACE
from semo_verify.proofs.runs.lemmas.line import Line
from semo_verify.proofs.runs.lemmas.picks import OTHER

SUBJECT = Member("x", "front", any_score)
"""The member that an invariant speaks of."""
NO_GAPS = all_of(steps[0] <= 1 for steps in SUBJECT.steps)


def values_of(line: Line, x: Member, place: Term) -> dict[Term, Term]:
    """What the member's variables are if it stands at this place."""
    around = neighbourhood(line.strings, place)
    values = {HEIGHT: around.span[1], any_score(x.neighbourhood).value: standing(place)}
    for names, numbers in zip(x.neighbourhood, around, strict=True):
        pairs = reversed(list(zip(names, numbers, strict=True)))  # On the front, f1 says it all.
        values |= {name: number for name, number in pairs if name.op == "variable"}
    return values


def at_every_place(line: Line, formula: Term) -> Term:
    """The formula about SUBJECT is true of every candidate."""
    return every(lambda i: implies(is_place(i), substitute(formula, values_of(line, SUBJECT, i))))


_placed: dict[tuple[object, ...], Theorem] = {}


class Placed:
    """`places` says where members stand. Any other stands at a variable place of its own."""

    def __init__(self, line: Line, members: Members, places: Mapping[str, Term]) -> None:
        self.line, self.members = line, members
        free = {name: variable(f"place of {name!r}", "integer") for name in members.named}
        self.places = (
            free | {"first": ONE, "last": SIZE} | {x: places[x] for x in places if x in free}
        )
        self.values: dict[Term, Term] = {}
        for name, x in members.named.items():
            self.values |= values_of(line, x, self.places[name])

    def formula(self, x: Term) -> Term:
        return substitute(x, self.values)

    @property
    def given(self) -> Given:
        """The population has the members' shape, and they stand in it."""
        line, shape = self.line, self.members.shape
        on_front = [line.parents_are_on_front] * (shape != "any")
        no_gaps = [at_every_place(line, NO_GAPS)] * (shape == "interval")
        return *line.given, *on_front, *no_gaps, *map(is_place, self.places.values())

    def theorem(self, about_members: Theorem) -> Theorem:
        """Without the premises that are true of every population. That all members exceed the
        reference point is not among those.
        """
        key = self.line, about_members, *self.places.items()
        if key not in _placed:
            _placed[key] = self._without_structure(about_members)
        return _placed[key]

    def _without_structure(self, about_members: Theorem) -> Theorem:
        whole, single = (all_of(self.members.structure(in_pairs=x)) for x in (True, False))
        structure = {premise for premise in whole.args if not premise.variables & {R1, R2}}
        in_pairs = set(whole.args).difference(single.args)
        others = [self.formula(p) for p in about_members.premises if p not in structure]
        one, two = _structure(self.line, self.members.shape)
        places = list(self.places.values())
        known = [at(one, PLACE, place) for place in places]
        if in_pairs.intersection(about_members.premises):
            known += [_of_two(two, *pair) for pair in product(places, repeat=2)]
        placed = instance(about_members, self.values)
        return combined((*self.given, *others), placed.conclusion, placed, *known)

    def order(self, measure: Measure, first: str, second: str) -> Theorem:
        """That the standings of two members are in the order of their scores."""
        x, y = (self.members.named[name].neighbourhood for name in (first, second))
        defined = measure.definition(self.places[first], x, self.places[second], y)
        return instance(defined, self.values)

    def facts(self) -> list[Theorem]:
        """What the members' steps say of their places, and of the points beside them."""
        return [at(beside(self.line), PLACE, place) for place in self.places.values()]


@cache
def _structure(line: Line, shape: str) -> tuple[Theorem, Theorem]:
    """What the structure says of the member at PLACE, and of those at PLACE and OTHER."""
    members = Members(shape, any_score)
    x, y = members.member("x"), members.member("y")
    placed = Placed(line, members, {"x": PLACE, "y": OTHER})
    given = tuple(premise for premise in placed.given if OTHER not in premise.variables)
    known = [line.staircase, line.values]
    known += [specialise(p, place) for p in given if p.op == "every" for place in (PLACE, OTHER)]
    of_one = conjuncts(all_of([*members.of_the_ends(), *members.of_one(x)]))
    goals = all_of(p for p in of_one if not p.variables & {R1, R2}), all_of(members.of_two(x, y))
    one = follows(given, placed.formula(goals[0]), *known)
    return one, each_part(placed.given, placed.formula(goals[1]), *known)


@lru_cache(maxsize=1024)
def _of_two(theorem: Theorem, first: Term, second: Term) -> Theorem:
    return instance(theorem, {PLACE: first, OTHER: second})


@cache
def beside(line: Line) -> Theorem:
    """On the front, the point next to PLACE is present just if the step to that side is 1."""
    given = *line.given, line.parents_are_on_front, is_place(PLACE)
    around, f1 = neighbourhood(line.strings, PLACE), line.f1_at(PLACE)
    goal = iff(line.is_present(f1 - 1), equal(around.to_left[0], 1))
    goal &= iff(line.is_present(f1 + 1), equal(around.to_right[0], 1))
    goal &= (
        all_of(equal(*pair) for pair in around[1:]) & (around.left[0] >= 0) & (around.right[1] >= 0)
    )
    goal &= line.is_on_front(candidate(PLACE)) & (f1 >= 0) & (f1 <= N)
    return follows(given, goal, line.listed, line.staircase, line.values)
