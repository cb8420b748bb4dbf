"""Show a goal with z3 from facts about its functions, giving it only those that it needs.

Whenever z3 offers a solution, a least set of facts is added that rules it out for those values of
the variables. So the problem stays small; and if no facts rule it out, failure is known at once.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import fmpq

from semo_verify.proofs.kernel import facts, rules
from semo_verify.proofs.kernel.balls import Undefined
from semo_verify.proofs.kernel.polynomials import fraction
from semo_verify.proofs.kernel.rules import Satisfiable, deduce, textbook
from semo_verify.proofs.kernel.terms import Term, all_of, equal, implies, log, variable
from semo_verify.proofs.kernel.theorem import Given, NoProof, Show, Theorem
from semo_verify.proofs.numbers.numerics import Numerics, Values, decided
from semo_verify.proofs.numbers.sampling import rational_near
from semo_verify.proofs.numbers.shapes import functions, live
from semo_verify.proofs.prover import instances
from semo_verify.proofs.prover.context import Context
from semo_verify.proofs.prover.normal_form import NormalForm
from semo_verify.proofs.prover.relevance import needed

_MOST_ROUNDS = 20
_MOST_TANGENT_POINTS = 10
_MOST_SMALL_CASE, _CASES_BEFORE_FACTS = 16, 3
_X = variable("x", "real")


def simply(context: Context, goal: Term) -> Theorem:
    """For side conditions, which are many and mostly plain."""
    if goal.op == "and" and goal.args:
        return deduce(context.given, goal, [context.side_condition(part) for part in goal.args])
    atoms, around = functions(goal), functions(*context.given)
    plain = [x for x in around if not x.variables or x.op in ("floor", "if")]
    known = list(instances.definitions(list(dict.fromkeys(atoms + plain)), pairs=False))
    try:
        return deduce(context.given, goal, known, effort=0.5)
    except NoProof:
        is_plain = all(not x.variables or x.op == "if" for x in atoms + around)
        if is_plain or len(atoms) > 4:
            raise
    return Algebra(context, goal).shown(thoroughly=len(atoms) < 3)


def plainly(context: Context, *known: Theorem) -> Show:
    """Answers a rule by the definitions of the functions, with no estimate and no tactic."""

    def show(given: Given, goal: Term) -> Theorem:
        within = context.search.under(given)
        if not within.is_plausible(goal):
            raise NoProof("it is false")
        return Algebra(within, goal, known).shown(thoroughly=False)

    return show


class Algebra:
    def __init__(self, context: Context, goal: Term, known: Sequence[Theorem] = ()) -> None:
        self.context, self.goal, self.known = context, goal, list(known)
        self.form = NormalForm(context)
        self.chosen: list[Theorem] = []
        self.pool: dict[Term, Theorem] = {}
        self._roots = [goal, *context.given, *map(_statement, known)]
        self._tangent_points = self._small_cases = 0

    def shown(self, *, thoroughly: bool) -> Theorem:
        self._atoms = self._live(self._roots)
        self.chosen += instances.definitions(
            [x for x in self._atoms if x.op in ("floor", "if")], pairs=False
        )
        roots = [x for x in self._atoms if x.op == "power" and x.args[1].op == "number"]
        self.chosen += [textbook(facts.power_is_positive, *x.args) for x in roots]
        self._later_stages = self._stages(thoroughly)
        typical = self.context.typical(all_of(self._roots).variables)
        for _ in range(_MOST_ROUNDS):
            try:
                return self._deduced()
            except Satisfiable as found:
                values = found.values
            # z3's solutions are corners, where facts help that help nowhere else.
            count = len(self.chosen)
            while typical and len(self.chosen) == count:
                at = typical.pop()
                is_out = self._extends(at) is not None or self._settles_case(at)
                if not (is_out or (thoroughly and self._refines(at))):
                    raise NoProof("the known facts do not suffice")
            broken = [x for x, value in values.items() if x.is_whole and value.denominator > 1]
            at = {x: fmpq(*v.as_integer_ratio()) for x, v in values.items() if x.op == "variable"}
            if len(self.chosen) > count:
                continue
            if not any(x in at for x in broken) and (self._settles_case(at) or self._extends(at)):
                continue
            if broken:
                self.chosen += [instances.gap_above(x - math.floor(values[x])) for x in broken]
            elif not (thoroughly and self._refines(at)):
                break
        raise NoProof("the known facts do not suffice")

    def _extends(self, at: Values) -> bool | None:
        """Choose facts that rule these values out. False if none are needed; None if none serve."""
        while (more := self._needed(at)) is None:
            if (stage := next(self._later_stages, None)) is None:
                return None
            self._offer(stage)
        self.chosen += more
        return bool(more)

    def _theorems(self) -> list[Theorem]:
        theorems = [*self.known, *self.chosen]
        seen = self._live([self.goal, *self.context.given, *map(_statement, theorems)])
        return theorems + [
            r for r in self.form.relations if set(live(r.conclusion.args[0])) & set(seen)
        ]

    def _deduced(self) -> Theorem:
        theorems = self._theorems()
        constants = self._constants([self.goal, *self.context.given, *map(_statement, theorems)])
        return deduce(
            self.context.given, self.goal, [*theorems, *constants.values()], self.form.equations
        )

    def _constants(self, formulas: Iterable[Term]) -> dict[Term, Theorem]:
        atoms = (x for x in live(*map(self.form.rewritten, formulas)) if not x.variables)
        return {x: value for x in atoms if (value := instances.enclosure(x))}

    def _needed(self, at: Values) -> list[Theorem] | None:
        offered = [
            (self.form.rewritten(s), t) for s, t in self.pool.items() if t not in self.chosen
        ]
        offered.sort(key=lambda pair: _complexity(pair[0], self._atoms))
        fixed = [~self.goal, *self.context.given, *map(_statement, self._theorems())]
        enclosures = self._constants([*fixed, *self.pool])
        fixed = [*map(self.form.rewritten, fixed), *(t.conclusion for t in enclosures.values())]
        related = functions(*(relation.conclusion for relation in self.form.relations))
        numbers = {
            x: _middle(enclosures[x])
            for x in enclosures
            if x not in related and enclosures[x].conclusion.op == "and"
        }
        values = dict.fromkeys(all_of([*fixed, *self.pool]).variables, fmpq(1)) | at | numbers
        places = needed(
            fixed,
            [s for s, _ in offered],
            {x: rational_near(v) for x, v in values.items()},
            has_roots=bool(related),
        )
        return None if places is None else [offered[k][1] for k in places]

    def _live(self, formulas: Iterable[Term]) -> list[Term]:
        return live(*self.form.of(*formulas))

    def _stages(self, thoroughly: bool) -> Iterator[Iterable[Theorem]]:
        written = functions(*self._roots)
        lemmas = list(
            instances.of_lemmas(self.context.search.lemmas, [*written, *self._live(self._roots)])
        )
        roots = [*self._roots, *(lemma.conclusion for lemma in lemmas)]
        atoms = self._live(roots)
        yield [
            *lemmas,
            *instances.definitions([*atoms, *(x for x in written if x.op == "binomial")]),
        ]
        if thoroughly:
            hidden = [
                x
                for x in functions(*roots)
                if x.op == "binomial" or (x.op == "log" and self._is_live(x.args[0], atoms))
            ]
            hidden += [x.args[0] for x in atoms if x.op == "log" and x.args[0].op == "factorial"]
            hidden += [x for x in written if x.op == "power" and self._is_live(x, atoms)]
            hidden += [
                log(x.args[0])
                for x in written
                if x.op == "power" and self._is_live(x.args[0], atoms)
            ]
            goal = self.form.rewritten(self.goal)
            yield instances.estimates(list(dict.fromkeys(atoms + hidden)), written)
            yield instances.comparisons(atoms, goal)
            more = self._live([*roots, *self.pool])
            yield [*instances.definitions(more), *instances.estimates(more, written)]
            yield instances.comparisons(more, goal)

    def _is_live(self, x: Term, atoms: Sequence[Term]) -> bool:
        return all(y in atoms or not y.variables for y in self._live([x]))

    def _offer(self, theorems: Iterable[Theorem]) -> None:
        for theorem in theorems:
            if (statement := _statement(theorem)) not in self.pool and all(
                map(self.context.may_hold, theorem.premises)
            ):
                with suppress(NoProof):
                    self.form.of(statement)
                    self.pool[statement] = theorem

    def _settles_case(self, at: Values) -> bool:
        """A small value of the only variable is quickest ruled out by computing that case."""
        (x, value), *others = at.items() or [(_X, fmpq(0))]
        if (
            others
            or not x.is_whole
            or abs(value) > _MOST_SMALL_CASE
            or x not in self.goal.variables
            or equal(x, fraction(value)) in self.context.given
        ):
            return False
        if (self._small_cases >= _CASES_BEFORE_FACTS and self._extends(at)) or not self._atoms:
            return bool(self._atoms)
        self._small_cases += 1
        with suppress(NoProof):
            case = self.context.assuming(equal(x, fraction(value)))
            self.chosen.append(Algebra(case, self.goal).shown(thoroughly=False))
            return True
        return False

    def _refines(self, at: Values) -> bool:
        """Rule these values out by tangents that touch there."""
        self._tangent_points += 1
        atoms = [x for x in self._live([*self._roots, *self.pool]) if x.variables]
        arguments = [x.args[0] if x.op == "log" else x for x in atoms if x.op in ("log", "power")]
        for digits in (1, 2, 4) if self._tangent_points <= _MOST_TANGENT_POINTS else ():
            self._offer(t for x in arguments for t in _tangents(x, at, digits))
            if self._extends(at):
                return True
        return False


def _statement(theorem: Theorem) -> Term:
    return implies(all_of(theorem.premises), theorem.conclusion)


def _middle(enclosure: Theorem) -> Any:
    (low, _), (_, high) = (bound.args for bound in enclosure.conclusion.args)
    return fmpq(*((low + high) / 2).value.as_integer_ratio())


def _complexity(statement: Term, atoms: Sequence[Term]) -> tuple[int, int]:
    """A fact is better if it brings in fewer new functions, and speaks of fewer in all."""
    own = [x for x in live(statement) if x.variables]
    return sum(x not in atoms for x in own), len(own)


def _tangents(x: Term, at: Values, digits: int) -> list[Theorem]:
    """Bounds on log x that are tight near the value of x."""
    with suppress(Undefined):
        value = decided(lambda: rational_near(Numerics(100).value(x, at)))
        if value is not None and fmpq(1, 10**20) < value < 10**20:
            unit = Fraction(10) ** (math.floor(math.log10(float(value))) + 1 - digits)
            below = fraction(value) // unit * unit
            return [
                rules.instance(t, {_X: x}) for c in (below, below + unit) for t in _tangents_at(c)
            ]
    return []


@lru_cache(maxsize=1024)
def _tangents_at(c: Fraction) -> list[Theorem]:
    if c == 1:
        return []
    enclosure = rules.evaluate(log(c), 20)
    (low, _), (_, high) = (bound.args for bound in enclosure.conclusion.args)
    known = [textbook(facts.log_is_concave, *pair) for pair in ((c, _X), (_X, c))]
    above = (log(_X) >= low + 1 - c / _X) & implies(c <= _X, log(_X) >= low)
    return [
        deduce((_X > 0,), bound, [enclosure, *known])
        for bound in (above, log(_X) <= high + _X / c - 1)
    ]
