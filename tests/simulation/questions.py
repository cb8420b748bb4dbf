"""Whole random settings and questions. A new part needs one more entry in a list here.

A draw that the product refuses is made again, so the lists need not say what goes with what.
"""

import zlib
from random import Random
from typing import Any, NamedTuple

import semo_verify as sv
from semo_verify import InputError, Setting
from semo_verify.model.algorithms import ALGORITHMS, RULES
from semo_verify.model.goals import Goal
from semo_verify.model.parts.crowding import SORT_TIES
from semo_verify.model.parts.mating import MATINGS
from semo_verify.model.parts.selectors import SCHEMES
from semo_verify.model.parts.survival import CROWDINGS

from .. import parts


def all_values(points):
    """A quantity that tells the sets of values apart."""
    return zlib.crc32(str([tuple(map(float, point)) for point in points]).encode())


def has_odd_sum(points):
    """A goal that can be met and then lost."""
    return len(points) > 1 and sum(point[0] for point in points) % 2 == 1


def two_flips(n):
    return {2: 1}


# For every algorithm. None leaves an argument out.
ARGUMENTS = {
    "problem": [
        *("oneminmax", "lotz", "cocz", "ojzj") * 3,
        *(parts.plateaus, parts.own_lotz, parts.pairs, parts.squares),
        *(parts.three_ways, parts.alternating),
    ],
    "n": [2, 3, 3, 4, 4, 4, 5, 6],
    "objectives": [None] * 5 + [4],
    "measure": [None, "cdc", "hvc(-n,-1)", "hvc(-n,-n)", parts.left_gap],
}
# For the algorithms that list the option.
OPTIONS = {
    "selector": [None] * 5 + [*SCHEMES, parts.squared, parts.inverse_square_of_rank],
    "equal": [None, *RULES],
    "mutation": [
        *(None, None, "one-bit", "one-bit", parts.one_or_three, two_flips),
        *(sv.standard_bit("1/2"), sv.standard_bit(1), sv.standard_bit(resample=True)),
        sv.heavy_tailed(2),
    ],
    "size": [1, 2, 3, 3, 4, 4, 5, 6],
    "mating": [None, None, *MATINGS],
    "sort_ties": [None, *SORT_TIES],
    "survival": [None] * 4 + [*CROWDINGS, parts.distinct_first, parts.richest_in_ones],
}
GOALS = [
    *("covered", "covered", "covered", "front", "extremes"),
    *("share(2/3)", "interval(2)", "epsilon(1)", parts.has_two_points, has_odd_sum),
]
QUANTITIES = ["covered", "hypervolume", all_values, all_values]
BUDGETS = [None, None, None, 0, 3, 20, 150]
GENERATIONS = [0, 1, 2, 5, 12, 40, 150]
ENGINES = ["auto", "auto", "auto", "reference"]


class Question(NamedTuple):
    """The `arguments` are for `trajectory` if they have `at`, and otherwise for `simulate`."""

    setting: Setting
    arguments: dict[str, Any]


def questions(seed):
    """Questions without end, all about one algorithm, since some are refused more often."""
    rng = Random(seed)
    algorithm = rng.choice([*ALGORITHMS, "gsemo", "sms-emoa", "nsga2"])
    while True:
        try:
            setting = _setting(algorithm, rng)
            yield Question(setting, _arguments(setting, rng))
        except InputError:
            continue


def _setting(algorithm, rng):
    choices = ARGUMENTS | {name: OPTIONS[name] for name in ALGORITHMS[algorithm].options}
    drawn = {name: rng.choice(values) for name, values in choices.items()}
    return Setting(algorithm, **{name: x for name, x in drawn.items() if x is not None})


def _arguments(setting, rng):
    arguments = {"engine": rng.choice(ENGINES), "start": None}
    if rng.random() < 0.15:
        strings = [rng.choices((0, 1), k=setting.n) for _ in range(setting.size or 2)]
        arguments["start"] = setting.population(strings)
    if rng.random() < 0.4:
        at = sorted(rng.sample(GENERATIONS, 3))
        return arguments | {"at": at, "quantity": rng.choice(QUANTITIES)}
    Goal(setting, until := rng.choice(GOALS))
    return arguments | {"until": until, "budget": rng.choice(BUDGETS)}
