"""From a plan to a bound on the time to cover the front, by additive drift."""

from collections.abc import Sequence
from typing import NamedTuple

from semo_verify.proofs.kernel.domains import domain
from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs import probability
from semo_verify.proofs.kernel.runs.language import afterwards, candidate
from semo_verify.proofs.kernel.runs.probability import Runs, TimeAtMost, drift
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    Term,
    add,
    all_of,
    any_of,
    between,
    conjuncts,
    equal,
    fresh,
    substitute,
    subterms,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.logic import by_arithmetic, follows, using
from semo_verify.proofs.runs.counts import closure
from semo_verify.proofs.runs.counts.chances import slowness
from semo_verify.proofs.runs.counts.drift import Potential
from semo_verify.proofs.runs.counts.plans import Plan
from semo_verify.proofs.runs.counts.space import sought
from semo_verify.proofs.runs.counts.sums import some_ways
from semo_verify.proofs.runs.counts.values import about_counts, described, lands
from semo_verify.proofs.runs.lemmas.block_counts import well_formed
from semo_verify.proofs.runs.lemmas.expectations import PLACE, mean_of_sum
from semo_verify.proofs.runs.lemmas.guarantees import Guarantees
from semo_verify.proofs.runs.lemmas.levels import Levels
from semo_verify.proofs.runs.reading import Reading


class Checked(NamedTuple):
    """All that a plan needs of the problem's formula. It is the same for every algorithm."""

    plan: Plan
    is_sound: Theorem
    order: Sequence[Theorem]
    no_dead_end: Theorem


def checked(plan: Plan, sizes: Given) -> Checked:
    formed = well_formed(plan.strings)
    is_sound = about_counts((formed[0], *sizes), all_of([*formed, plan.is_sound]))
    order = [closure.keeps_the_climb(plan, (*sizes, *formed))] if any(plan.climb.weights) else []
    for family in plan.moves:
        lands(plan.strings, family)
    return Checked(plan, is_sound, order, closure.no_dead_end(plan, sizes))


class Covering(NamedTuple):
    """There is one of the `potentials` for each family of the plan."""

    theorem: TimeAtMost
    plan: Plan
    guarantees: Guarantees
    potentials: Sequence[Potential]


def time_to_cover(reading: Reading, runs: Runs, found: Checked, guarantees: Guarantees) -> Covering:
    """The potential is the weight of the levels, of all families, that no member has reached."""
    plan, process = found.plan, runs.process
    signs = about_counts(runs.given, (guarantees.rivals >= 0) & (guarantees.delay >= 0))
    facts = conjuncts(found.is_sound.conclusion & signs.conclusion)
    given = conjuncts(all_of([*process.given, *reading.subject.sizes, *facts]))
    running = conjuncts(all_of([*runs.given, *given]))
    potentials = [
        Potential(process, given, guarantees, family, slowness(reading, family), found.order)
        for family in plan.families
    ]
    potential = add(x.levels.potential for x in counted(potentials))
    bound, is_bounded = _bounded(given, counted(potentials))
    known = [found.is_sound, signs, is_bounded, _is_defined(given, bound, potentials)]
    known.append(_falls(running, found, guarantees, potentials))
    goal = process.strings.front_is_covered
    theorem = probability.drift_from_above(runs, TRUE, goal, potential, bound, using(*known))
    return Covering(theorem, plan, guarantees, potentials)


def counted(potentials: Sequence[Potential]) -> list[Potential]:
    """Families may share their levels, as those of a climb do. Then the first stands for all."""
    first: dict[Levels, Potential] = {}
    return [x for x in potentials if first.setdefault(x.levels, x) is x]


def _bounded(given: Given, potentials: Sequence[Potential]) -> tuple[Term, Theorem]:
    each = [x.is_bounded() for x in potentials]
    guarantees = potentials[0].guarantees
    times, counts = [x.time for x in potentials], [x.family.count for x in potentials]
    laws = _factored(guarantees.rivals, times), _factored(guarantees.delay, counts)
    bound = guarantees.rivals * add(times) + guarantees.delay * add(counts)
    goal = between(0, add(x.levels.potential for x in potentials), bound)
    return bound, follows(given, goal, *laws, *each)


def _factored(factor: Term, parts: Sequence[Term]) -> Theorem:
    """The distributive law."""
    c, *xs = names = [fresh("x", "real") for _ in range(len(parts) + 1)]
    law = by_arithmetic((), equal(c * add(xs), add(c * x for x in xs)))
    return instance(law, dict(zip(names, [factor, *parts], strict=True)))


def _is_defined(given: Given, bound: Term, potentials: Sequence[Potential]) -> Theorem:
    binomials = [some_ways(*x.args) for x in subterms(bound) if x.op == "binomial"]
    factors = (x.slowness.is_positive for x in potentials)
    return follows(given, domain(bound), *binomials, *factors)


def _falls(
    running: Given, found: Checked, guarantees: Guarantees, potentials: Sequence[Potential]
) -> Theorem:
    """The leader climbs while it can. After that, the closest member has a new move."""
    plan, strings = found.plan, found.plan.strings
    witnesses = closure.Witnesses(plan, potentials[0].given)
    (leader, leads), (optimum, _) = witnesses.leader, witnesses.missing
    aim = dict(zip(sought(strings), strings.numbers(optimum), strict=True))
    climbs = len(plan.families) - len(plan.moves)
    places = [leader] * climbs + [witnesses.closest[0]] * len(plan.moves)
    are_new = [
        substitute(x.has_a_new_move, {PLACE: place, **aim})
        for x, place in zip(potentials, places, strict=True)
    ]
    given = *running, ~strings.front_is_covered
    arrived = witnesses.has_arrived(found.order)
    moves_on = witnesses.some_move_is_new(found.no_dead_end, are_new[climbs:])
    known = [guarantees.breeds, arrived, moves_on]
    known += [leads, described(strings, candidate(leader))]
    known = [follows(given, any_of(are_new), *known), described(strings, optimum)]
    for x, place in zip(potentials, places, strict=True):
        never_rises, pays = x.drifts(running)
        known += [never_rises, instance(pays, {PLACE: place, **aim})]
    parts = [x.levels.potential for x in counted(potentials)]
    falls = [(ONE, part - afterwards(part)) for part in parts]
    known.append(mean_of_sum(potentials[0].process.breeding, falls))
    return follows(given, drift(add(parts)) >= 1, *known)
