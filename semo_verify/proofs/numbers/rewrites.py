"""sympy rewrites a term while it builds it, and sometimes wrongly. What can be noticed is refused.

A proof of the rewritten term would be a proof of something that nobody stated.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

import sympy

from semo_verify._base.deadline import OutOfTime, time_limit
from semo_verify._base.errors import InputError
from semo_verify.claims.trial import current_trial
from semo_verify.proofs.kernel.balls import Undefined
from semo_verify.proofs.kernel.from_sympy import Reader
from semo_verify.proofs.kernel.statements import obligation
from semo_verify.proofs.kernel.terms import TRUE, Term, all_of, choose, conjuncts, equal, ordered
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.numbers.counterexamples import shown
from semo_verify.proofs.numbers.numerics import Numerics, decided
from semo_verify.proofs.numbers.sampling import Sampler
from semo_verify.proofs.printing.expressions import text
from semo_verify.proofs.prover.tactics import find_proof

_SAMPLES = 30
_SECONDS = 3


def refuse_doubtful(expressions: Sequence[Any], reader: Reader, premises: Sequence[Term]) -> None:
    """The `reader` has read the expressions."""
    for outer in (x for expression in expressions for x in expression.atoms(sympy.Mod)):
        if outer.args[0].has(sympy.Mod):
            raise InputError(
                f"sympy rewrites a Mod within a Mod wrongly, so {outer} may not be what you "
                "wrote: write a - b*floor(a/b) for Mod(a, b)"
            )
    for symbol, condition in reader.declared_of_indices:
        if not is_shown(premises, condition):
            raise InputError(
                f"what the index {symbol} is declared to be was not shown on its whole range, and "
                "sympy may have used it to simplify the terms: declare only integer=True"
            )
    for function, arguments, result in current_trial().constructions:
        if mistake := wrong_rewrite(function, arguments, result):
            raise InputError(mistake)
    current_trial().constructions.clear()


def is_shown(premises: Sequence[Term], condition: Term) -> bool:
    if condition is TRUE:
        return True
    with suppress(NoProof, OutOfTime), time_limit(_SECONDS):
        return bool(find_proof(obligation(premises, TRUE)[0], condition))
    return False


def wrong_rewrite(function: Any, arguments: Sequence[Any], result: Any) -> str | None:
    """What is wrong, if `function(*arguments)` and sympy's `result` differ at some sample."""
    if not isinstance(result, sympy.Basic):
        return None
    try:
        arguments = [sympy.sympify(argument, strict=True) for argument in arguments]
    except sympy.SympifyError:
        return None
    if result.func is function and set(result.args) == set(arguments):
        return None
    reader = Reader()
    meant = reader.applied(function, arguments)
    if meant is None:
        return None
    if issubclass(function, sympy.Rel):
        meant, built = choose(meant, 1, 0), choose(reader.formula(result), 1, 0)
    else:
        built = reader.term(result)
    agree, declared = equal(meant, built), all_of(reader.declared())
    sampler = Sampler(conjuncts(declared), ordered(agree.variables | declared.variables))
    for at in islice(sampler.small(_SAMPLES), _SAMPLES) if meant is not built else ():
        with suppress(Undefined):
            if decided(partial(Numerics(100).holds, agree, at), (128,)) is False:
                values = ", ".join(f"{text(x)} = {shown(value)}" for x, value in at.items())
                written = f"{function.__name__}({', '.join(map(str, arguments))})"
                return (
                    f"sympy has rewritten {written} as {result}, which is wrong"
                    f"{' for ' * bool(values)}{values}: build it with evaluate=False"
                )
    return None
