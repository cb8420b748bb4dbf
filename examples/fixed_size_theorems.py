"""Zheng and Doerr's upper bounds for NSGA-II and SMS-EMOA, proved for every n and every size mu.

semo-verify check examples/fixed_size_theorems.py

The papers are Mathematical Runtime Analysis for the Non-Dominated Sorting Genetic Algorithm II
(arXiv 2112.08581), and Runtime Analysis of the SMS-EMOA for Many-Objective Optimization (arXiv
2312.10290). The sizes and the orders are theirs. The constants are those that `bound` finds, and
may differ from the printed ones. Their NSGA-II also has two kinds of tournament and tail bounds,
which are not proved here. Time counts generations.
"""

from sympy import E, log, symbols

from semo_verify import bound, claim

n, mu = symbols("n mu")


def at_most(algorithm, problem, least_size, **options):
    found = bound(algorithm, problem, size="mu", **options)
    assert (mu >= least_size) in found.conditions
    assert found.from_n <= 2
    assert not found.assumes
    return found.upper


@claim("nsga2-oneminmax", "With mu >= 4(n+1), NSGA-II covers OneMinMax in O(n log n) generations.")
def test_nsga2_on_oneminmax():
    fair = 2 * E * n * (log(n) + 1)
    assert at_most("nsga2", "oneminmax", 4 * (n + 1)) == fair
    assert at_most("nsga2", "oneminmax", 4 * (n + 1), mating="independent") == fair + 2 * n


@claim("nsga2-lotz", "With mu >= 4(n+1), NSGA-II covers LOTZ in O(n^2) generations.")
def test_nsga2_on_lotz():
    fair = E * n * (3 * n + 1) / 2
    assert at_most("nsga2", "lotz", 4 * (n + 1)) == fair
    assert at_most("nsga2", "lotz", 4 * (n + 1), mating="independent") == fair + 2 * n


@claim(
    "sms-emoa-oneminmax",
    "With mu >= n + 1, SMS-EMOA covers OneMinMax in O(mu n log n) generations.",
)
def test_sms_emoa_on_oneminmax():
    assert at_most("sms-emoa", "oneminmax", n + 1) == 2 * E * mu * n * (log(n) + 1)


@claim("sms-emoa-lotz", "With mu >= n + 1, SMS-EMOA covers LOTZ in O(mu n^2) generations.")
def test_sms_emoa_on_lotz():
    assert at_most("sms-emoa", "lotz", n + 1) == E * mu * n * (3 * n + 1) / 2
