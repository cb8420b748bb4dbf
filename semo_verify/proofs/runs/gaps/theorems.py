"""Lemma 8.5 and Theorem 8.1, by optional stopping and by additive drift."""

from dataclasses import dataclass
from functools import cache, cached_property

from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs import probability
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.language import N, afterwards
from semo_verify.proofs.kernel.runs.probability import ChanceAtMost, TimeAtMost, drift
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    Term,
    between,
    choose,
    fresh,
    implies,
    substitute,
    term,
)
from semo_verify.proofs.kernel.theorem import Theorem
from semo_verify.proofs.prover.logic import at, by_arithmetic, settled
from semo_verify.proofs.runs import phases
from semo_verify.proofs.runs.gaps import central_gap, front, landings, no_gap
from semo_verify.proofs.runs.gaps.central_gap import FAR, FIRST, RISK, SURE
from semo_verify.proofs.runs.gaps.greedy import ALL_WEIGHT, FLIP, Greedy
from semo_verify.proofs.runs.gaps.instances import from_instances
from semo_verify.proofs.runs.gaps.landings import DISTANCE, IS_LARGE
from semo_verify.proofs.runs.gaps.statements import GAP, NO_CENTRAL_GAP, WAIT, AtExtremes
from semo_verify.proofs.runs.lemmas.expectations import mean_within
from semo_verify.proofs.runs.lemmas.intervals import next_time, stays_reached
from semo_verify.proofs.runs.lemmas.line import J, Line
from semo_verify.proofs.runs.lemmas.times import at_a_rate, scaled_drift
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.statements import Time

GAP_CHANCE = ONE / 50
"""What the net prospect is at the start at least, as a share of SURE."""
_FAR_RISK, _LAST_RISK = (substitute(RISK, {DISTANCE: d}) for d in (term(FAR), FIRST))
_PREMIUM = 2 * _FAR_RISK
_ODDS = N ** (N / 4)
"""Against the jump from an extreme to a central gap."""
_ODDS_HOLD = _ODDS > 0, _ODDS * N**-FIRST <= 1
_MISSING, _FALL, _NET = (fresh(name, "real") for name in ("missing", "fall", "net"))


