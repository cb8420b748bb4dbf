"""Which populations a run can reach, and how it can get stuck."""

from collections import deque

from semo_verify.markov.building.chain import Chain
from semo_verify.markov.building.limits import check_explorable
from semo_verify.markov.building.plan import plan_for
from semo_verify.model.goals import Until
from semo_verify.model.populations.population import Population
from semo_verify.model.problems.benchmarks import oneminmax
from semo_verify.model.setting import Setting


def reachable_populations(setting: Setting, *, limit: bool = True) -> list[Population]:
    """One population for each state of the setting's chain.

    Where the chain lumps, these have every set of fitness values that a run can reach. Those of
    the modified GSEMO hold only the members that may be parents.

    >>> len(reachable_populations(Setting("semo", "oneminmax", n=3)))
    10
    """
    chain = _chain(setting, None, limit, approach=None)
    return [chain.population(state) for state in range(len(chain))]


def stagnation_path(
    setting: Setting, *, start: Population | None = None, limit: bool = True
) -> list[Population] | None:
    """A shortest sequence of populations into one whose fitness values never change again.

    None means that the setting cannot stagnate.

    >>> stagnation_path(Setting("semo", "lotz", n=3, selector="nmuar", measure="hvc(-4,-1)"))
    [Population.on_front('lotz', 3, [0]), Population.on_front('lotz', 3, [0, 1])]
    """
    # A run may begin wherever it would reach the front, so no shortest path begins off it.
    chain = _chain(setting, start, limit, approach="float")
    stuck = _stuck_states(chain)
    if not stuck:
        return None
    before: dict[int, int | None] = {state: None for state, _ in chain.entries}
    queue = deque(before)
    while queue[0] not in stuck:
        state = queue.popleft()
        for target in chain.moves[state].keys() - before.keys():
            before[target] = state
            queue.append(target)
    path = [queue[0]]
    while (earlier := before[path[-1]]) is not None:
        path.append(earlier)
    return [chain.population(state) for state in reversed(path)]


def chain_of_whole_populations(
    setting: Setting, *, lump: bool, limit: bool, until: Until = "covered"
) -> Chain:
    """A chain whose states hold every member, also those that can never be parents."""
    plan = plan_for(setting, until, lump=lump)
    plan = (
        plan_for(setting, until, lump=False)
        if plan.layout.pruned and setting.problem != oneminmax
        else plan
    )
    check_explorable(plan, limit)
    return plan.chain(mirror=False)


def _chain(setting: Setting, start: Population | None, limit: bool, approach: str | None) -> Chain:
    plan = plan_for(setting, start=start)
    check_explorable(plan, limit)
    return plan.chain(mirror=False, approach=approach)


def _stuck_states(chain: Chain) -> set[int]:
    if chain.stepper.is_acyclic:  # Then a closed set is one state.
        return {s for s, moves in enumerate(chain.moves) if not (moves or chain.done[s])}
    closed = (b for b in chain.blocks if {t for s in b for t in chain.moves[s]} <= set(b))
    return {state for block in closed for state in block if not chain.done[state]}
