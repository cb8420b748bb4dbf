"""What a generation keeps: whatever a member or an offspring covers stays covered."""

from functools import cache

from semo_verify.proofs.kernel.runs.archive import Archive
from semo_verify.proofs.kernel.runs.language import IS_OUTCOME, afterwards, has, offspring
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import Term, between, every, implies, substitute
from semo_verify.proofs.kernel.theorem import Theorem
from semo_verify.proofs.prover.logic import follows
from semo_verify.proofs.runs.lemmas.block_counts import STRING


def nothing_is_lost(strings: Strings, births: Term) -> Term:
    """In the present outcome, the next population covers each member and each offspring."""

    def stays_covered(string: Term) -> Term:
        return afterwards_covers(strings, string)

    members = every(lambda s: implies(has(s), stays_covered(s)))
    if births.op == "number" and births.value == 1:
        return members & stays_covered(offspring(1))
    return members & every(lambda k: implies(between(1, k, births), stays_covered(offspring(k))))


def afterwards_covers(strings: Strings, string: Term) -> Term:
    """The string may be named in terms of the present population."""
    return substitute(afterwards(strings.is_covered(STRING)), {STRING: string})


@cache
def archive_loses_nothing(archive: Archive) -> Theorem:
    goal = nothing_is_lost(archive.strings, archive.births)
    return follows((archive.holds, IS_OUTCOME), goal, archive.survival(), archive.members())
