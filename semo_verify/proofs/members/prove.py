"""Proofs about a few members of any population, each with the checks that it proves something."""

from collections.abc import Mapping, Sequence
from typing import Any

import z3

from semo_verify._base.deadline import OutOfTime, time_limit
from semo_verify._base.errors import InputError
from semo_verify.claims.ledger import Evidence
from semo_verify.claims.options import by_depth
from semo_verify.claims.trial import Inconclusive, current_trial
from semo_verify.claims.watching import CONNECTIVES, unwatched
from semo_verify.model.populations.snapshot import Snapshot
from semo_verify.proofs.kernel.domains import is_met
from semo_verify.proofs.kernel.runs.scores import R1, R2
from semo_verify.proofs.kernel.solver import own_context
from semo_verify.proofs.kernel.terms import FALSE, TRUE, Term
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.members.formulas import written
from semo_verify.proofs.members.replay import (
    Replay,
    Solution,
    decide,
    replayed,
    small_solution,
    smallest,
)
from semo_verify.proofs.members.symbolic_population import SHAPES, SymbolicPopulation
from semo_verify.proofs.numbers.numerics import Numerics
from semo_verify.proofs.printing.evidence import record_proof
from semo_verify.proofs.runs.populations import in_every_population


@unwatched
def prove(
    population: SymbolicPopulation,
    premises: Mapping[str, Any],
    conclusion: Any,
    *,
    weakened: Mapping[str, Any],
    selector: object = "uniform",
    seconds: float | None = None,
) -> None:
    """Prove that the named premises imply the conclusion, for every n and every population.

    The premises must be satisfiable. `weakened` maps some of their names to a weaker premise (True
    drops it), and each such change must admit a counterexample. Every counterexample is replayed
    on the model, and shown under `selector`, before it counts. A time-out is inconclusive.
    """
    if not isinstance(population, SymbolicPopulation) or not isinstance(premises, Mapping):
        raise InputError("prove takes a SymbolicPopulation, a dict of premises, and a conclusion")
    if not weakened or not weakened.keys() <= premises.keys():
        raise InputError(f"`weakened` must name one or more of the premises {list(premises)}")
    weaker = [formula for formula in weakened.values() if formula is not True]
    if not all(map(z3.is_bool, [conclusion, *premises.values(), *weaker])):
        raise InputError(
            f"the premises and the conclusion must be z3 formulas, not Python values: {CONNECTIVES}"
        )
    attempt = _Attempt(population, selector, seconds or by_depth(20, 60, 600))
    assumed = {name: attempt.assumption(formula) for name, formula in premises.items()}
    changes = {name: attempt.assumption(formula) for name, formula in weakened.items()}
    wanted = population._read(conclusion)
    statement = formal = _statement(population, list(premises.values()), conclusion)
    with own_context():
        proof = attempt.proof(assumed, wanted, statement)
        for name, formula in changes.items():
            statement += attempt.weakening(name, [*(assumed | {name: formula}).values()], wanted)
    with own_context():
        record_proof(in_every_population(population._members, proof), statement, formal)
    population._release_size()


def _statement(population: SymbolicPopulation, premises: Sequence[Any], conclusion: Any) -> str:
    formulas = map(population._read, [*premises, conclusion])
    measure = population.measure
    if measure == "hvc" or any(x.variables & {R1, R2} for x in formulas):
        measure += " with a reference (r1, r2) below every member"
    conditions = ", ".join(written(premise, 1) for premise in premises)
    scope = f"for every n, {SHAPES[population.shape]}, {measure}"
    return f"{scope}: if {conditions}, then {written(conclusion)}"


class _Attempt:
    def __init__(self, population: SymbolicPopulation, selector: object, seconds: float) -> None:
        self.population, self.selector, self.seconds = population, selector, seconds
        self.members = population._members

    def assumption(self, formula: Any) -> Term:
        """A premise that is undefined excludes nothing."""
        return TRUE if formula is True else ~is_met(~self.population._read(formula))

    def proof(self, premises: Mapping[str, Term], conclusion: Term, statement: str) -> Theorem:
        facts = list(premises.values())
        outcome = self._decided(facts, is_met(conclusion), "the statement")
        if not isinstance(outcome, Theorem):
            facts.append(~is_met(conclusion))
            self._refute(
                self._replayed(facts, smallest(self.members, facts, outcome)), conclusion, statement
            )
        if self._example(facts, "the premises") is None:
            raise Inconclusive(f"the premises contradict each other: {', '.join(premises)}")
        return outcome  # type: ignore[return-value]

    def _refute(self, replay: Replay, conclusion: Term, statement: str) -> None:
        trial, points = current_trial(), replay.snapshot.population.points
        named = [
            f"{name} = {points[k]}"
            for name, k in replay.positions.items()
            if name not in ("first", "last")
        ]
        fault = "false" if Numerics(0).is_met(~conclusion, replay.values) else "undefined"
        with trial.search(Evidence("z3", statement, formal=statement)):
            trial.case = replay.snapshot
            where = f" for {', '.join(named)}" if named else ""
            raise AssertionError(f"the conclusion is {fault}{where}, as the model confirms")

    def weakening(self, name: str, premises: Sequence[Term], conclusion: Term) -> str:
        witness = self._example([*premises, ~is_met(conclusion)], f"the statement without {name!r}")
        if witness is None:
            raise Inconclusive(
                f"weakening {name!r} gives no counterexample; is the encoding right?"
            )
        points = ", ".join(map(str, witness.population.points))
        return f"; weakening '{name}' breaks it (n = {witness.n}, {witness.measure}, {{{points}}})"

    def _example(self, facts: Sequence[Term], what: str) -> Snapshot | None:
        """A real population that satisfies the facts, small if possible, if there is any."""
        found = small_solution(self.members, facts) or self._decided(facts, FALSE, what)
        return None if isinstance(found, Theorem) else self._replayed(facts, found).snapshot

    def _decided(self, premises: Sequence[Term], conclusion: Term, what: str) -> Theorem | Solution:
        try:
            with time_limit(self.seconds):
                return decide(self.members, premises, conclusion)
        except OutOfTime:
            raise Inconclusive(f"z3 gave up on {what} after {self.seconds:g} s") from None
        except NoProof as error:
            raise Inconclusive(f"{what} is out of reach: {error}") from None

    def _replayed(self, facts: Sequence[Term], solution: Solution) -> Replay:
        return replayed(self.members, facts, solution, self.population.measure, self.selector)
