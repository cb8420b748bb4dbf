"""Selectors that give the worse ranks no weight."""

from fractions import Fraction

import pytest

from semo_verify import Setting, bound, expected_time, rank_selector

slow = pytest.mark.slow


@pytest.fixture(autouse=True)
def _with_time_to_spare(monkeypatch):
    monkeypatch.setattr("semo_verify.proofs.runs.premises.proof_seconds", lambda: 120)
    monkeypatch.setattr("semo_verify.proofs.runs.arguments._SECONDS_FOR_A_GUESS", 30)


def bound_with(algorithm, weight):
    return bound(algorithm, "oneminmax", selector=rank_selector(weight), measure="cdc")


@pytest.mark.parametrize(
    ("algorithm", "weight", "order"),
    [
        ("gsemo", lambda rank: 1 if rank <= 3 else 0, "n*log(n)"),
        pytest.param("semo", lambda rank: max(0, 5 - rank), "n*log(n)", marks=slow),
        pytest.param(
            "semo", lambda rank: 1 / rank**2 if rank <= 100 else 0, "n*log(n)", marks=slow
        ),
        pytest.param(
            "gsemo", lambda rank: Fraction(1, 2) ** rank if rank < 6 else 0, "n*log(n)", marks=slow
        ),
        pytest.param(
            "semo", lambda rank, mu: 1 if rank <= max(1, mu // 2) else 0, "n**2*log(n)", marks=slow
        ),
        pytest.param(
            "gsemo", lambda rank, mu: 1 if rank <= mu // 2 + 1 else 0, "n**2*log(n)", marks=slow
        ),
    ],
)
def test_a_cut_off_gets_a_bound_above_the_exact_times(algorithm, weight, order):
    found = bound_with(algorithm, weight)
    assert (str(found.order), found.from_n) == (order, 1), found.reason
    (symbol,) = found.upper.free_symbols
    for n in range(1, 6):
        setting = Setting(algorithm, "oneminmax", n, selector=rank_selector(weight), measure="cdc")
        assert expected_time(setting, exact=False).mean <= found.upper.subs(symbol, n)


@pytest.mark.parametrize(
    ("weight", "reason"),
    [
        (lambda rank: 1 if rank <= 2 else 0, "p_good is 0 for n = 4 and f1 in [0, 1, 3, 4]"),
        (lambda rank, mu: 1 if rank <= mu // 2 else 0, "no parent can be chosen for n = 1"),
    ],
)
def test_a_cut_off_that_leaves_no_chance_is_the_reason(weight, reason):
    found = bound_with("gsemo", weight)
    assert found.upper is None
    assert reason in found.reason
