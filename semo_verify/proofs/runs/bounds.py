"""A runtime theorem for a setting, found without help."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from semo_verify._base.deadline import OutOfTime, time_limit
from semo_verify._base.errors import InputError
from semo_verify._base.progress import task
from semo_verify.claims.ledger import Evidence
from semo_verify.claims.trial import Inconclusive, current_trial
from semo_verify.claims.watching import unwatched
from semo_verify.model.parts.mutation import Mutation
from semo_verify.model.parts.selectors import NonMinimum
from semo_verify.model.problems.benchmarks import lotz, oneminmax
from semo_verify.model.setting import USUAL_EQUAL, USUAL_SELECTOR
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.solver import own_context
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    E,
    Term,
    harmonic,
    log,
    substitute,
    variable,
)
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.members.replay import replayed, smallest
from semo_verify.proofs.numbers.shapes import simplified
from semo_verify.proofs.printing.evidence import record_proof
from semo_verify.proofs.runs import cut_offs, fitting, lower_bounds, parents, phases, run_search
from semo_verify.proofs.runs.arguments import Argument, NoChance
from semo_verify.proofs.runs.counts import results
from semo_verify.proofs.runs.derivation import Bound, Route, derived, without_proof
from semo_verify.proofs.runs.fixed_size.results import fixed_bound
from semo_verify.proofs.runs.fixed_size.subjects import fixed_subject, has_a_fixed_size
from semo_verify.proofs.runs.lemmas.line import J
from semo_verify.proofs.runs.lemmas.named_members import NO_GAPS
from semo_verify.proofs.runs.naming import proviso
from semo_verify.proofs.runs.premises import Violated, show, within_a_rules_time
from semo_verify.proofs.runs.statements import HIGH, LOW, Chance, Invariant, Time, time_text
from semo_verify.proofs.runs.subject import (
    LINES,
    OPEN_GAP,
    BeyondTheRules,
    Subject,
    counting_subject,
    subject_of,
    with_options,
)

_LATEST_START = 2**15
_POWERS = [N ** Fraction(k, 2) if k % 2 else N ** (k // 2) if k else ONE for k in range(15)]
_ORDERS = [power * log(N) ** k if k else power for power in _POWERS[1:] for k in range(3)]
_SECONDS_TO_EXPLAIN = 8
_STEPS_FOR_COUNTS = 12


@unwatched
def bound(
    algorithm: str,
    problem: object,
    *,
    selector: object = USUAL_SELECTOR,
    measure: object = "hvc",
    equal: str = USUAL_EQUAL,
    mutation: Mutation | None = None,
    gap: int | str | None = None,
    objectives: int | None = None,
    size: int | str | None = None,
    mating: str | None = None,
    sort_ties: str | None = None,
    survival: object = None,
) -> Bound:
    """A proved upper bound on the expected time for all n, with its order and its derivation.

    The result's `upper` is a sympy formula in n, or None; then `reason` says why. The `gap` of
    OneJumpZeroJump is a number, or "k" for a theorem about every gap. The `size` of SMS-EMOA or
    NSGA-II is a formula in n and k, or "mu" for a theorem about every size that is proved safe.

    >>> found = bound("semo", "lotz", selector="hdc")
    >>> found.upper, found.order, found.from_n
    (n*(3*n + 1)/2, n**2, 1)
    """
    function = with_options(problem, gap, objectives)
    options = {"selector": selector, "measure": measure, "equal": equal, "mutation": mutation}
    fixed = {"size": size, "mating": mating, "sort_ties": sort_ties, "survival": survival}
    try:
        if has_a_fixed_size(algorithm, fixed):
            options |= fixed
            return _at_a_fixed_size(fixed_subject(algorithm, function, gap == OPEN_GAP, **options))
        if function in LINES:
            return _on_a_line(
                subject_of(algorithm, function, selector, measure, equal, mutation, 1)
            )
        return _of_counts(counting_subject(algorithm, function, gap == OPEN_GAP, **options))
    except (BeyondTheRules, NoProof) as error:
        text = f"No bound was proved: {error}."
        return _missing(Bound(f"{algorithm}, {function}", reason=str(error), theorem=(text,)))


def _at_a_fixed_size(subject: Subject) -> Bound:
    with task("proving a bound"), own_context():
        try:
            return fixed_bound(subject)
        except NoProof as error:
            return _missing(without_proof(subject, str(error), None))


def _of_counts(subject: Subject) -> Bound:
    with task("proving a bound"):
        try:
            with within_a_rules_time(_STEPS_FOR_COUNTS):
                return results.with_an_archive(subject)
        except NoProof as error:
            return _missing(without_proof(subject, str(error), run_search.stagnating(subject)))


def _on_a_line(subject: Subject) -> Bound:
    if subject.selector in ("any", "ranking") or not (callable(subject.measure)):
        raise InputError("bound needs one selector and one measure; for more, use SymbolicSetting")
    with task("proving a bound"):
        try:
            with within_a_rules_time():
                route = _route(_from_the_least_n(subject))
        except NoProof as error:
            return _missing(_explained(subject, error))
    for time in filter(None, (route.whole, route.lower)):
        for setting in run_search.timed_settings(time.subject, time.from_n, thoroughly=False):
            run_search.check_time(setting, time.phase, time.bound, is_upper=time.is_upper)
    result = derived(route)
    formal = f"all n >= {result.from_n}{proviso(subject)}: {time_text(route.whole)}"
    record_proof(route.whole.theorem, f"{result.title}, {formal}", formal)
    return result


def _missing(result: Bound) -> Bound:
    """It keeps a claim from being a proof."""
    scope = f"no bound was proved for {result.title}: {result.reason}"
    current_trial().evidence.append(Evidence("example", scope))
    return result


def _from_the_least_n(subject: Subject) -> Subject:
    """For small n the parts may be undefined, or stagnate. A later start only helps."""

    def starting(n: int) -> Subject:
        later = replace(subject, from_n=n)
        argument = Argument(later)
        if not argument.guarded().has(argument.reading.chance(1) > 0):
            raise NoProof("mutation may never flip just one bit")
        _chance(argument)
        return later

    with suppress(NoProof):
        return starting(1)
    low, best = 1, starting(_LATEST_START)
    while best.from_n - low > 1:
        middle = min(2 * low, (low + best.from_n) // 2)
        try:
            best = starting(middle)
        except NoProof:
            low = middle
    return best


def _no_gaps(argument: Argument) -> list[Invariant]:
    return [argument.invariant(NO_GAPS)] if argument.reading.locality else []


def _chance(argument: Argument) -> Chance:
    try:
        return argument.chance(None, invariants=_no_gaps(argument))
    except NoChance:
        if argument.reading.locality or not isinstance(argument.subject.selector, NonMinimum):
            raise
    return argument.chance(None, jumps=True)


def _slowness(argument: Argument, rarity: Term, start: int) -> Term:
    """A simple upper bound on a factor that global mutation brings, or else the factor itself."""
    growth = fitting.least_growth(rarity, _POWERS[::2], N, start)
    constants = [] if growth is None else fitting.multiples(rarity, growth, N, start, above=True)
    exact = [c for c in (ONE, E) if growth is ONE]
    for guess in (*exact, *(c * growth for c in constants)):  # type: ignore[operator]
        if argument.guessing.has(rarity <= guess, start <= N):
            return guess
    return rarity


def _route(subject: Subject) -> Route:
    argument = Argument(subject)
    reading, chance = argument.guarded(), _chance(argument)
    wait = N * _slowness(argument, simplified(1 / (N * reading.chance(1))), subject.from_n)
    if subject.setting.problem == oneminmax:
        # Either neighbour may be the good one, so the weight must serve the slower of the two.
        weight, total = (
            wait * (1 / (J + 1) + 1 / (N - J + 1) - 1 / (N + 1)),
            wait * (2 * log(N + 1) + 1),
        )
        approach = phases.approach(reading, ZERO)
    else:
        weight, total = wait, wait * (N + 1)
        rivals = ONE if reading.locality or subject.setting.parts.mating.leaders_only else N
        approach = argument.approach(rivals * wait * (N - 1) / 2, 1 / wait)
    jump = ZERO
    if chance.jumps:
        rarity = 1 / (subject.line.ways(ZERO, 2) * reading.chance(2, N >= 2))
        jump = _slowness(argument, rarity, max(subject.from_n, 2))
    spread = phases.spread(reading, chance, weight, total + 2 * jump, jump, 1 / wait)
    whole = phases.in_sequence(reading, approach, spread)
    lower = _lower(subject)
    return Route(chance, weight, jump, approach, spread, whole, _order(argument, whole), *lower)


def _order(argument: Argument, time: Time) -> Term | None:
    growth = fitting.least_growth(time.bound, _ORDERS, N, max(time.from_n, 2))
    with suppress(NoProof):
        return growth if growth is not None and argument.order(time, growth) else None
    return None


def _lower_potential(problem: object, *, is_blind: bool) -> tuple[Term, Term]:
    """For SEMO: the time that each end still needs, and the least that this is at the start."""
    size = HIGH - LOW + 1
    if problem == lotz and is_blind:
        return N * (N * (N + 1) - size * (size - 1)) / 4, N**2 * (N + 1) / 4
    if problem == lotz:
        return N * (N + 1 - size) / 2, N**2 / 2
    if is_blind:
        left = N * ((HIGH + 1) * harmonic(LOW) - LOW)
        right = substitute(left, {LOW: N - HIGH, HIGH: N - LOW})
        return (left + right) / 2, N * ((N + 2) * log(N / 2 + 1) - N) / 2
    return N * (harmonic(LOW) + harmonic(N - HIGH)) / 2, N * log(N + 1) / 2


def _lower(subject: Subject) -> tuple[Time | None, Term | None, Term | None]:
    argument, problem = Argument(subject), subject.setting.problem
    for no_gaps in _no_gaps(argument):
        is_blind = parents.is_uniform(argument.reading)
        potential, least = _lower_potential(problem, is_blind=is_blind)
        with suppress(NoProof):
            lemmas = (_tangent_to_harmonic(),) if is_blind and problem == oneminmax else ()
            time = lower_bounds.slow_spread(
                Argument(subject, lemmas).reading, no_gaps, potential, least
            )
            return time, potential, _order(argument, time)
    return None, None, None


def _tangent_to_harmonic() -> Theorem:
    k = variable("k", "integer")
    given, tangent = (k >= 0, N >= 1), (k + 1) * log(N / 2 + 1) + k - N / 2
    convex = show(given, (k + 1) * log(k + 1) >= tangent)
    return show(given, (k + 1) * harmonic(k) >= tangent, (convex,))


def _explained(subject: Subject, error: NoProof) -> Bound:
    reason = cut_offs.without_a_chance(subject) or str(error)
    with suppress(NoProof, Inconclusive, OutOfTime), own_context(), time_limit(_SECONDS_TO_EXPLAIN):
        try:
            Argument(subject).favours()
        except Violated as found:
            solution = smallest(found.members, found.facts, found.solution)
            shown = replayed(
                found.members, found.facts, solution, subject.measure, "uniform"
            ).snapshot
            reason += f" (for n = {shown.n} and f1 in {list(shown.population.f1)})" * (
                "diversity" in reason
            )
    return without_proof(subject, reason, run_search.stagnating(subject))
