"""Proofs for every n with z3, each with the checks that it proves something."""

from collections.abc import Mapping
from typing import Any

import z3

from semo_verify._base.errors import InputError
from semo_verify.claims.ledger import Evidence
from semo_verify.claims.options import by_depth
from semo_verify.claims.trial import Inconclusive, current_trial
from semo_verify.model.snapshot import Snapshot
from semo_verify.proofs.symbolic_population import SHAPES, SymbolicPopulation
from semo_verify.proofs.z3_calls import save_obligation, solve, with_named_factors

_SMALL_SIZES = range(1, 13)
_MOST_REPLAYED_BITS = 10_000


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
    if not weakened or not weakened.keys() <= premises.keys():
        raise InputError(f"`weakened` must name one or more of the premises {list(premises)}")
    if not z3.is_bool(conclusion) or not all(map(z3.is_bool, premises.values())):
        raise InputError("the premises and the conclusion must be z3 formulas, not Python values")
    trial = current_trial()
    prover = _Prover(population, selector, seconds or by_depth(20, 60, 600))
    scope = f"every n, {SHAPES[population.shape]}, {population.measure}: {', '.join(premises)}"
    if prover.example(list(premises.values()), "the premises") is None:
        raise Inconclusive(f"the premises contradict each other: {', '.join(premises)}")
    denial = z3.Not(conclusion)
    if witness := prover.counterexample([*premises.values(), denial]):
        with trial.search(Evidence("z3", scope)):
            trial.case = witness
            raise AssertionError("z3 found this counterexample, and the model confirms it")
    for name, weaker in weakened.items():
        facts = [*(dict(premises) | {name: weaker}).values(), denial]
        if not (witness := prover.example(facts, f"the statement without {name!r}")):
            raise Inconclusive(
                f"weakening {name!r} gives no counterexample; is the encoding right?"
            )
        points = ", ".join(map(str, witness.population.points))
        scope += (
            f"; weakening '{name}' breaks it (n = {witness.n}, {witness.measure}, {{{points}}})"
        )
    trial.evidence.append(Evidence("z3", scope, is_proof=True))


class _Prover:
    def __init__(self, population: SymbolicPopulation, selector: object, seconds: float) -> None:
        self.population, self.selector, self.seconds = population, selector, seconds

    def example(self, facts: list[Any], what: str) -> Snapshot | None:
        """A small real population that satisfies the facts, or None if there is none."""
        formula = self._formula(facts)
        model = self._small_model(formula) or self._any_model(formula, what)
        return model and self._replayed(facts, model)

    def counterexample(self, facts: list[Any]) -> Snapshot | None:
        """The same, where none is expected."""
        formula = self._formula(facts)
        model = self._any_model(formula, "the statement", save=True)
        return model and self._replayed(facts, self._small_model(formula) or model)

    def _formula(self, facts: list[Any]) -> list[Any]:
        return with_named_factors(z3.And(self.population.structure, *facts))

    def _any_model(self, formula: list[Any], what: str, *, save: bool = False) -> Any:
        answer, solver = solve(formula, self.seconds)
        if save:
            save_obligation(formula)
        if answer == z3.unknown:
            raise Inconclusive(f"z3 gave up on {what} after {self.seconds:g} s")
        return solver.model() if answer == z3.sat else None

    def _small_model(self, formula: list[Any]) -> Any:
        population = self.population
        whole = [r == z3.ToReal(z3.FreshInt()) for r in (population.r1, population.r2)]
        for n in _SMALL_SIZES:
            answer, solver = solve([*formula, population.n == n, *whole], min(self.seconds, 3))
            if answer == z3.sat:
                return solver.model()
        return None

    def _replayed(self, facts: list[Any], model: Any) -> Snapshot:
        population = self.population
        if model.eval(population.n, model_completion=True).as_long() > _MOST_REPLAYED_BITS:
            raise Inconclusive("z3's solution is too large to replay on the model")
        try:
            snapshot, positions = population._realised(model, self.selector)
        except (ValueError, AttributeError) as error:
            raise Inconclusive(f"z3's solution cannot be replayed: {error}") from error
        if not population.describes(snapshot, z3.And(facts), **positions):
            raise Inconclusive(f"z3's solution does not replay on the model: {snapshot!r}")
        return snapshot
