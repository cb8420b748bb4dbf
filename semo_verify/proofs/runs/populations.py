"""From a statement about a few members to one about every population of the paper's problems."""

from functools import cache

from semo_verify.model.setting import Setting
from semo_verify.proofs.kernel.runs.process import Process
from semo_verify.proofs.kernel.theorem import Theorem
from semo_verify.proofs.members.neighbourhoods import Members
from semo_verify.proofs.prover.logic import both
from semo_verify.proofs.runs.lemmas.line import Line, line_of
from semo_verify.proofs.runs.lemmas.named_members import Placed
from semo_verify.proofs.runs.subject import LINES


def in_every_population(members: Members, theorem: Theorem) -> Theorem:
    """Of either problem, with the members at any places. In GSEMO, all members are candidates."""
    return both(*(Placed(line, members, {}).theorem(theorem) for line in _lines()))


@cache
def _lines() -> list[Line]:
    processes = (Process.of(Setting("gsemo", problem, 1), None, None) for problem in LINES)
    return [line_of(process.population, process.breeding) for process in processes]
