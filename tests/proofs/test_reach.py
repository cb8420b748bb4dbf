"""What the prover reaches, without the help of any earlier step."""

import pytest

from semo_verify import prove_step

from .routine import ROUTINE, parsed


@pytest.mark.parametrize(
    "line", [pytest.param(x, marks=[pytest.mark.slow] * (k % 6 > 0)) for k, x in enumerate(ROUTINE)]
)
def test_a_routine_statement_is_proved(line, monkeypatch):
    monkeypatch.setattr("semo_verify.proofs.numbers.steps.proof_seconds", lambda: 120)
    assert prove_step("routine", *parsed(line)).is_proved
