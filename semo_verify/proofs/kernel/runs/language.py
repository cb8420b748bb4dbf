"""The words in which runs are described.

Whole numbers name the bit strings, the populations and the outcomes of a generation. Every whole
number names a string, and every one a population. All else is an unknown function of such names.
"""

from collections.abc import Callable
from functools import lru_cache

from semo_verify.proofs.kernel.terms import (
    Term,
    between,
    choose,
    function,
    make,
    substitute,
    total,
    variable,
)

N = variable("n", "integer")
NOW = variable("population", "integer")
OUTCOME = variable("outcome", "integer")

is_one = function("is one", "truth")
"""Of a string, and a position from 1 to n."""


def has(string: Term) -> Term:
    """Some member of the population is this string."""
    return function("has", "truth")(NOW, string)


SIZE = function("candidates", "integer")(NOW)
"""How many members may become parents. They have the places from 1 on."""


def candidate(place: Term) -> Term:
    return function("candidate", "integer")(NOW, place)


def is_place(place: Term) -> Term:
    return between(1, place, SIZE)


def pick(place: Term) -> Term:
    """The chance that selection returns the candidate at this place."""
    return function("pick", "real")(NOW, place)


OUTCOMES = function("outcomes", "integer")(NOW)
IS_OUTCOME = between(1, OUTCOME, OUTCOMES)
MASS = function("mass", "real")(NOW, OUTCOME)
"""The probability of the outcome."""
NEXT = function("next", "integer")(NOW, OUTCOME)


def parent(birth: Term | int) -> Term:
    """The place of the parent of the offspring with this number, which counts from 1."""
    return function("parent", "integer")(NOW, OUTCOME, birth)


def offspring(birth: Term | int) -> Term:
    return function("offspring", "integer")(NOW, OUTCOME, birth)


def afterwards(x: Term) -> Term:
    """The same of the next population."""
    return substitute(x, {NOW: NEXT})


@lru_cache(maxsize=4096)
def mean(x: Term) -> Term:
    """The expectation over the outcomes of one generation."""
    return total(lambda outcome: substitute(MASS * x, {OUTCOME: outcome}), 1, OUTCOMES)


def probability(event: Term) -> Term:
    return mean(choose(event, 1, 0))


def run_has(part: object, *parameters: Term) -> Term:
    """The formula that the run has this part, with these values of its parameters, such as n.

    Each variable that the part's definition depends on must be among them. Otherwise the definition
    would hold for two values of it in one run.
    """
    return make("apply", *parameters, value=(part, "truth"))


Condition = Callable[[Term], Term]
