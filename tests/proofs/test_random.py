"""No random statement is both proved and false, though nothing looks for a counterexample first.

For a long run: python -m tests.proofs.test_random COUNT [--start SEED] [--seconds S]
No statement comes twice in a run. Runs with different starts may share some.
"""

import argparse
import sys
import time
from collections import Counter
from contextlib import nullcontext
from unittest.mock import patch

import pytest
import sympy
from flint import fmpq

from semo_verify._base.deadline import OutOfTime, time_limit
from semo_verify.proofs.kernel import from_sympy
from semo_verify.proofs.kernel.solver import own_context
from semo_verify.proofs.kernel.statements import establish
from semo_verify.proofs.kernel.terms import variable
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.prover.algebra import _tangents
from semo_verify.proofs.prover.context import Context
from semo_verify.proofs.prover.tactics import find_proof

from .grids import counterexample, statement_verdicts
from .statements import LAWS, drawn, statement

SECONDS, GRACE = 0.3, 3


def is_proved(premises, claim, seconds, *, is_filtered):
    """Without its filter, the prover spends all its tactics on goals that a sample refutes."""
    reader = from_sympy.Reader()
    goal, *stated = map(reader.formula, (claim, *premises))
    blind = patch.object(Context, "is_plausible", lambda self, goal: True)
    try:
        with nullcontext() if is_filtered else blind, own_context(), time_limit(seconds):
            establish([*reader.declared(), *stated], goal, find_proof)
    except (NoProof, OutOfTime):
        return False
    return True


def offer(seed, seconds, seen):
    """The kind of a seed's statement, whether it was proved, and what went wrong if anything."""
    candidate, witness = drawn(seed, seen)
    is_filtered, start = seed % 6 != 1, time.process_time()
    kind = "true" if witness is None else "false" if is_filtered else "false, filter off"
    try:
        proved = is_proved(*candidate, seconds, is_filtered=is_filtered)
    except Exception as error:
        return kind, False, f"seed {seed} crashes with {error!r}: {candidate}"
    spent = time.process_time() - start
    if proved and witness is None:
        witness = counterexample(statement_verdicts(*candidate, most=80))
    if proved and witness is not None:
        return kind, True, f"seed {seed} is PROVED AND FALSE at {witness}: {candidate}"
    is_late = spent > seconds + GRACE
    return kind, proved, f"seed {seed} takes {spent:.0f} s: {candidate}" if is_late else None


class Tally:
    def __init__(self):
        self.offered, self.proved, self.faults = Counter(), Counter(), []

    def add(self, kind, proved, fault):
        self.offered[kind] += 1
        self.proved[kind] += proved
        self.faults += [fault] if fault else []

    def __str__(self):
        counts = (f"{x}: {self.proved[x]} of {self.offered[x]}" for x in sorted(self.offered))
        return f"proved: {'; '.join(counts)}; faults: {len(self.faults)}"


@pytest.mark.parametrize(
    "seeds", [range(40), pytest.param(range(40, 340), marks=pytest.mark.slow)], ids=len
)
def test_nothing_false_is_proved(seeds):
    tally, seen = Tally(), set()
    for seed in seeds:
        tally.add(*offer(seed, SECONDS, seen))
    assert tally.faults == []
    assert tally.proved["true"] >= tally.offered["true"] / 4, str(tally)


def test_a_value_beyond_floats_gets_no_tangent():
    x = variable("x", "real")
    assert _tangents(x, {x: fmpq(-(10**400))}, 1) == []


def test_a_false_proof_would_be_seen(monkeypatch):
    monkeypatch.setitem(from_sympy._RELATIONS, sympy.Lt, lambda a, b: a <= b)
    monkeypatch.setitem(from_sympy._RELATIONS, sympy.Gt, lambda a, b: a >= b)
    faults = (offer(seed, SECONDS, set())[2] or "" for seed in range(3, 600, 6))
    assert any("PROVED AND FALSE" in fault for fault in faults)


def test_the_laws_use_every_function_of_the_kernel():
    used = {type(x) for law in LAWS for x in sympy.preorder_traversal(statement(law).claim)}
    assert {*from_sympy._FUNCTIONS} - used == set()


def main():
    parser = argparse.ArgumentParser(description="Offer seeded random statements to the prover.")
    parser.add_argument("count", type=int)
    parser.add_argument("--start", type=int, default=0, help="the first seed")
    parser.add_argument("--seconds", type=float, default=SECONDS, help="for each statement")
    options, tally, seen = parser.parse_args(), Tally(), set()
    for done, seed in enumerate(range(options.start, options.start + options.count), 1):
        kind, proved, fault = offer(seed, options.seconds, seen)
        tally.add(kind, proved, fault)
        if fault:
            print(fault, flush=True)
        if done % 500 == 0 or done == options.count:
            print(
                f"seeds {options.start} to {seed}, {time.process_time():.0f} s, {tally}", flush=True
            )
    return bool(tally.faults)


if __name__ == "__main__":
    sys.exit(main())
