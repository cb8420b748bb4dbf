"""Two theorems about OneJumpZeroJump, proved for every n and every gap k from 2 to n/2.

semo-verify check examples/jump_claims.py

They are from Doerr and Zheng, Theoretical Analyses of Multi-Objective Evolutionary Algorithms on
Multi-Modal Objectives (2021). Their bound for GSEMO begins with 3/2 e (n - 2k + 3) n^k. This one
has 2 in place of 3/2, since it waits for the two ends of the front one after the other.
"""

from sympy import symbols

from semo_verify import bound, claim

n, k = symbols("n k")


@claim("semo-never-finishes", "With probability 1, SEMO never covers the front.")
def test_semo():
    found = bound("semo", "ojzj", gap="k")
    assert found.conditions == (k >= 2, n >= 2 * k)
    assert found.stagnates == "always"


@claim("gsemo-crosses-the-gaps", "GSEMO covers the front in O(n^(k+1)) expected generations.")
def test_gsemo():
    found = bound("gsemo", "ojzj", gap="k")
    assert found.conditions == (k >= 2, n >= 2 * k)
    assert found.order == n ** (k + 1)
    assert not found.assumes
