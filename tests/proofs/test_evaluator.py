"""The second opinion is itself right where it is easy to be wrong."""

import pytest

from .evaluator import OfSympy, verdict
from .statements import statement


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ("log(2) + log(3) <= log(6)", True),
        ("log(2) + log(3) < log(6)", False),
        ("exp(10**-40) > 1 + 10**-40", True),
        ("1 - exp(-10**4) < 1", None),
        ("Sum(floor(log(2**i)/log(2)), (i, 1, 4)) == 10", True),
        ("Sum(i, (i, 3, 1)) == 0", True),
        ("Sum(i, (i, 1/2, 5/2)) == 3", True),
        ("Sum(i**i, (i, -1, 0)) == 0", True),
        ("Sum(1/i, (i, 0, 1)) < 9", False),
        ("Sum((-1)**(i/2), (i, 0, 1)) < 9", False),
        ("Sum(factorial(i/2), (i, 0, 1)) < 9", False),
        ("Sum(binomial(i, 2) + binomial(2, i), (i, -2, -2)) == 3", True),
        ("Sum(Sum(i, (i, 1, i)), (i, 1, 3)) == 10", True),
        ("Sum(1/i**2, (i, 1, oo)) == pi**2/6", True),
        ("Sum(1/i**2, (i, 1, oo)) <= pi**2/6 - 10**-12", False),
        ("Sum(i*(9/10)**i, (i, 0, oo)) < 90", False),
        ("Sum(1/i, (i, 1, oo)) > 0", False),
        ("Sum((-1)**i, (i, 0, oo)) < 9", False),
    ],
)
def test_a_verdict(claim, expected):
    assert verdict(OfSympy, *statement(f"{claim} |"), {}) is expected
