"""Sums and products whose range may be reversed, written so that every reader agrees on them.

To us such a range is empty. sympy negates the terms in between, unless there are none.
"""

from contextlib import suppress

from semo_verify._base.deadline import OutOfTime, time_limit
from semo_verify.proofs.kernel.domains import in_range
from semo_verify.proofs.kernel.terms import Term, bind, body_at, choose, fresh, substitute, subterms
from semo_verify.proofs.kernel.theorem import Given, NoProof
from semo_verify.proofs.prover.tactics import find_proof


def unambiguous(given: Given, x: Term) -> Term:
    """The same value, with no upper limit more than 1 below its lower one, given the premises."""
    binders = [y for y in subterms(x) if y.op in ("sum", "product", "series")] if x.depth else []
    return substitute(x, {y: _binder(given, y) for y in binders})


def _binder(given: Given, x: Term) -> Term:
    index = fresh("i", "integer")
    body = unambiguous((*given, in_range(x, index)), body_at(x, index))
    low, *high = (unambiguous(given, limit) for limit in x.args[1:])
    if high and not _is_shown(given, x.args[1] - 1 <= x.args[2]):
        high = [choose(high[0] <= low - 1, low - 1, high[0])]
    return bind(x.op, index, body, low, *high)


def _is_shown(given: Given, goal: Term) -> bool:
    with suppress(NoProof, OutOfTime), time_limit(1):
        return bool(find_proof(given, goal))
    return False
