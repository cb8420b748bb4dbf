"""Every single step that a run can make."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from semo_verify._base.errors import InputError
from semo_verify.claims.trial import each
from semo_verify.markov.questions.paths import chain_of_whole_populations
from semo_verify.model.goals import never
from semo_verify.model.populations.population import Population
from semo_verify.model.setting import Setting, as_setting


class Step(NamedTuple):
    before: Population
    after: Population
    probability: Fraction


def all_steps(*settings: Setting, lump: bool = False, limit: bool = True) -> Iterator[Step]:
    """Yield `before, after, probability` for each step until the front is covered, as `each` does.

    At a fixed size, which can lose values again, the later steps count too. Staying is a step. With
    `lump`, one population stands for all with its fitness values, which reaches a larger n, but
    suits only statements about those values.

    >>> [(len(a), len(b), str(p)) for a, b, p in all_steps(Setting("semo", "lotz", n=1))]
    [(1, 2, '1'), (1, 2, '1')]
    """
    if not settings:
        raise InputError("all_steps needs one or more settings")
    kind = "sets of fitness values" if lump else "populations"
    end = ", until the front is covered" * any(as_setting(x).parts.keeps_front for x in settings)
    scope = f"every step between reachable {kind}{end}: {'; '.join(map(str, settings))}"
    return each(
        (step for setting in settings for step in _steps(setting, lump, limit)), scope, kind="exact"
    )


def _steps(setting: Setting, lump: bool, limit: bool) -> Iterator[Step]:
    until = "covered" if setting.parts.keeps_front else never
    chain = chain_of_whole_populations(setting, lump=lump, limit=limit, until=until)
    populations = list(map(chain.population, range(len(chain))))
    for state, before in enumerate(populations):
        for target, weight in chain.row(state).items() if not chain.done[state] else ():
            yield Step(before, populations[target], Fraction(weight, chain.totals[state]))
