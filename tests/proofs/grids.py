"""Where the evaluator looks for a counterexample."""

import math
from fractions import Fraction
from functools import partial
from itertools import cycle, islice, product
from random import Random

import sympy

from .evaluator import OfSympy, OfTerms, verdict

HAIR = Fraction(1, 10**6)
WHOLE = [*map(Fraction, (0, 1, 2, -1, 3, 4, -2, 5, 7, -3, 12, 40, 1000))]
BETWEEN = [*map(Fraction, ("1/2", "-1/2", "3/2", "1/3", "9/10", "-5/2")), HAIR, 1 - HAIR, -HAIR]
REAL = [*WHOLE[:4], *BETWEEN, *WHOLE[4:]]
JUNK = Fraction(-7, 3), Fraction(22, 7)


def grid(axes, most):
    """Every point if there are few. Else those from the start of each axis, and random others."""
    rng, values = Random(0), list(axes.values())
    if math.prod(map(len, values)) <= most:
        rows = product(*values)
    else:
        side = max(int((most / 2) ** (1 / len(values))), 1)
        first = product(*(axis[:side] for axis in values))
        rows = dict.fromkeys([*first, *(tuple(map(rng.choice, values)) for _ in range(most // 2))])
    return (dict(zip(axes, row, strict=True)) for row in rows)


def theorem_verdicts(premises, conclusion, most=300):
    """The verdict at each point that meets the premises of a statement in the kernel's terms."""
    variables = sorted(conclusion.variables.union(*(x.variables for x in premises)), key=repr)
    axes = {x: WHOLE if x.value[1] == "integer" else REAL for x in variables}
    for at, junk in zip(grid(axes, most), cycle(JUNK)):
        if (found := verdict(partial(OfTerms, junk=junk), premises, conclusion, at)) is not None:
            yield found, at


def axis(symbol, premises):
    """The values that a symbol's declaration and its own premises allow, their edges first."""
    own = [p for p in premises if p.free_symbols == {symbol}]
    numbers = sorted({Fraction(x.p, x.q) for p in own for x in p.atoms(sympy.Rational)})
    steps = (0, 1, -1) if symbol.is_integer else (0, HAIR, -HAIR)
    values = [x + step for step in steps for x in numbers] + REAL
    declared = symbol._assumptions_orig.items()
    return [
        value
        for value in dict.fromkeys(values)
        if all(getattr(sympy.Rational(value), f"is_{name}") is so for name, so in declared)
        and all(verdict(OfSympy, [], p, {symbol: value}) for p in own)
    ]


def points(premises, expression, most):
    """Points that meet the premises of a statement in sympy."""
    symbols = sorted(expression.free_symbols.union(*(p.free_symbols for p in premises)), key=str)
    joint = [p for p in premises if len(p.free_symbols) != 1]
    found = grid({x: axis(x, premises) for x in symbols}, most * (3 if joint else 1))
    return islice((at for at in found if verdict(OfSympy, joint, sympy.true, at)), most)


def statement_verdicts(premises, claim, most=300):
    for at in points(premises, claim, most):
        if (found := verdict(OfSympy, [], claim, at)) is not None:
            yield found, at


def counterexample(verdicts):
    return next((at for is_true, at in verdicts if not is_true), None)
