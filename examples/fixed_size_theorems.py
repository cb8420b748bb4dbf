"""Zheng and Doerr's upper bounds for NSGA-II and SMS-EMOA, proved for every n and every size mu.

semo-verify check examples/fixed_size_theorems.py

The papers are Mathematical Runtime Analysis for the Non-Dominated Sorting Genetic Algorithm II
(arXiv 2112.08581), and Runtime Analysis of the SMS-EMOA for Many-Objective Optimization (arXiv
2312.10290). Their abstracts give NSGA-II four times the size of the front, and both algorithms the
performance of GSEMO. The constants here are our own, and were not compared with the printed ones.
Their tournaments and tail bounds are not proved here. Time counts generations.
"""

from sympy import E, log, symbols

from semo_verify import bound, claim, prove_step

n, mu = symbols("n mu")


def takes_at_most(time, algorithm, problem, least_size, **options):
    found = bound(algorithm, problem, size="mu", **options)
    sizes = n >= 2, mu >= least_size
    for condition in found.conditions:
        prove_step("the theorem applies", condition.lhs, ">=", condition.rhs, *sizes)
    prove_step("its bound", found.upper, "<=", time, *sizes)


@claim("nsga2-oneminmax", "For n >= 2 and mu >= 4(n+1), NSGA-II takes O(n log n) on OneMinMax.")
def test_nsga2_on_oneminmax():
    for mating, c in ("fair", 2 * E), ("independent", 2 * E + 2):
        takes_at_most(c * n * (log(n) + 1), "nsga2", "oneminmax", 4 * (n + 1), mating=mating)


@claim("nsga2-lotz", "For n >= 2 and mu >= 4(n+1), NSGA-II takes O(n^2) on LOTZ.")
def test_nsga2_on_lotz():
    for mating in "fair", "independent":
        takes_at_most(6 * n**2, "nsga2", "lotz", 4 * (n + 1), mating=mating)


@claim("sms-emoa-oneminmax", "For n >= 2 and mu > n, SMS-EMOA takes O(mu n log n) on OneMinMax.")
def test_sms_emoa_on_oneminmax():
    takes_at_most(2 * E * mu * n * (log(n) + 1), "sms-emoa", "oneminmax", n + 1)


@claim("sms-emoa-lotz", "For n >= 2 and mu > n, SMS-EMOA takes O(mu n^2) on LOTZ.")
def test_sms_emoa_on_lotz():
    takes_at_most(2 * E * mu * n**2, "sms-emoa", "lotz", n + 1)
