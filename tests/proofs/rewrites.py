"""Random terms, built by sympy with and without evaluation, and values at which the two differ."""

import itertools
import random
from contextlib import nullcontext, suppress
from functools import partial

import sympy
from flint import fmpq
from sympy import Rational, Symbol

from semo_verify._base.deadline import OutOfTime, enforced
from semo_verify.proofs.kernel.balls import Undefined
from semo_verify.proofs.kernel.from_sympy import Reader
from semo_verify.proofs.numbers.numerics import Numerics, decided

HALF, THIRD = fmpq(1, 2), fmpq(1, 3)
VALUES = {
    Symbol("n", integer=True): [-3, -2, -1, 0, 1, 2, 5],
    Symbol("m", integer=True, positive=True): [1, 2, 3, 4, 7],
    Symbol("k", integer=True, nonnegative=True): [0, 1, 2, 3, 6],
    Symbol("x", real=True): [-2, -1, -HALF, 0, THIRD, 1, 5 * HALF],
    Symbol("p", positive=True): [THIRD, HALF, 1, 2, 7 * HALF],
    Symbol("z"): [-2, -HALF, 0, 1, 3 * HALF],
}
NUMBERS = [*map(sympy.Integer, (-2, -1, 0, 1, 2, 2, 3, 4, 5, 6)), Rational(1, 2), Rational(-3, 2)]
RELATIONS = sympy.Lt, sympy.Le, sympy.Eq, sympy.Ne
ARITY = dict.fromkeys(
    ("floor", "ceiling", "Abs", "log", "exp", "factorial", "harmonic", "gamma"), 1
)
ARITY |= dict.fromkeys(("Add", "Mul", "Pow", "Mod", "Min", "Max", "binomial"), 2) | {"Piecewise": 4}
READER, PLACES = Reader(), sympy.symbols("a:d")
FUNCTIONS = [*ARITY, "Mod", "Mod", "Pow", "Pow", "floor"]


def random_term(rng, depth, names, symbols):
    """The same term twice: as the kernel's term that was meant, and as sympy builds it."""
    if depth == 0 or rng.random() < 0.25:
        leaf = rng.choice(rng.choice([symbols, NUMBERS]))
        return READER.term(leaf), leaf
    name = rng.choice(names)
    parts = [random_term(rng, depth - 1, names, symbols) for _ in range(ARITY[name])]
    written, built = zip(*parts, strict=True)
    make = partial(choice, rng.choice(RELATIONS)) if name == "Piecewise" else getattr(sympy, name)
    places = PLACES[: len(parts)]
    meant = READER.term(make(*places, evaluate=False), dict(zip(places, written, strict=True)))
    return meant, make(*built)


def choice(relation, left, right, then, otherwise, **options):
    return sympy.Piecewise((then, relation(left, right, **options)), (otherwise, True), **options)


def pair_of(seed, seconds=1):
    """None if sympy refuses to build the term, or takes too long."""
    rng = random.Random(seed)
    # A rewrite needs related parts, so each term has few functions and few symbols.
    names = ["Add", "Mul", *rng.choices(FUNCTIONS, k=rng.randint(1, 2))]
    with suppress(Exception, OutOfTime), enforced(seconds) if seconds else nullcontext():
        return random_term(rng, 3, names, rng.choices(list(VALUES), k=2))
    return None


def difference(meant, built):
    """Values at which the term that was meant is defined, and sympy's is another number."""
    symbols = [symbol for symbol in VALUES if READER.term(symbol) in meant.variables]
    differ = (meant - READER.term(built)) ** 2 > 0
    for values in itertools.product(*(VALUES[symbol] for symbol in symbols)):
        at = {READER.term(s): fmpq(value) for s, value in zip(symbols, values, strict=True)}
        with suppress(Undefined):
            if decided(partial(Numerics(100).holds, differ, at), (128,)):
                return dict(zip(symbols, values, strict=True))
    return None
