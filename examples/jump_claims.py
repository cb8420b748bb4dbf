"""Two theorems about OneJumpZeroJump, proved for every n and every gap k from 2 to n/2.

semo-verify check examples/jump_claims.py

They are from Doerr and Zheng, Theoretical Analyses of Multi-Objective Evolutionary Algorithms on
Multi-Modal Objectives (2021). Their bound for GSEMO begins with 3/2 e (n - 2k + 3) n^k. This one
has 2 in place of 3/2, since it waits for the two ends of the front one after the other.
"""

from sympy import E, log, symbols

from semo_verify import bound, claim, prove_step

n, k = symbols("n k", integer=True)


@claim("semo-never-finishes", "With probability 1, SEMO never covers the front.")
def test_semo():
    bound("semo", "ojzj", gap="k")


@claim("gsemo-crosses-the-gaps", "GSEMO covers the front in O((n - 2k + 3) n^k) generations.")
def test_gsemo():
    upper = bound("gsemo", "ojzj", gap="k").upper.subs({"n": n, "k": k})
    plainly = E * (n - 2 * k + 3) * (4 * n**k + 2 * n * (log(n) + 1))
    prove_step("a plainer bound", upper, "<=", plainly, k >= 2, n >= 2 * k)