@dataclass
class Gaps:
    """The net prospect of a central gap is its prospect less a reserve: a premium on the weight of
    the missing points. Until both extremes are found, that pays for the risk from distant ends.
    """

    reading: Reading
    greedy: Greedy

    @property
    def line(self) -> Line:
        return self.reading.subject.line

    def at_extremes(self, figure: str, bound: Term) -> AtExtremes:
        chances = {GAP: self._gap, NO_CENTRAL_GAP: self._no_central_gap}
        theorem = self._wait(bound) if figure == WAIT else chances[figure](bound)
        return AtExtremes(self.reading.subject, theorem)

    def _wait(self, bound: Term) -> TimeAtMost:
        line, greedy, reading = self.line, self.greedy, self.reading
        known = [greedy.missing_is_bounded, greedy.missing_falls, stays_reached(line)]
        known += at_a_rate(line.breeding, greedy.missing, ALL_WEIGHT, ONE / 2)
        within, goal = line.strings.front_is_reached, front.has_extremes(line)
        spread = probability.drift_from_above(
            greedy.runs, within, goal, 2 * greedy.missing, 2 * ALL_WEIGHT, reading.using(*known)
        )
        approach = phases.approach(reading, 2 * N**2, FLIP).theorem
        assert isinstance(approach, TimeAtMost)
        whole = probability.phases(greedy.runs, approach, spread, reading.using())
        return probability.relaxed(greedy.runs, whole, bound, reading.using())

    def _gap(self, bound: Term) -> ChanceAtMost:
        line, greedy = self.line, self.greedy
        known = [no_gap.is_bounded(line), no_gap.is_lost_with_a_gap(line), no_gap.never_falls(line)]
        known += [no_gap.of_a_point(line), front.starts_as_a_point(line), greedy.mostly_good]
        known.append(self.reading.need(1 - no_gap.value(N) <= bound))
        stop, event = front.has_extremes(line), ~line.strings.front_is_covered
        return probability.supermartingale(
            greedy.runs, stop, event, 1 - no_gap.prospect(line), bound, self.reading.using(*known)
        )

    def _no_central_gap(self, bound: Term) -> ChanceAtMost:
        line, runs, net = self.line, self.greedy.runs, self._net
        stop, event = front.has_extremes(line), front.centre_is_full(line)
        potential, as_a_chance = 1 - net / SURE, self._of_the_net(_as_a_chance())
        is_enough = self.reading.need(bound >= 1 - GAP_CHANCE)
        falls = self._until_the_extremes, scaled_drift(line.breeding, net, -1 / SURE)
        show = self.reading.using(
            from_instances(
                runs.at_the_start, potential <= bound, as_a_chance, self._starts, is_enough
            ),
            from_instances(runs.given, potential >= 0, as_a_chance),
            from_instances((*runs.given, stop, event), potential >= 1, as_a_chance, self._is_lost),
            from_instances((*runs.given, ~stop), drift(potential) >= 0, as_a_chance, *falls),
        )
        return probability.supermartingale(runs, stop, event, potential, bound, show)

    def time(self, bound: Term) -> Time:
        """From the extremes, a central gap is filled with a chance of at most p_(n/4)."""
        line, reading, runs, net = self.line, self.reading, self.greedy.runs, self._net
        goal, potential = line.strings.front_is_covered, 1 / _LAST_RISK * net
        is_rare = at(landings.rarity(line.breeding), DISTANCE, FIRST)
        as_a_time = self._of_the_net(_as_a_time(), is_rare, *map(reading.need, _ODDS_HOLD))
        is_enough = reading.need(bound <= GAP_CHANCE * _ODDS)
        ends = self._is_lost, front.covered_has_all(line)
        falls = [self._until_the_extremes, self._from_the_extremes]
        falls.append(scaled_drift(line.breeding, net, 1 / _LAST_RISK))
        show = reading.using(
            from_instances(
                runs.at_the_start, potential >= bound, as_a_time, self._starts, is_enough
            ),
            from_instances((*runs.given, goal), potential <= 0, as_a_time, *ends),
            from_instances(runs.given, drift(potential) <= 1, as_a_time, *falls),
        )
        theorem = probability.drift_from_below(runs, goal, potential, bound, show)
        return Time(reading.subject, theorem)

    def _of_the_net(self, lemma: Theorem, *facts: Theorem) -> Theorem:
        given, net = self.greedy.runs.given, self._net
        is_bounded = from_instances(
            given, net <= SURE, central_gap.is_bounded(self.line), self._reserve
        )
        lemma = instance(lemma, {_NET: net, _FALL: drift(net)})
        return from_instances(given, lemma.conclusion, lemma, is_bounded, *facts)

    @cached_property
    def _net(self) -> Term:
        reserve = choose(front.has_extremes(self.line), 0, _PREMIUM * self.greedy.missing)
        return central_gap.prospect(self.line) - reserve

    @cached_property
    def _reserve(self) -> Theorem:
        """It is small, and if the missing weight falls by 1/2, it frees enough for the risk."""
        given, missing = self.greedy.runs.given, self.greedy.missing
        values = {_MISSING: missing, _FALL: drift(missing)}
        rare = at(landings.rarity(self.line.breeding), DISTANCE, FAR)
        return settled(
            given, instance(_small_reserve(), values), rare, self.greedy.missing_is_bounded
        )

    @cached_property
    def _starts(self) -> Theorem:
        known = central_gap.of_a_point(self.line), front.starts_as_a_point(self.line), self._reserve
        return from_instances(self.greedy.runs.at_the_start, self._net >= GAP_CHANCE * SURE, *known)

    @cached_property
    def _is_lost(self) -> Theorem:
        is_lost = central_gap.is_lost_with_the_centre(self.line)
        return from_instances(is_lost.premises, self._net <= 0, is_lost)

    @cached_property
    def _until_the_extremes(self) -> Theorem:
        line, greedy, net = self.line, self.greedy, self._net
        given = *greedy.runs.given, ~front.has_extremes(line)
        parts = central_gap.prospect(line), -_PREMIUM * greedy.missing
        falls = [x - afterwards(x) for x in (net, *parts)]
        split = mean_within(line.breeding, given, falls[0], falls[1:], next_time(self._reserve))
        known = [at(central_gap.hardly_falls(line), DISTANCE, FAR), greedy.only_ends_breed]
        known += [central_gap.waits_for_the_front(line), greedy.missing_falls, self._reserve]
        known.append(scaled_drift(line.breeding, greedy.missing, -_PREMIUM))
        return from_instances(given, drift(net) <= 0, split, *known)

    @cached_property
    def _from_the_extremes(self) -> Theorem:
        line, greedy = self.line, self.greedy
        given = *greedy.runs.given, front.has_extremes(line)
        net, gross = (x - afterwards(x) for x in (self._net, central_gap.prospect(line)))
        stay = [at(front.only_the_offspring_is_new(line), J, j) for j in (ZERO, N)]
        same = mean_within(line.breeding, given, net, [gross], *stay)
        known = [at(central_gap.hardly_falls(line), DISTANCE, FIRST), greedy.only_ends_breed]
        return from_instances(
            given, drift(self._net) <= _LAST_RISK, same, *known, front.extremes_are_ends(line)
        )


@cache
def _small_reserve() -> Theorem:
    chance = string_chance(FAR)
    given = IS_LARGE, chance > 0, chance <= N**-FAR, between(0, _MISSING, ALL_WEIGHT)
    is_small = between(0, _PREMIUM * _MISSING, (N - 4) / 2 - GAP_CHANCE * SURE)
    freed = _PREMIUM * _FALL
    pays = implies(_FALL >= 0, freed >= 0) & implies(2 * _FALL >= 1, freed >= _FAR_RISK)
    return by_arithmetic(given, is_small & pays)


@cache
def _as_a_chance() -> Theorem:
    share = _NET / SURE
    starts, ends = (
        implies(_NET >= GAP_CHANCE * SURE, share >= GAP_CHANCE),
        implies(_NET <= 0, share <= 0),
    )
    rises = implies(_FALL <= 0, _FALL / SURE <= 0)
    return by_arithmetic((IS_LARGE, _NET <= SURE), (share <= 1) & starts & ends & rises)


@cache
def _as_a_time() -> Theorem:
    chance, time = string_chance(FIRST), _NET / _LAST_RISK
    given = IS_LARGE, chance > 0, chance <= N**-FIRST, *_ODDS_HOLD
    starts = implies(_NET >= GAP_CHANCE * SURE, time >= GAP_CHANCE * _ODDS)
    falls = implies((_FALL <= 0) | (_FALL <= _LAST_RISK), _FALL / _LAST_RISK <= 1)
    return by_arithmetic(given, (chance > 0) & starts & implies(_NET <= 0, time <= 0) & falls)
