"""The rules of logic and arithmetic."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from flint import ctx, fmpq

from semo_verify.proofs.kernel import solver
from semo_verify.proofs.kernel.balls import Evaluation, Undecided, Undefined
from semo_verify.proofs.kernel.facts import FACTS, Statement
from semo_verify.proofs.kernel.polynomials import fraction
from semo_verify.proofs.kernel.smtlib import Script
from semo_verify.proofs.kernel.terms import (
    Term,
    all_of,
    conjuncts,
    equal,
    implies,
    make,
    substitute,
    term,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Show, Theorem, _seal, need

_MOST_TERMS = 5000
_MOST_ROUNDS = 12


class Attempt(NamedTuple):
    """One call of z3. Unless they are kept `whole`, integers are relaxed to reals."""

    method: str
    whole: bool
    effort: float
    seed: int = 0


def usual_attempts(effort: float) -> list[Attempt]:
    shares = ("linearising", True, 0.3), ("cylinders", False, 2), ("mixed", True, 1)
    return [Attempt(method, whole, share * effort) for method, whole, share in shares]


class GaveUp(NoProof):
    """z3 found no answer with the effort that it was allowed."""


class Satisfiable(NoProof):
    """z3 has a solution, in which atoms may have any values. It may guide a search."""

    def __init__(self, names: dict[Term, str], solution: dict[str, Fraction]) -> None:
        self.values = {atom: solution.get(name, Fraction(0)) for atom, name in names.items()}

    @property
    def is_whole(self) -> bool:
        return all(value.denominator == 1 for x, value in self.values.items() if x.is_whole)


def _theorem(
    rule: str,
    premises: Iterable[Term],
    conclusion: Term,
    parts: Iterable[Theorem] = (),
    scripts: Iterable[str] = (),
) -> Theorem:
    parts = list(parts)
    if any(type(part) is not Theorem for part in parts):
        raise NoProof("these rules take only theorems about numbers")
    content = {"premises": conjuncts(all_of(premises)), "conclusion": conclusion}
    return _seal(Theorem, rule, parts, scripts=scripts, **content)


@lru_cache(maxsize=4096, typed=True)
def textbook(schema: Callable[..., Statement], *arguments: Any) -> Theorem:
    if FACTS.get(schema.__name__) is not schema:
        raise NoProof(f"{schema.__name__} is not one of the kernel's facts")
    *premises, conclusion = schema(*map(term, arguments))
    return _theorem(schema.__name__, premises, conclusion)


def instance(theorem: Theorem, values: Mapping[Term, Term]) -> Theorem:
    """What holds for all values of a variable holds for any term of its sort."""
    if any(x.op != "variable" or (x.is_whole and not v.is_whole) for x, v in values.items()):
        raise NoProof("only a variable can be replaced, and a whole one only by a whole term")
    premises = (substitute(premise, values) for premise in theorem.premises)
    return _theorem("logic", premises, substitute(theorem.conclusion, values), [theorem])


def discharge(theorem: Theorem, given: Given, show: Show) -> Theorem:
    """Modus ponens: its conclusion follows from whatever its premises follow from."""
    parts = [need(show, given, premise) for premise in theorem.premises if premise not in given]
    return _theorem("logic", given, theorem.conclusion, [theorem, *parts])


def replacements(given: Given, equations: Sequence[Theorem]) -> tuple[tuple[Term, Term], ...]:
    if any(e.conclusion.op != "==" or not set(e.premises) <= set(given) for e in equations):
        raise NoProof("only an equation that is known to hold can be used to rewrite")
    return tuple((e.conclusion.args[0], e.conclusion.args[1]) for e in equations)


@lru_cache(maxsize=8192)
def rewritten(x: Term, pairs: tuple[tuple[Term, Term], ...]) -> Term:
    """Left sides replaced by right sides, again and again."""
    table = dict(pairs)
    for _ in range(_MOST_ROUNDS if pairs else 0):
        before, x = x, substitute(x, table)
        if x is before:
            break
    return x


def rewrite(given: Given, goal: Term, equations: Sequence[Theorem], show: Show) -> Theorem:
    """Equals may replace equals."""
    shown = need(show, given, rewritten(goal, replacements(given, equations)))
    return _theorem("logic", given, goal, [*equations, shown])


def branches(choice: Term) -> Theorem:
    """The definition of a choice between two terms."""
    if choice.op != "if":
        raise NoProof("that is no choice")
    condition, then, otherwise = choice.args
    cases = implies(condition, equal(choice, then)), implies(~condition, equal(choice, otherwise))
    return _theorem("logic", (), all_of(cases))


def congruence(a: Term, b: Term) -> Theorem:
    """A function has equal values at equal arguments."""
    if a.op != b.op or a.op not in ("power", "log", "floor", "factorial", "binomial", "harmonic"):
        raise NoProof("those are not two values of one function")
    return _theorem("logic", map(equal, a.args, b.args), equal(a, b))


def deduce(
    given: Given,
    goal: Term,
    theorems: Sequence[Theorem] = (),
    equations: Sequence[Theorem] = (),
    *,
    effort: float = 1,
    attempts: Sequence[Attempt] = (),
) -> Theorem:
    """Once all is rewritten, the goal follows from the rest by arithmetic alone."""
    known = [
        implies(all_of(p for p in theorem.premises if p not in given), theorem.conclusion)
        for theorem in theorems
    ]
    pairs, parts = replacements(given, equations), [*theorems, *equations]
    script = Script(rewritten(formula, pairs) for formula in (*given, *known, ~goal))
    if script.is_plainly_false:
        return _theorem("polynomial arithmetic", given, goal, parts)
    failure: NoProof = GaveUp()
    for method, whole, share, seed in attempts or usual_attempts(effort):
        text = script.text(whole=whole)
        answer = solver.ask(text, method, share, seed)
        if answer.is_unsatisfiable:
            return _theorem("z3", given, goal, parts, [text])
        if answer.solution is not None:
            failure = found = Satisfiable(script.names(whole=whole), answer.solution)
            if whole or found.is_whole:
                break
    raise failure


def evaluate(constant: Term, bits: int = 30) -> Theorem:
    """The value of a term without variables: exactly, or between two fractions of about `bits`."""
    with ctx.workprec(2 * bits + 100):
        try:
            value = Evaluation(_MOST_TERMS).value(constant, {})
        except (Undefined, Undecided):
            raise NoProof("the constant has no known value") from None
        if isinstance(value, fmpq):
            return _theorem("ball arithmetic", (), make("==", constant, term(fraction(value))))
        if not 2**-_MOST_TERMS < abs(value) + 1 < 2**_MOST_TERMS:
            raise NoProof("the constant is too large")
        scale = 2**bits
        low = (value * scale).lower().floor().unique_fmpz()
        high = (value * scale).upper().ceil().unique_fmpz()
    if low is None or high is None:
        raise NoProof("the constant has no known value")
    bounds = Fraction(int(low), scale), Fraction(int(high), scale)
    return _theorem("ball arithmetic", (), (constant >= bounds[0]) & (constant <= bounds[1]))


def induction(given: Given, claim: Term, n: Term, start: Term, show: Show) -> Theorem:
    """What holds at `start`, and is passed on from n to n + 1, holds for all n from there on."""
    if not (n.op == "variable" and n.is_whole and start.is_whole):
        raise NoProof("induction runs over a whole variable, from a whole start")
    if any(n in x.variables for x in (*given, start)):
        raise NoProof("what is given must not depend on the variable of the induction")
    base = need(show, given, substitute(claim, {n: start}))
    step = need(show, (*given, n >= start), implies(claim, substitute(claim, {n: n + 1})))
    return _theorem("induction", (*given, n >= start), claim, [base, step])
