"""What the prover reaches, without the help of any earlier step."""

import pytest
import sympy

from semo_verify import prove_step

from .grids import counterexample, statement_verdicts
from .routine import NEAR_MISSES, ROUTINE, SUMS, parsed
from .test_random import is_proved


def mostly_slow(lines, every):
    return [
        pytest.param(x, marks=[pytest.mark.slow] * (k % every > 0)) for k, x in enumerate(lines)
    ]


@pytest.mark.parametrize("line", [*mostly_slow(ROUTINE, 6), *mostly_slow(SUMS, 8)])
def test_a_routine_statement_is_proved(line, monkeypatch):
    monkeypatch.setattr("semo_verify.proofs.numbers.steps.proof_seconds", lambda: 120)
    assert prove_step("routine", *parsed(line)).is_proved


@pytest.mark.parametrize("line", mostly_slow(NEAR_MISSES, 8))
def test_a_near_miss_is_not_proved_though_no_sample_may_refute_it(line):
    left, relation, right, *premises = parsed(line)
    claim = sympy.Rel(left, right, relation, evaluate=False)
    assert counterexample(statement_verdicts(premises, claim, most=200)) is not None
    assert not is_proved(premises, claim, 1.5, is_filtered=False)
