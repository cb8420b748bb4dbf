"""The parts that several of the paper's runtime proofs share."""

from sympy import E, harmonic, log
from z3 import And

from semo_verify import SymbolicSetting

from .formulas import P_GOOD, j, n


def no_gaps(run: SymbolicSetting):
    """On the front, SEMO's population is an interval."""
    return run.invariant(lambda x: And(x.to_left <= 1, x.to_right <= 1))


def slowness(algorithm: str):
    """One given bit flips alone with a chance of at least 1 / (slowness * n)."""
    return 1 if algorithm == "semo" else E


def cover_oneminmax(run: SymbolicSetting, algorithm: str, p_good, jump=0):
    """Lemma 5.1. The point j comes from j + 1 by one of j + 1 bits, or from j - 1 by n - j + 1."""
    wait = slowness(algorithm) * n
    weight = wait * (1 / (j + 1) + 1 / (n - j + 1) - 1 / (n + 1))
    total = 2 * wait * harmonic(n) + 2 * jump
    return run.in_sequence(
        None, run.spread(p_good, weight=weight, total=total, jump=jump, flip=1 / wait)
    )


def reach_lotz(run: SymbolicSetting, algorithm: str):
    """Lemmas 6.1 and 6.4. Either of two bits raises LO + TZ, at most n - 1 times."""
    wait = slowness(algorithm) * n
    return run.approach(wait * (n - 1) / 2, flip=1 / wait)


def cover_lotz(run: SymbolicSetting, algorithm: str, p_good, jump=0):
    """Lemmas 6.1 and 6.5. Each point comes from a neighbour by one given bit."""
    wait = slowness(algorithm) * n
    total = wait * (n + 1) + 2 * jump
    spread = run.spread(p_good, weight=wait, total=total, jump=jump, flip=1 / wait)
    return run.in_sequence(reach_lotz(run, algorithm), spread)


def prove_speedup(algorithm: str, problem: str, growth) -> None:
    """Lemma 4.6 put into the accounting bound. The harmonic scheme costs a logarithm."""
    cover = cover_oneminmax if problem == "oneminmax" else cover_lotz
    for selector, constant in P_GOOD.items():
        run = SymbolicSetting(algorithm, problem, selector=selector, measure="favouring")
        time = cover(run, algorithm, run.p_good(constant))
        run.order(time, growth * log(n) if selector == "harmonic" else growth)
