"""The search for values at which a statement about numbers is false or undefined."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice, product
from typing import Any

from flint import arb, fmpq, fmpq_poly

from semo_verify._base.deadline import OutOfTime, seconds_left
from semo_verify.proofs.kernel.balls import Undecided, Undefined
from semo_verify.proofs.kernel.polynomials import fraction
from semo_verify.proofs.kernel.rules import Satisfiable, deduce
from semo_verify.proofs.kernel.statements import obligation
from semo_verify.proofs.kernel.terms import FALSE, Term, all_of, conjuncts, ordered, subterms
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.numbers.numerics import Numerics, Values, decided
from semo_verify.proofs.numbers.sampling import Sampler, rational_near
from semo_verify.proofs.numbers.shapes import COMPARISONS, functions, quotient
from semo_verify.proofs.printing.expressions import text
from semo_verify.proofs.prover.instances import definitions

_SMALL, _RANDOM = 40, 60
_WORK_IN_ALL, _WORK_EACH = 2500, 400
_MOST_MODELS = 6
_LONG_SUMS = 1000, 5000, 25_000
_LARGEST_SMALL_VALUE = 100


class Hunt:
    """All that has been tried on one statement. Its `effort` can be raised for a second run."""

    def __init__(self, premises: Sequence[Term], claim: Term) -> None:
        self.premises, self.claim = premises, claim
        self.variables = ordered(all_of([*premises, claim]).variables)
        self.sampler = Sampler(conjuncts(all_of(premises)), self.variables)
        self.passed: dict[tuple[Any, ...], Values] = {}
        self.undecided: list[Values] = []
        self._shortcuts: Mapping[Term, Term] = {}
        self._work = self._effort = 0
        self._least_work = 25

    def run(self, effort: int, shortcuts: Mapping[Term, Term] | None = None) -> Values | None:
        """A counterexample, as small as a search from it can make it. Stops at the time limit."""
        self._effort, self._work, self._shortcuts = effort, effort * _WORK_IN_ALL, shortcuts or {}
        found = None
        with suppress(OutOfTime):
            found = next(filter(self.fails, self._candidates()), None)
            for x in self.variables if found else ():
                found = self._towards_zero(found, x, self.fails)  # type: ignore[arg-type]
        return found

    @property
    def ties(self) -> list[Values]:
        """Small values at which no precision tells the two sides apart."""
        small = (
            at for at in self.undecided if all(abs(v) <= _LARGEST_SMALL_VALUE for v in at.values())
        )
        return list(islice(filter(self.is_tie, islice(small, 20)), 3))

    def fails(self, at: Values) -> bool:
        seconds_left()
        key = tuple(str(at[x]) for x in self.variables)
        if key in self.passed:
            return False
        try:
            truth = self._ask(lambda numerics: numerics.holds(self.claim, at))
            if truth is None and self.claim.op in ("==", "<=") and self.is_tie(at):
                truth = True
        except Undefined:
            return True
        if truth:
            self.passed[key] = at
        elif truth is None:
            self.undecided.append(at)
        return truth is False

    def is_tie(self, at: Values) -> bool:
        """Whether the two sides agree to thirty digits after the point."""

        def is_tiny(numerics: Numerics) -> bool:
            if not abs(self._margin(numerics, at)) < fmpq(1, 10**30):
                raise Undecided
            return True

        return bool(self._ask(is_tiny))

    def _ask(self, question: Callable[[Numerics], Any]) -> Any:
        def once() -> Any:
            allowed = max(min(self._work, self._effort * _WORK_EACH), self._least_work)
            numerics = Numerics(allowed, self._shortcuts)
            try:
                return question(numerics)
            finally:
                self._work -= allowed - numerics.work

        return decided(once)

    def _margin(self, numerics: Numerics, at: Values) -> Any:
        sides = self.claim.args[0].args if self.claim.op == "not" else self.claim.args
        return numerics.value(sides[1], at) - numerics.value(sides[0], at) if sides else fmpq(0)

    def _candidates(self) -> Iterator[Values]:
        sampler, effort = self.sampler, self._effort
        yield from sampler.small(_SMALL * effort)
        if not self.variables:
            return
        models = list(self._models())
        yield from filter(sampler.is_allowed, models)
        special = {
            x: _around([*(at[x] for at in models), *self._notable(x)], x) for x in self.variables
        }
        for base in [*self.passed.values(), *self.undecided, *models][:: 1 + len(self.passed) // 2]:
            yield from (
                at for x in special for v in special[x] for at in sampler.changed(base, x, v)
            )
        yield from sampler.random(_RANDOM * effort, special)
        for x in (x for x in self.variables if self.passed and functions(*self.premises)):
            yield self._towards_zero(min(self.passed.values(), key=_size), x, lambda at: True)
        for start in self._closest_calls(effort):
            yield from self._descent(start)
        if effort > 1 and self.claim.depth and self.passed:
            yield from self._with_long_sums(max(self.passed.values(), key=_size))

    def _with_long_sums(self, base: Values) -> Iterator[Values]:
        self._least_work = 3 * _LONG_SUMS[-1]
        for length, x in product(_LONG_SUMS, (x for x in self.variables if x.is_whole)):
            yield from self.sampler.changed(base, x, fmpq(length))

    def _models(self) -> Iterator[Values]:
        """Where z3, knowing little of the functions, sees the premises met or a part fail."""
        given, goal = obligation(self.premises, self.claim)
        parts = conjuncts(goal)[::-1][:_MOST_MODELS]
        for part in FALSE, *parts:
            atoms = [
                x for x in functions(part, *given) if not x.variables or x.op in ("floor", "if")
            ]
            try:
                deduce(given, part, list(definitions(atoms)), effort=min(self._effort, 3))
            except Satisfiable as found:
                values = {
                    x: fmpq(*found.values.get(x, 0).as_integer_ratio()) for x in self.variables
                }
                yield {x: fmpq(v.floor()) if x.is_whole else v for x, v in values.items()}
            except NoProof:
                pass

    def _notable(self, x: Term) -> Iterator[Any]:
        """The numbers in the statement, and the roots of its polynomials in x."""
        for y in subterms(self.claim, *self.premises):
            if y.op == "number" and y.value and abs(y.value) != 1:
                number = fmpq(*y.value.as_integer_ratio())
                yield from (abs(number), 1 / abs(number))
            elif y.variables == {x} and y.op in ("add", *COMPARISONS):
                with suppress(NoProof):
                    yield from _roots(y if y.op == "add" else y.args[0] - y.args[1], x)

    def _closest_calls(self, effort: int) -> list[Values]:
        if self.claim.op not in ("<", "<="):
            return []
        moderate = [at for at in self.passed.values() if _size(at) < 10**4]
        margins = [(self._rounded_margin(at), k) for k, at in enumerate(moderate[: 100 * effort])]
        close = [k for margin, k in sorted(margins) if margin > 0][: 1 + effort // 4]
        return [moderate[k] for k in dict.fromkeys([*close, *range(0, len(moderate), 30)][:effort])]

    def _rounded_margin(self, at: Values) -> float:
        with suppress(Undefined):
            if (margin := self._ask(lambda numerics: self._margin(numerics, at))) is not None:
                return float(arb(margin))
        return float("inf")

    def _descent(self, at: Values) -> Iterator[Values]:
        """Walk downhill in the margin, with steps that grow while they succeed."""
        margin = self._rounded_margin(at)
        steps = {x: fmpq(1, 1 if x.is_whole else 8) for x in at if isinstance(at[x], fmpq)}
        for _ in range(12 if self._effort == 1 else 60):
            for x, step in steps.items():
                moves = chain(*(self.sampler.changed(at, x, at[x] + s) for s in (step, -step)))
                lower = next((m for m in moves if self._rounded_margin(m) < margin), None)
                if lower is None:
                    steps[x] = max(step / 4, fmpq(x.is_whole))
                else:
                    at, margin, steps[x] = lower, self._rounded_margin(lower), step * 2
                    yield at

    def _towards_zero(self, at: Values, x: Term, is_kept: Callable[[Values], bool]) -> Values:
        """Bisect for the least size of x that is allowed, and that `is_kept` accepts."""
        if not isinstance(at[x], fmpq) or (
            abs(at[x]) < 1000 and not x.is_whole and is_kept == self.fails
        ):
            return at
        inner = fmpq(0)
        while abs(at[x] - inner) > (1 if x.is_whole or is_kept == self.fails else fmpq(1, 10**9)):
            middle = (at[x] + inner) / 2
            middle = fmpq(middle.floor()) if x.is_whole or abs(at[x] - inner) > 2 else middle
            moved = next(filter(is_kept, self.sampler.changed(at, x, middle)), None)
            at, inner = (at, middle) if moved is None else (moved, inner)
        return at

    def description(self) -> str:
        """What was truly tried."""
        cases = list(self.passed.values())
        ranges = ((x, sorted(rational_near(at[x]) for at in cases)) for x in self.variables)
        spans = [f"{text(x)} from {shown(v[0])} to {shown(v[-1])}" for x, v in ranges]
        count = f"{len(cases):,} case{'s' * (len(cases) != 1)}"
        return f"{count}, with {', '.join(spans)}" if spans else count


def shown(value: Any) -> str:
    """A short fraction as it is, and else six digits."""
    if isinstance(value, fmpq) and len(str(value)) <= 24:
        return str(fraction(value))
    return str(arb(value).str(6, radius=False))


def _size(at: Values) -> Any:
    return sum(abs(rational_near(value)) for value in at.values())


def _around(values: Iterable[Any], x: Term) -> list[Any]:
    steps = (0, 1, -1, 2) if x.is_whole else (0, fmpq(1, 10**6), fmpq(-1, 10**6))
    return list(
        dict.fromkeys((fmpq(v.floor()) if x.is_whole else v) + s for v in values for s in steps)
    )[:60]


def _roots(polynomial: Term, x: Term) -> Iterator[Any]:
    """The real parts of all roots: a pair near the axis marks a dip."""
    q = quotient(polynomial)
    for part in (q.above, q.below) if q.atoms == [x] else ():
        coefficients = {int(k): c for (k,), c in part.terms()}
        dense = fmpq_poly([coefficients.get(k, 0) for k in range(max(coefficients, default=0) + 1)])
        for factor, _ in dense.factor()[1] if dense.degree() > 0 else ():
            if factor.degree() == 1:
                yield -factor[0] / factor[1]
            elif factor.degree() <= 12:
                yield from (rational_near(root.real) for root, _ in factor.complex_roots())
