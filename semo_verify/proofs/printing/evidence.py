"""From what the kernel has established to an entry in the ledger."""

import re

from semo_verify.claims.ledger import Evidence
from semo_verify.claims.options import current_options
from semo_verify.claims.trial import current_trial
from semo_verify.proofs.kernel.theorem import Sealed


def record_proof(proof: Sealed, statement: str, formal: str, *, is_general: bool = True) -> None:
    """The one place where evidence becomes a proof.

    `formal` is the part of the statement that a report may typeset: no label or name of a user's.
    A fact about constants is no proof for every n, yet takes nothing away from one.
    """
    if not isinstance(proof, Sealed):
        raise TypeError("only the kernel's theorems are proofs")
    uses = tuple(sorted(name.replace("_", " ") for name in proof.uses - {"logic"}))
    current_trial().evidence.append(Evidence("proof", statement, is_general or None, uses, formal))
    _save_obligations(proof)


def _save_obligations(proof: Sealed) -> None:
    """With `--smtlib`, keep each script that must be unsatisfiable, for another solver."""
    folder, trial = current_options().smtlib, current_trial()
    for script in sorted(proof.obligations - trial.obligations) if folder else ():
        trial.obligations.add(script)
        name = re.sub(r"[^\w.-]", "_", trial.name)
        text = f"; unsat means proved\n(set-logic ALL)\n{script}\n(check-sat)\n"
        (folder / f"{name}-{len(trial.obligations)}.smt2").write_text(text, encoding="utf-8")  # type: ignore[operator]
