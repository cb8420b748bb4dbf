"""Runtime theorems for every n, one step at a time."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from semo_verify._base.errors import InputError, one_of
from semo_verify.claims.ledger import Evidence
from semo_verify.claims.trial import Inconclusive, current_trial
from semo_verify.claims.watching import unwatched
from semo_verify.model.parts.measures import HvcFamily, Hypervolume
from semo_verify.model.parts.mutation import Mutation
from semo_verify.proofs.kernel.domains import is_met
from semo_verify.proofs.kernel.from_sympy import Reader
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.scores import R1, R2
from semo_verify.proofs.kernel.runs.selection import MU
from semo_verify.proofs.kernel.statements import unknown_parts
from semo_verify.proofs.kernel.terms import TRUE, ZERO, Term, substitute
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.members.formulas import written
from semo_verify.proofs.members.neighbourhoods import Members, any_score
from semo_verify.proofs.members.replay import replayed, smallest
from semo_verify.proofs.members.symbolic_population import SymbolicPopulation
from semo_verify.proofs.numbers.rewrites import is_shown, refuse_doubtful
from semo_verify.proofs.numbers.steps import Step, exact, lemmas_of
from semo_verify.proofs.printing.evidence import record_proof
from semo_verify.proofs.printing.expressions import text, to_sympy
from semo_verify.proofs.printing.ranges import unambiguous
from semo_verify.proofs.runs import phases, run_search
from semo_verify.proofs.runs.arguments import Argument
from semo_verify.proofs.runs.gaps.statements import (
    GAP,
    NO_CENTRAL_GAP,
    WAIT,
    check_at_extremes,
    figure_text,
)
from semo_verify.proofs.runs.lemmas.line import J
from semo_verify.proofs.runs.lemmas.named_members import SUBJECT
from semo_verify.proofs.runs.lower_bounds import slow_spread
from semo_verify.proofs.runs.naming import check_unchanged, sizes_text, title, under
from semo_verify.proofs.runs.premises import Violated, within_a_rules_time
from semo_verify.proofs.runs.statements import (
    APPROACH,
    HIGH,
    LOW,
    RANKS,
    SPREAD,
    WHOLE,
    P,
    time_text,
)
from semo_verify.proofs.runs.subject import ANY, LINES, subject_of

_IN_RUNS = "throughout a run, with the members off the front left out, "


@dataclass(frozen=True, repr=False)
class Finding:
    """What a rule has shown. As the premise of another, it helps only if it was proved."""

    statement: str
    _kind: str
    _formula: Term | None
    _proof: Any

    @property
    def is_proved(self) -> bool:
        return self._proof is not None

    @property
    def bound(self) -> Any:
        """In sympy, with plain symbols."""
        return None if self._formula is None else to_sympy(self._formula)

    def __repr__(self) -> str:
        return f"<{'proved' if self.is_proved else 'not proved'}: {self.statement}>"


class SymbolicSetting:
    """A setting for every n from `from_n` on. Each method derives one step in the kernel.

    The measure may also be `every_hvc(...)`, "favouring" for any that favours diversity, or "any".
    The selector may also be "ranking" for any that gives rank i a chance r_i, or "any". Formulas
    are sympy's, and their symbols are known by name. `using` has steps that may help the prover.

    Each result is also searched for a counterexample. If there is none, but no proof either, the
    claim is inconclusive; unless it is not `strict`, and then only holds.

    >>> from sympy import Rational
    >>> SymbolicSetting("semo", "lotz", selector="exponential").p_good(Rational(1, 8))
    <proved: in every population on the front that does not cover it, p_good >= 1/8>
    """

    def __init__(
        self,
        algorithm: str,
        problem: object,
        *,
        selector: object = "uniform",
        measure: object = "hvc",
        equal: str = "replace",
        mutation: Mutation | None = None,
        from_n: int = 1,
        using: Sequence[Step] = (),
        strict: bool = True,
    ) -> None:
        self._subject = subject_of(algorithm, problem, selector, measure, equal, mutation, from_n)
        if self._subject.setting.problem not in LINES:
            raise InputError(f"the rules about runs know oneminmax and lotz, but not {problem}")
        self._using, self._strict = tuple(using), strict
        self._argument = Argument(self._subject, lemmas_of(self._using))

    def __str__(self) -> str:
        return f"{title(self._subject)}, {sizes_text(self._subject)}"

    @unwatched
    def favours_diversity(self) -> Finding:
        """Definition 4.2 on the front. A counterexample may have any n up to 100,000."""

        def prove(argument: Argument) -> Any:
            try:
                return argument.favours()
            except Violated as found:
                solution = smallest(found.members, found.facts, found.solution)
                measure = self._subject.measure
                replay = replayed(
                    found.members,
                    found.facts,
                    solution,
                    measure,
                    "uniform",
                    self._subject.setting.problem,
                )
                with current_trial().search(Evidence("z3", f"{self}: {statement}")):
                    run_search.tried([replay.snapshot], run_search.check_favouring)
                raise

        statement = under(self._subject) + (
            "on the front, apart from 0^n and 1^n, every bad member scores less than every good one"
        )
        search = partial(run_search.snapshots, self._subject), run_search.check_favouring
        return self._settle("favouring", lambda _: statement, None, prove, *search)

    @unwatched
    def invariant(self, holds: Callable[[Any], Any]) -> Finding:
        """`holds(x)`, a z3 formula in `x.f1`, `x.to_left` and `x.to_right`, is always true of every
        member on the front. The last two are the distances to its neighbours there, or 0.
        """
        population = SymbolicPopulation._over(Members("front", any_score))
        stated = holds(population.member(SUBJECT.name))
        formula = population._read(stated)
        statement = f"{_IN_RUNS}every member x has {written(stated)}"
        return self._settle(
            "invariant", lambda _: statement, formula, lambda a: a.invariant(formula)
        )

    @unwatched
    def p_good(
        self,
        at_least: Any = None,
        *,
        invariants: Sequence[Finding] = (),
        where: Callable[[SymbolicPopulation], Any] | None = None,
        jumps: bool = False,
    ) -> Finding:
        """Count ranks: until the front is covered, p_good is `at_least` a formula in n and mu.

        Without one, a positive bound is looked for. It is about all populations, reachable or not;
        `invariants` and `where(population)` restrict them.
        With `jumps`, 0^n and 1^n also count while the point two steps from them is missing.
        """
        bound = None if at_least is None else _read(at_least, N, MU, *RANKS)
        members, condition, restriction = Members("front", any_score), TRUE, ""
        with suppress(NoProof):
            members = Members("front", self._argument.reading.scoring)
        if where is not None:
            population = SymbolicPopulation._over(members)
            stated = where(population)
            condition, restriction = (
                ~is_met(~population._read(stated)),
                f" and if {under(self._subject)}{written(stated)},",
            )
        if condition.variables & {R1, R2} and not isinstance(
            self._subject.measure, Hypervolume | HvcFamily
        ):
            raise InputError("`where` speaks of r1 or r2, but only HVC has a reference point")
        formulas = [_of_kind(x, "invariant")._formula for x in invariants]
        kept = "".join(f" in which {x.statement.removeprefix(_IN_RUNS)}," for x in invariants)

        def statement(theorem: Any) -> str:
            least = theorem.bound if theorem else bound
            size = "> 0" if least is None else f">= {text(least)}"
            name = "p_good, with jumps from the extremes," if jumps else "p_good"
            scope = "in every population on the front that does not cover it"
            return f"{scope},{kept}{restriction} {name} {size}"

        def prove(argument: Argument) -> Any:
            known = [_proved(x) for x in invariants]
            return argument.chance(
                bound, names=[*members.named], where=condition, invariants=known, jumps=jumps
            )

        def cases(thoroughly: bool) -> Iterable[Any]:
            every = run_search.snapshots(self._subject, thoroughly)
            return (s for s in every if run_search.meets(s, members, condition, formulas))  # type: ignore[arg-type]

        return self._settle(
            "chance",
            statement,
            bound,
            prove,
            cases,
            partial(run_search.check_chance, bound=bound, jumps=jumps),
        )

    def assume_p_good(self) -> Finding:
        """Suppose that p_good is always at least the symbol `p_good`. What follows says so."""
        return Finding("p_good is assumed", "chance", P, self._argument.assumed())

    @unwatched
    def approach(self, at_most: Any, *, flip: Any = None) -> Finding:
        """Additive drift in the greatest f1 + f2: the expected time to reach the front.

        `flip` is a lower bound on the chance that one given bit flips alone. It helps the prover.
        """
        bound, least = _read(at_most, N), None if flip is None else _read(flip, N)
        return self._time(APPROACH, bound, lambda a: a.approach(bound, least))

    @unwatched
    def spread(
        self, p_good: Finding, *, weight: Any, total: Any, jump: Any = 0, flip: Any = None
    ) -> Finding:
        """Additive drift in the weight of the missing points: they take `total` / p_good to fill.

        A good neighbour must create the point with f1 = j with a chance of at least 1 / `weight`.
        If p_good counts jumps, each must have a chance of at least 1 / `jump`. `total` is at least
        the sum of all the weights and of both jumps'. `flip` is as for `approach`.
        """
        parts = (
            _read(weight, N, J),
            _read(total, N),
            _read(jump, N),
            None if flip is None else _read(flip, N),
        )
        least = _of_kind(p_good, "chance")._formula
        bound = None if least is None else parts[1] / substitute(least, {MU: N})
        return self._time(
            SPREAD, bound, lambda a: phases.spread(a.guarded(), _proved(p_good), *parts)
        )

    @unwatched
    def in_sequence(self, approach: Finding | None, spread: Finding) -> Finding:
        """Phases in sequence: the expected time to cover the front. OneMinMax needs no approach."""
        first = ZERO if approach is None else _of_kind(approach, APPROACH)._formula
        second = _of_kind(spread, SPREAD)._formula

        def prove(argument: Argument) -> Any:
            before = (
                phases.approach(argument.reading, ZERO) if approach is None else _proved(approach)
            )
            return phases.in_sequence(argument.reading, before, _proved(spread))

        total = None if first is None or second is None else first + second
        start = max((x._proof.from_n for x in (approach, spread) if x and x.is_proved), default=1)
        return self._time(WHOLE, total, prove, from_n=start)

    @unwatched
    def lower_bound(self, no_gaps: Finding, *, potential: Any, at_least: Any) -> Finding:
        """Additive drift, for an interval from f1 = `low` to `high` that grows at its ends.

        The `potential` must fall by at most 1 a step on average, end at 0 or below, and be
        `at_least` the bound for any single point.
        """
        _of_kind(no_gaps, "invariant")
        parts = _read(potential, N, LOW, HIGH), _read(at_least, N)
        return self._time(
            WHOLE,
            parts[1],
            lambda a: slow_spread(a.guarded(), _proved(no_gaps), *parts),
            is_upper=False,
        )

    @unwatched
    def order(self, time: Finding, growth: Any) -> Finding:
        """A constant times `growth` bounds the time too, from some n on: its O, or its Omega."""
        shape, kind = _read(growth, N, P), _of_kind(time, APPROACH, SPREAD, WHOLE, "lower")._kind

        def statement(theorem: Any) -> str:
            order = f"{'Omega' if kind == 'lower' else 'O'}({text(shape)})"
            return f"{time_text(theorem)}, which is {order}" if theorem else f"the time is {order}"

        return self._settle(kind, statement, None, lambda a: a.order(_proved(time), shape))

    @unwatched
    def stagnates(self) -> Finding:
        """A closed population: with a chance of at least 2^-n, the front is never covered."""
        statement = "a run that starts at 0^n, as one in 2^n does, stays for ever at f1 = 0 and 1"
        return self._settle("stagnation", lambda _: statement, None, Argument.stagnates)

    @unwatched
    def find_extremes(self, at_most: Any) -> Finding:
        """Additive drift: the expected time until 0^n and 1^n are both present.

        This and the next two are for the modified GSEMO on LOTZ with `from_n` >= 16, if only the
        ends breed and p_good is at least 1/2 while an extreme is missing.
        """
        return self._at_extremes(WAIT, _read(at_most, N))

    @unwatched
    def chance_at_extremes(self, event: str, *, at_most: Any) -> Finding:
        """Optional stopping: the chance of an event in the first population with both extremes.

        The event is "gap", or "no central gap" for none from n/4 to 3n/4.
        """
        return self._at_extremes(one_of("event", event, (GAP, NO_CENTRAL_GAP)), _read(at_most, N))

    @unwatched
    def fill_gaps(self, at_least: Any) -> Finding:
        """Additive drift: the expected time to cover the front, since a central gap may remain."""
        bound = _read(at_least, N)
        return self._time(WHOLE, bound, lambda a: a.gaps.time(bound), is_upper=False)

    def _at_extremes(self, figure: str, bound: Term) -> Finding:
        def statement(found: Any) -> str:
            return figure_text(found.figure, found.bound) if found else figure_text(figure, bound)

        return self._settle(
            "extremes",
            statement,
            bound,
            lambda a: a.gaps.at_extremes(figure, bound),
            partial(run_search.timed_settings, self._subject, self._subject.from_n),
            partial(check_at_extremes, figure=figure, bound=bound),
        )

    def _time(
        self,
        phase: str,
        bound: Term | None,
        prove: Callable[[Argument], Any],
        *,
        is_upper: bool = True,
        from_n: int = 1,
    ) -> Finding:
        start = max(from_n, self._subject.from_n)
        later = f"for n >= {start}, " if start > self._subject.from_n else ""

        def statement(theorem: Any) -> str:
            if theorem or bound is None:
                return time_text(theorem) if theorem else f"the expected time to {phase} is finite"
            side = "most" if is_upper else "least"
            return f"{later}the expected time to {phase} is at {side} {text(bound)}"

        kind = phase if is_upper else "lower"
        if bound is None or (P in bound.variables and self._subject.selector != ANY):
            return self._settle(kind, statement, bound, prove)
        cases = partial(run_search.timed_settings, self._subject, start)
        return self._settle(
            kind,
            statement,
            bound,
            prove,
            cases,
            partial(run_search.check_time, phase=phase, bound=bound, is_upper=is_upper),
        )

    def _settle(
        self,
        kind: str,
        statement: Callable[[Any], str],
        formula: Term | None,
        prove: Callable[[Argument], Any],
        cases: Callable[[bool], Iterable[Any]] = lambda thoroughly: (),
        check: Callable[[Any], None] | None = None,
    ) -> Finding:
        theorem, reason, trial = None, "", current_trial()
        lemmas_of(self._using)  # Many claims may share this setting.
        check_unchanged(self._subject)
        try:
            with within_a_rules_time():
                theorem = prove(self._argument)
        except NoProof as error:
            reason = str(error)
        scope = f"{self}: {statement(theorem)}"
        with trial.search(Evidence("exact", scope), is_evidence=False):
            count = run_search.tried(cases(theorem is None), check)
        if check and not count and kind == "chance":
            with trial.search(Evidence("exact", scope), is_evidence=False):
                if not run_search.tried(cases(True), check):
                    raise Inconclusive(f"no small population meets the premises of: {scope}")
        if theorem is not None:
            record_proof(theorem.theorem, scope, scope.removeprefix(title(self._subject)))
        elif self._strict:
            raise Inconclusive(f"no proof, since {reason}. It was to show: {scope}")
        else:
            tried = f"true in {count:,} small cases" if count else "not searched"
            trial.evidence.append(
                Evidence("example", f"{scope}; {tried}; no proof, since {reason}")
            )
        return Finding(statement(theorem), kind, getattr(theorem, "bound", formula), theorem)


def _read(formula: Any, *allowed: Term) -> Term:
    expression, reader = exact(formula), Reader()
    names = {x.value[0]: x for x in allowed}
    if strangers := sorted({str(symbol) for symbol in expression.free_symbols} - names.keys()):
        raise InputError(f"{expression} may use {', '.join(names)}, but not {', '.join(strangers)}")
    reader.variables = {symbol: names[str(symbol)] for symbol in expression.free_symbols}
    read = reader.term(expression)
    if unknown := unknown_parts(read):
        raise InputError(f"the kernel does not know {text(unknown[0])}")
    if not read.variables <= {N, MU, P, *RANKS}:
        return read  # A weight or a potential is no part of what is stated.
    sizes = N >= 1, MU >= 1
    refuse_doubtful([expression], reader, sizes)
    for fact in reader.declared():
        if fact.variables <= {N, MU} and not is_shown(sizes, fact):
            raise InputError(
                f"{expression} has a symbol that is declared to meet {text(fact)}, which sympy may "
                "have used to simplify it: n and mu stand for all whole numbers from 1 on"
            )
    return unambiguous(sizes, read)


def _of_kind(finding: Finding, *kinds: str) -> Finding:
    if not isinstance(finding, Finding) or finding._kind not in kinds:
        raise InputError(f"this rule needs another kind of premise than {finding!r}")
    return finding


def _proved(finding: Finding) -> Any:
    if finding._proof is None:
        raise NoProof("one of its premises was only searched")
    return finding._proof
