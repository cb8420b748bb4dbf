"""The usual ways in which an implementation differs from its description."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from semo_verify._base.errors import InputError
from semo_verify.model.algorithms import Algorithm
from semo_verify.model.parts.crowding import SORT_TIES
from semo_verify.model.parts.mating import MATINGS
from semo_verify.model.parts.mutation import HeavyTailed, OneBit, StandardBit
from semo_verify.model.parts.selectors import uniform
from semo_verify.model.parts.survival import CROWDINGS, Crowding
from semo_verify.model.problems.block_counts import Groups
from semo_verify.model.problems.problem import tells_counts
from semo_verify.model.setting import Setting
from semo_verify.studies.runtime_laws import Law

SLIPS = {
    "keep": "an offspring of equal fitness is discarded",
    "replace": "an offspring of equal fitness replaces the member",
    "one-bit": "mutation flips exactly one bit, as in SEMO",
    "standard-bit": "mutation flips each bit with probability 1/n, as in GSEMO",
    "evaluations": "the numbers count evaluations, not generations",
    "generations": "the numbers count generations, not evaluations",
    "from-one": "the first population counts as a generation",
    "no-start": "the evaluations of the first population are left out",
    "resampling": "mutation is repeated until a bit flips",
    "no-resampling": "a mutation that flips nothing counts as a generation",
    "coarse": "the goal is looked for only at intervals, so the times are rounded up",
    "scaled": "each generation is counted as several",
    "independent-ties": "each objective's sort puts equal values in an order of its own",
    "stable-ties": "the sorts keep equal values in one and the same order",
    "mirrored-ties": "the second sort is the first, reversed",
    "stable-cut-ties": "one order of the pool decides the sorts and the ties at the cut",
    "fair-mating": "each member has one offspring",
    "independent-mating": "each parent is drawn uniformly",
    "binary-tournament-mating": "parents win tournaments of two, drawn with replacement",
    "paired-tournament-mating": "parents win tournaments of neighbours in two permutations",
    "crowding": "crowding distances are computed once a generation",
    "current-crowding": "crowding distances are computed anew after each removal",
    "balanced": "values that tie at the cut get like shares",
}


def other_counts(
    parts: Algorithm, evaluations: bool, step: int
) -> Iterator[tuple[str, Callable[[Law], Law]]]:
    """Each says what a number of generations would look like in the data."""
    ways: dict[str, Callable[[Any], Any]] = {"evaluations": parts.evaluations}
    if evaluations:
        ways = {"generations": lambda t: np.ceil(parts.generations(t))}
    if parts.size:
        ways["from-one"] = lambda t: t + 1
        if evaluations:
            ways["no-start"] = lambda t: t + parts.generations(0)
    if step > 1:
        ways["coarse"] = lambda t: np.ceil((t + evaluations) / step) * step - evaluations
        ways["scaled"] = lambda t: (t + evaluations) * step - evaluations
    return ((name, partial(Law.mapped, record=way)) for name, way in ways.items())


def other_settings(setting: Setting) -> Iterator[tuple[str, Setting]]:
    parts, problem = setting.parts, setting.problem
    blocks = problem.blocks(setting.n)
    rule_matters = not (blocks and tells_counts(problem, Groups.consecutive(blocks)))
    if "equal" in parts.options and rule_matters:
        other = "keep" if setting.equal == "replace" else "replace"
        yield other, setting.replace(equal=other)
    if "mutation" in parts.options or parts.mating.uses_selector:
        yield from _other_mutations(setting)
    if "mating" in parts.options and setting.selector == uniform:
        others = (name for name in MATINGS if name != str(parts.mating))
        yield from ((f"{name}-mating", setting.replace(mating=name)) for name in others)
    if isinstance(parts.survival, Crowding):
        changes = [(f"{name}-ties", {"sort_ties": name}) for name in SORT_TIES]
        for name, change in [*changes, *((name, {"survival": name}) for name in CROWDINGS)]:
            with suppress(InputError):  # Not every order goes with every variant and problem.
                if (changed := setting.replace(**change)) != setting:
                    yield name, changed


def _other_mutations(setting: Setting) -> Iterator[tuple[str, Setting]]:
    mutation = setting.mutation
    if "mutation" not in setting.parts.options:
        setting = setting.replace(algorithm="gsemo")
    if mutation != OneBit():
        yield "one-bit", setting.replace(mutation="one-bit")
    if isinstance(mutation, StandardBit | HeavyTailed):
        slip = "no-resampling" if mutation.resample else "resampling"
        yield slip, setting.replace(mutation=replace(mutation, resample=not mutation.resample))
    else:
        yield "standard-bit", setting.replace(mutation="standard-bit")
