"""Rational terms as Python functions, for searches that evaluate one term at many points."""

import operator
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from flint import fmpq

from semo_verify.proofs.kernel.polynomials import is_arithmetic
from semo_verify.proofs.kernel.terms import Term

Function = Callable[[Mapping[Term, Any]], Any]
_BINARY = {
    "add": operator.add,
    "multiply": operator.mul,
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
}
_LONGEST_CHOICE = 600  # Nested choices repeat their parts, and those must be remembered.


@lru_cache(maxsize=16_384)
def compiled(x: Term) -> Function | None:
    """For exact values of the variables. It raises ZeroDivisionError where x is undefined."""
    if x.op in ("variable", "index"):
        return operator.itemgetter(x)
    if x.op == "number":
        number = fmpq(*x.value.as_integer_ratio())
        return lambda at: number
    is_logic = x.op in ("and", "or", "not") and x.is_total
    is_choice = x.op == "if" and len(x.key) <= _LONGEST_CHOICE
    if not (is_arithmetic(x) or x.op in _BINARY or is_logic or is_choice):
        return None
    parts = [part for part in map(compiled, x.args) if part is not None]
    return _combined(x, parts) if len(parts) == len(x.args) else None


def _combined(x: Term, parts: list[Function]) -> Function:
    if x.op in ("and", "or"):
        return _until(x.op == "or", parts)
    a = parts[0]
    if x.op == "not":
        return lambda at: not a(at)
    if x.op == "power":
        exponent = int(x.args[1].value)
        return lambda at: a(at) ** exponent
    if x.op == "if":
        _, then, otherwise = parts
        return lambda at: then(at) if a(at) else otherwise(at)
    operation, b = _BINARY[x.op], parts[1] if len(parts) == 2 else _combined(x, parts[1:])
    return lambda at: operation(a(at), b(at))


def _until(decisive: bool, parts: list[Function]) -> Function:
    def truth(at: Mapping[Term, Any]) -> Any:
        for part in parts:
            if part(at) is decisive:
                return decisive
        return not decisive

    return truth
