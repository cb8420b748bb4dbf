"""Steps of a proof, written in sympy: searched for a counterexample, and proved where possible."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NoReturn

import sympy
from flint import fmpq

from semo_verify._base.deadline import OutOfTime, time_limit
from semo_verify._base.errors import InputError, one_of
from semo_verify.claims.ledger import Evidence
from semo_verify.claims.options import by_depth
from semo_verify.claims.trial import Inconclusive, current_trial
from semo_verify.claims.watching import unwatched
from semo_verify.proofs.kernel.balls import Undefined
from semo_verify.proofs.kernel.from_sympy import Reader
from semo_verify.proofs.kernel.polynomials import fraction
from semo_verify.proofs.kernel.solver import own_context
from semo_verify.proofs.kernel.statements import Established, establish, obligation, unknown_parts
from semo_verify.proofs.kernel.terms import Term, all_of, conjuncts, substitute, subterms, term
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.numbers.counterexamples import Hunt, shown
from semo_verify.proofs.numbers.numerics import Numerics, Values, decided
from semo_verify.proofs.numbers.rewrites import refuse_doubtful
from semo_verify.proofs.printing.evidence import record_proof
from semo_verify.proofs.printing.expressions import sentence, text
from semo_verify.proofs.printing.ranges import unambiguous
from semo_verify.proofs.prover.tactics import closed_forms, find_proof

_RELATIONS = "==", "<=", "<", ">=", ">", "!="
_SEARCH_SECONDS = 5


@dataclass(frozen=True)
class Step:
    """A step that has been checked. As a premise, it helps only if it was proved."""

    statement: Any
    premises: Sequence[Any]
    proof: Established | None

    @property
    def is_proved(self) -> bool:
        return self.proof is not None


def lemmas_of(steps: Sequence[Step]) -> tuple[Theorem, ...]:
    """A step that was not proved keeps the claim from being so, wherever it was made."""
    evidence = current_trial().evidence
    for step in steps:
        if not step.is_proved and all(known.is_proof is not False for known in evidence):
            evidence.append(Evidence("sampled", f"a premise with no proof: {step.statement}"))
    return tuple(step.proof.theorem for step in steps if step.proof)


def proof_seconds() -> float:
    return by_depth(10, 15, 120)


@unwatched
def prove_step(label: str, left: Any, relation: str, right: Any, *premises: Any) -> Step:
    """Show `left relation right` wherever the premises hold, and return it for use as a premise.

    `relation` is "==", "<=", "<", ">=", ">" or "!=". Both sides must be defined wherever the
    premises are met. The step is searched for a counterexample, and then proved by the kernel.
    If no proof is found within the time limit, it only holds.

    >>> n = sympy.Symbol("n", integer=True)
    >>> prove_step("Bernoulli", 2**n, ">=", n + 1, n >= 0).is_proved
    True
    """
    relation = one_of("relation", relation, _RELATIONS)
    sides = exact(left), exact(right)
    own = [_premise(premise) for premise in premises if not isinstance(premise, Step)]
    reader = Reader()
    first, second = map(reader.term, sides)
    claim = reader.formula(statement := sympy.Rel(*sides, relation, evaluate=False))
    stated = list(map(reader.formula, own))
    check = _Check(label, [*reader.declared(), *stated], (first, relation, second), claim)
    lemmas = lemmas_of([premise for premise in premises if isinstance(premise, Step)])
    with own_context():
        refuse_doubtful([statement, *own], reader, check.premises)
        return Step(statement, own, check.run(lemmas))


def exact(expression: Any) -> Any:
    """A number or a formula in sympy, with no float in it."""
    try:
        expression = sympy.sympify(expression, strict=True)
    except sympy.SympifyError:
        expression = str(expression)
    if not isinstance(expression, sympy.Expr):
        raise InputError(f"{expression!r} is no sympy expression for a number")
    return _without_floats(expression)


def _premise(premise: Any) -> Any:
    if isinstance(premise, bool):
        raise InputError(
            f"a premise is Python's {premise}, not a formula: for == and != write sympy's Eq and "
            "Ne, and for `not` write Not"
        )
    if not isinstance(premise, sympy.logic.boolalg.Boolean) or isinstance(premise, sympy.Expr):
        raise InputError(f"a premise is a sympy formula such as n >= 1, or a step; not {premise!r}")
    return _without_floats(premise)


def _without_floats(expression: Any) -> Any:
    if expression.has(sympy.Float):
        raise InputError(f"{expression} contains a float; use sympy.Rational")
    return expression


class _Check:
    def __init__(
        self, label: str, premises: list[Term], sides: tuple[Term, str, Term], claim: Term
    ) -> None:
        self.label, self.sides, self.claim = label, sides, claim
        self.premises = conjuncts(all_of(premises))
        self.hunt = Hunt(self.premises, claim)

    def statement(self, premises: Sequence[Term], claim: Term) -> str:
        variables = all_of([*premises, claim]).variables
        plain = tuple(premise for premise in premises if premise.is_total and not premise.depth)
        left, right = (text(unambiguous(plain, side)) for side in self.sides[::2])
        written = f"{left} {self.sides[1]} {right}"
        premises = [unambiguous(plain, premise) for premise in premises]
        return f"{self.label}: {sentence(premises, written, variables)}"

    def run(self, lemmas: Sequence[Theorem]) -> Established | None:
        self._search(by_depth(1, 1, 10))
        proof, reason = self._proof(lemmas)
        if proof is None or not (self.hunt.passed or self.hunt.undecided):
            self._search(by_depth(5, 10, 100))
        if not (self.hunt.passed or self.hunt.undecided):
            raise Inconclusive(f"no values were found that meet the premises of: {self.label}")
        if proof is None:
            self._record_search(reason)
        else:
            statement = self.statement(proof.premises, proof.claim)
            formal = statement.removeprefix(f"{self.label}: ")
            record_proof(proof, statement, formal, is_general=bool(self.hunt.variables))
        return proof

    def _proof(self, lemmas: Sequence[Theorem]) -> tuple[Established | None, str]:
        if unknown := unknown_parts(all_of([*self.premises, self.claim])):
            return None, f"the kernel does not know {text(unknown[0])}"
        try:
            with time_limit(proof_seconds()):
                return establish(self.premises, self.claim, partial(find_proof, lemmas=lemmas)), ""
        except NoProof:
            return None, "no proof was found"
        except OutOfTime:
            return None, f"no proof was found in {proof_seconds():g} s"

    @cached_property
    def _closed_forms(self) -> dict[Term, Term]:
        """They take the search to where sums are too long to write out."""
        with suppress(NoProof, OutOfTime), time_limit(_SEARCH_SECONDS):
            return closed_forms(obligation(self.premises, self.claim)[0], self.claim)
        return {}

    def _search(self, effort: int) -> None:
        shortcuts = self._closed_forms
        with time_limit(_SEARCH_SECONDS * by_depth(1, 1, 10)):
            found = self.hunt.run(effort, shortcuts)
        if found is not None:
            self._refute(found, self._failure(found, shortcuts))

    def _record_search(self, reason: str) -> None:
        ties: list[Values] = []
        with suppress(OutOfTime), time_limit(_SEARCH_SECONDS):
            ties = self.hunt.ties
        for at in filter(self._is_false_at, ties):
            self._refute(at, f"the two sides are equal, so {self.sides[1]} is false")
        if ties or not self.hunt.passed:
            raise Inconclusive(f"{self.label}: {reason}, and ball arithmetic cannot decide it")
        statement, tried = self.statement(self.premises, self.claim), self.hunt.description()
        formal = statement.removeprefix(f"{self.label}: ")
        current_trial().evidence.append(
            Evidence("sampled", f"{statement}; {reason}; true in {tried}", formal=formal)
        )

    def _is_false_at(self, at: Values) -> bool:
        if not all(isinstance(value, fmpq) for value in at.values()):
            return False
        there = substitute(self.claim, {x: term(fraction(value)) for x, value in at.items()})
        with suppress(NoProof, OutOfTime), time_limit(1):
            return bool(establish([], ~there, find_proof))
        return False

    def _failure(self, at: Values, shortcuts: dict[Term, Term]) -> str:
        left, relation, right = self.sides
        values = []
        for side in left, right:
            try:
                values.append(decided(partial(Numerics(10**6, shortcuts).value, side, at)))
            except Undefined:
                return f"{text(_undefined_part(side, at))} is undefined"
        a, b = ("its side" if value is None else shown(value) for value in values)
        gap = (
            f" (they differ by {shown(abs(values[0] - values[1]))})"
            if a == b and relation not in ("<", ">", "!=")
            else ""
        )
        return f"{a} {relation} {b} is false{gap}"

    def _refute(self, at: Values, failure: str) -> NoReturn:
        trial, statement = current_trial(), self.statement(self.premises, self.claim)
        formal = statement.removeprefix(f"{self.label}: ")
        with trial.search(Evidence("sampled", statement, formal=formal)):
            values = (
                f"{text(x)} = {str(at[x]) if isinstance(at[x], fmpq) else shown(at[x])}"
                for x in self.hunt.variables
            )
            trial.case = ", ".join(values) or self.label
            raise AssertionError(f"{self.label}: {failure}")


def _undefined_part(side: Term, at: Values) -> Term:
    for part in subterms(side):
        if part.op not in ("<", "<=", "==", "and", "or", "not"):
            try:
                decided(partial(Numerics(10**6, {}).value, part, at))
            except Undefined:
                return part
    return side
