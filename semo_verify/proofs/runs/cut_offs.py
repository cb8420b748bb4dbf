"""Why a selector that gives some ranks no weight may have no bound on p_good."""

from itertools import combinations

from semo_verify._base.errors import InputError, PartError
from semo_verify.model.parts.formulas import RankSelector
from semo_verify.model.parts.own import OwnPart
from semo_verify.model.populations.population import Population
from semo_verify.model.populations.snapshot import Snapshot
from semo_verify.proofs.runs import guards
from semo_verify.proofs.runs.subject import Subject

_MOST_SEARCHED_N = 8


def without_a_chance(subject: Subject) -> str | None:
    """In words, the first small population in which no member, or no good one, can be the parent.

    Under local mutation only those without gaps are searched, since a run reaches no others.
    """
    selector = subject.selector
    if not (isinstance(selector, OwnPart) and isinstance(selector.function, RankSelector)):
        return None
    for n in range(subject.from_n, _MOST_SEARCHED_N + 1):
        setting = next(guards.examples(subject, n))
        for f1 in (c for size in range(1, n + 1) for c in combinations(range(n + 1), size)):
            population = Population.on_front(setting.problem, n, f1)
            if setting.parts.is_local and population.gaps:
                continue
            where = f"for n = {n} and f1 in {list(population.f1)}"
            try:
                if Snapshot(population, setting.measure, setting.selector).p_good == 0:
                    return f"the selector gives no good member a chance: p_good is 0 {where}"
            except (InputError, PartError) as error:
                return f"no parent can be chosen {where}: {error}"
    return None
