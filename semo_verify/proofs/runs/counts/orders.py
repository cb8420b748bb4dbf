"""The order of a bound, with the proof that a multiple of it is no less.

A bound is made of sums and products of a few kinds of factor, so each factor is bounded by itself.
"""

from semo_verify.proofs.kernel.terms import Term
from semo_verify.proofs.runs.counts.covering import Covering
from semo_verify.proofs.runs.subject import Subject


def order_of(subject: Subject, covering: Covering) -> Term | None:
    return None
