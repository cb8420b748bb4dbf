"""The arguments at a fixed size, as a paper would give them."""

from collections.abc import Iterator
from typing import Any

import sympy

from semo_verify._base.table import Sentence
from semo_verify.model.parts.mating import Fair, Independent
from semo_verify.model.parts.survival import Crowding
from semo_verify.proofs.kernel.runs.fixed_size import FixedSize
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.terms import Term
from semo_verify.proofs.printing.expressions import to_sympy
from semo_verify.proofs.runs.counts.analysis import Analysis
from semo_verify.proofs.runs.counts.words import of_chains
from semo_verify.proofs.runs.lemmas.guarantees import Chains
from semo_verify.proofs.runs.lemmas.survivors import borders, safe_size

_CROWDING = (
    "A member of the pool has a positive crowding distance only if it is the first or the last "
    "with its value in one of the two sorts, and the first has one. "
)
_ALIKE = "Under these ties, both sorts have the same two members at the ends of a value. "
_VOLUME = (
    "A member's score is the hypervolume that its layer loses without it. That is positive just if "
    "no other member has its value, and only one member is removed. "
)
_Q = sympy.Symbol("q")


def nothing_lost(fixed: FixedSize, chains: Chains) -> Sentence:
    scores = _VOLUME
    if isinstance(fixed.rule, Crowding):
        scores = _CROWDING + _ALIKE * (len(borders(fixed)) == 2)
    return [
        f"{scores}So at most ",
        to_sympy(safe_size(fixed, chains)),
        " members of the first layer have a positive score. There is room for them all, so each "
        "value of that layer stays. ",
    ]


def waiting(fixed: FixedSize) -> Sentence:
    size, start = (
        to_sympy(fixed.size),
        ["Let one mutation of a given member succeed with probability "],
    )
    if type(fixed.mating) is Fair:
        how = [". Each member is a parent once a generation, so the expected wait is ", 1 / _Q]
    elif type(fixed.mating) is Independent:
        mu = sympy.Symbol("mu")
        chance = sympy.Ge(1 - (1 - _Q / mu) ** mu, _Q / (1 + _Q), evaluate=False)
        how = [". With ", mu, " independent parents, a generation succeeds with probability "]
        how += [chance, ", so the expected wait is at most ", 1 / _Q + 1]
    else:
        how = [". It is the parent with probability ", 1 / size, ", so the expected wait is "]
        how += [size / _Q]
    return [*start, _Q, *how, "."]


def on_counts(found: Analysis) -> Sentence:
    fixed = found.subject.fixed
    return [*of_chains(found), *nothing_lost(fixed, found.chains), *waiting(fixed)]


def on_lotz(fixed: FixedSize, chains: Chains, slowness: Term, upper: Any) -> Iterator[Sentence]:
    flip, n = 1 / to_sympy(slowness), to_sympy(N)
    yield [
        "Strings with the same first objective are comparable, so a layer has at most ",
        *(n + 1, " values. "),
        *nothing_lost(fixed, chains),
        "So the greatest sum of the objectives never falls, and no point of the front is lost.",
    ]
    yield waiting(fixed)
    yield [
        "Off the front, a member with the greatest sum raises it by flipping the bit after its "
        "leading ones or the bit before its trailing zeros, with probability at least ",
        *(2 * flip, ". There are ", n - 1, " sums to leave."),
    ]
    yield [
        "On the front, the member nearest to a missing point has a missing neighbour, which one "
        "flip creates with probability at least ",
        *(flip, ". The front has ", n + 1, " points."),
    ]
    yield [
        "Give each sum and each point its wait as a weight. The weight of those that are not "
        "reached never rises, and falls by at least 1 a generation in expectation. By additive "
        "drift, the expected time is at most the total weight, ",
        *(upper, "."),
    ]
