"""What is true of every member on the front, throughout a run."""

from semo_verify.proofs.kernel.members import Member, Members, N, ShowMembers, need_members
from semo_verify.proofs.kernel.process import Process, Reading, any_score
from semo_verify.proofs.kernel.terms import (
    TRUE,
    ZERO,
    Term,
    choose,
    equal,
    implies,
    substitute,
    variable,
)
from semo_verify.proofs.kernel.theorem import NoProof, Sealed, _seal

SUBJECT = Member("x", "front", any_score)
_PARTS = SUBJECT.f1, SUBJECT.steps[0][0], SUBJECT.steps[1][0]


class Invariant(Sealed):
    """`formula` is about SUBJECT: its f1, and the distances to its neighbours on the front."""

    process: Process
    formula: Term

    def of(self, x: Member) -> Term:
        return _of(self.formula, x.f1, x.steps[0][0], x.steps[1][0])


def _of(formula: Term, *values: Term) -> Term:
    return substitute(formula, dict(zip(_PARTS, values, strict=True)))


def invariant(reading: Reading, formula: Term, show: ShowMembers) -> Invariant:
    """Induction over the run. The front is entered at one point, and gains one point at a time."""
    if not formula.variables <= {N, *_PARTS} or not formula.is_total:
        raise NoProof("an invariant speaks only of n, and of one member's place and neighbours")
    if not reading.stays_on_front:
        raise NoProof("a member off the front may create any point of it")
    new = variable("j", "integer")
    reading.need(_of(formula, new, ZERO, ZERO), new >= 0, new <= N)

    members = Members("front", any_score)
    parent, x, below, above = map(members.member, ("parent", "x", "below", "above"))
    has_below, has_above = members.first.f1 < new, new < members.last.f1
    known = [*reading.process.given, new >= 0, new <= N]
    known += [~equal(new, y.f1) for y in members.named.values()]
    known += [_of(formula, y.f1, y.steps[0][0], y.steps[1][0]) for y in members.named.values()]
    known += [
        implies(has_below, _borders(below, new, 1)),
        implies(has_above, _borders(above, new, 0)),
    ]
    known.append(
        equal(new, parent.f1 + 1) | equal(new, parent.f1 - 1) if reading.is_local else TRUE
    )

    left = choose(_borders(x, new, 0), x.f1 - new, x.steps[0][0])
    right = choose(_borders(x, new, 1), new - x.f1, x.steps[1][0])
    own = choose(has_below, new - below.f1, 0), choose(has_above, above.f1 - new, 0)
    kept = need_members(
        show, members, known, _of(formula, x.f1, left, right) & _of(formula, new, *own)
    )
    return _seal(
        Invariant, "invariant", [kept, *reading.used], process=reading.process, formula=formula
    )


def _borders(x: Member, point: Term, side: int) -> Term:
    """Whether the point lies in the space to the left (0) or the right (1) of x."""
    distance, step = (x.f1 - point, point - x.f1)[side], x.steps[side][0]
    return (distance >= 1) & ((step <= 0) | (distance < step))
