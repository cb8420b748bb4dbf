"""From the z3 formulas that users write about members to terms."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from itertools import combinations
from typing import Any

import z3

from semo_verify._base.errors import InputError
from semo_verify.proofs.kernel.from_sympy import UNDEFINED
from semo_verify.proofs.kernel.runs.scores import Score
from semo_verify.proofs.kernel.terms import (
    FALSE,
    TRUE,
    Term,
    add,
    all_of,
    any_of,
    choose,
    equal,
    floor,
    iff,
    implies,
    multiply,
    term,
    variable,
    whole,
)

OWNED = "\N{SECTION SIGN}"
"""In a constant's name, it comes before the number of its population."""


_OPERATORS: dict[int, Callable[..., Term]] = {
    z3.Z3_OP_ADD: lambda *parts: add(parts),
    z3.Z3_OP_MUL: lambda *parts: multiply(parts),
    z3.Z3_OP_SUB: lambda *parts: reduce(Term.__sub__, parts),
    z3.Z3_OP_UMINUS: Term.__neg__,
    z3.Z3_OP_DIV: Term.__truediv__,
    z3.Z3_OP_POWER: Term.__pow__,
    z3.Z3_OP_TO_REAL: lambda x: x,
    z3.Z3_OP_TO_INT: floor,
    z3.Z3_OP_IS_INT: whole,
    z3.Z3_OP_ITE: choose,
    z3.Z3_OP_TRUE: lambda: TRUE,
    z3.Z3_OP_FALSE: lambda: FALSE,
    z3.Z3_OP_AND: lambda *parts: all_of(parts),
    z3.Z3_OP_OR: lambda *parts: any_of(parts),
    z3.Z3_OP_NOT: Term.__invert__,
    z3.Z3_OP_IMPLIES: implies,
    z3.Z3_OP_XOR: lambda a, b: ~iff(a, b),
}
_COMPARISONS: dict[int, Callable[[Score, Score], Term]] = {
    z3.Z3_OP_LT: Score.below,
    z3.Z3_OP_GT: lambda a, b: b.below(a),
    z3.Z3_OP_LE: lambda a, b: ~b.below(a),
    z3.Z3_OP_GE: lambda a, b: ~a.below(b),
    z3.Z3_OP_EQ: lambda a, b: ~a.below(b) & ~b.below(a),
    z3.Z3_OP_DISTINCT: lambda a, b: a.below(b) | b.below(a),
}


def read(formula: Any, meanings: Mapping[str, Term | Score]) -> Term:
    """`meanings` has the constants of one population. An infinite score can only be compared."""
    if not z3.is_expr(formula):
        raise InputError(f"a z3 formula is needed, not {formula!r}")
    if not z3.is_app(formula):
        raise InputError("the kernel knows no quantifiers; name a member instead")
    kind, parts = formula.decl().kind(), formula.children()
    if z3.is_int_value(formula) or z3.is_rational_value(formula):
        return term(Fraction(formula.as_string()))
    if kind == z3.Z3_OP_UNINTERPRETED and not parts:
        meaning = _constant(formula, meanings)
        if isinstance(meaning, Score) and meaning.is_stand_in:
            raise InputError("the score of an unknown measure may be infinite: only compare it")
        return (
            choose(meaning.is_finite, meaning.value, UNDEFINED)
            if isinstance(meaning, Score)
            else meaning
        )
    if kind in _COMPARISONS and z3.is_arith(parts[0]):
        sides = [_comparable(part, meanings) for part in parts]
        compared = all_of(_COMPARISONS[kind](a, b) for a, b in combinations(sides, 2))
        # Infinity settles a comparison without a look at the other side, which must still be
        # defined. These are always true, and put that side into the formula and into its denial.
        looks = all_of(
            x.value <= x.value for x in sides if x.is_finite is TRUE and not x.value.is_total
        )
        return (compared & looks) | ~looks
    args = [read(part, meanings) for part in parts]
    if kind in (z3.Z3_OP_EQ, z3.Z3_OP_DISTINCT) and len(args) == 2 and z3.is_bool(parts[0]):
        return iff(*args) if kind == z3.Z3_OP_EQ else ~iff(*args)
    if kind == z3.Z3_OP_ITE and z3.is_bool(formula):
        return implies(args[0], args[1]) & implies(~args[0], args[2])
    if kind == z3.Z3_OP_MOD and args[1].op == "number" and args[1].value > 0:
        return args[0] - args[1] * floor(args[0] / args[1])
    if kind == z3.Z3_OP_IDIV:
        raise InputError(
            "z3's / rounds between whole terms; write ToReal(a) / b, or ToInt of that to round"
        )
    if kind not in _OPERATORS or (
        kind == z3.Z3_OP_POWER and not (args[1].is_whole and args[1].op == "number")
    ):
        raise InputError(f"the kernel does not know z3's {formula.decl().name()} in {formula}")
    return _OPERATORS[kind](*args)


def _comparable(side: Any, meanings: Mapping[str, Term | Score]) -> Score:
    meaning = meanings.get(side.decl().name()) if z3.is_const(side) else None
    return meaning if isinstance(meaning, Score) else Score(read(side, meanings))


def _constant(constant: Any, meanings: Mapping[str, Term | Score]) -> Term | Score:
    name = constant.decl().name()
    if name in meanings:
        return meanings[name]
    if OWNED in name:
        raise InputError(f"{name.rpartition(OWNED)[0]} belongs to another symbolic population")
    if not (z3.is_bool(constant) or z3.is_arith(constant)):
        raise InputError(f"{name} is neither a number nor a truth value")
    own = variable(f"own {constant.sort()} {name}", "real" if z3.is_real(constant) else "integer")
    return equal(own, 1) if z3.is_bool(constant) else own
