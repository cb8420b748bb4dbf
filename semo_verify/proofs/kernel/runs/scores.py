"""A candidate's score, from the measure's own formula on the candidate and its neighbours."""

import math
from typing import Any, NamedTuple

from semo_verify.model.parts import measures
from semo_verify.proofs.kernel.execution import NotSymbolic, as_term, run
from semo_verify.proofs.kernel.runs.own_code import OwnCode
from semo_verify.proofs.kernel.terms import FALSE, Term, choose, variable

Point = tuple[Term, Term]
R1, R2 = variable("r1", "real"), variable("r2", "real")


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


class Neighbourhood(NamedTuple):
    """The distances in f1 and in f2 to the left neighbour, to the right one, and from end to end.

    They are 0 where there is no neighbour.
    """

    point: Point
    to_left: Point
    to_right: Point
    span: Point

    @property
    def left(self) -> Point:
        return self.point[0] - self.to_left[0], self.point[1] + self.to_left[1]

    @property
    def right(self) -> Point:
        return self.point[0] + self.to_right[0], self.point[1] - self.to_right[1]

    @property
    def has_left(self) -> Term:
        return self.to_left[0] > 0

    @property
    def has_right(self) -> Term:
        return self.to_right[0] > 0


def hypervolume(x: Neighbourhood) -> Score:
    """The reference point stands in for a missing neighbour."""
    f1, f2 = x.point
    left = f1 - choose(x.has_left, x.to_left[0], f1 - R1), x.left[1]
    right = x.right[0], f2 - choose(x.has_right, x.to_right[1], f2 - R2)
    return Score(measures.box_area(left, x.point, right))


def crowding_distance(x: Neighbourhood) -> Score:
    """It uses only how far apart the two ends are."""
    width, height = x.span
    above, below = measures.crowding(x.left, x.right, (0, height), (width, 0))
    return Score(above / below, is_top=~(x.has_left & x.has_right))


def local_score(code: OwnCode, x: Neighbourhood) -> Score:
    """By a user's formula, to which a missing neighbour is None."""

    def score(steps: Any, left: Any, point: Any, right: Any) -> Any:
        formula = code.part.function.formula
        return formula(left if steps[0] > 0 else None, point, right if steps[1] > 0 else None)

    code.check()
    try:
        outcome = run(score, [x.to_left[0], x.to_right[0]], x.left, x.point, x.right)
        value = outcome.value(lambda s: as_term(0 if _is(s, math.inf) or _is(s, -math.inf) else s))
    except NotSymbolic as error:
        raise NotSymbolic(f"the measure cannot be run on symbolic values: {error}") from None
    top = outcome.where(lambda s: _is(s, math.inf))
    bottom = outcome.where(lambda s: _is(s, -math.inf))
    return Score(value, top, bottom, outcome.fails)


def _is(result: Any, infinity: float) -> bool:
    return isinstance(result, float) and result == infinity
