"""The kernel's language: real-valued terms, and formulas about them.

Outside its domain a function has some value of which nothing is known, so every term has a value.
A statement demands its own `domain` besides.

Equal terms are one object. Constructors only rearrange sums and products and work out rational
constants, and they never drop a part that could be undefined.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import Any, NoReturn
from weakref import WeakValueDictionary
from zlib import crc32

BINDERS = "sum", "product", "series", "converges", "every", "some"
_PARTIAL = {"power", "log", "factorial", "binomial", "harmonic", "series", "unknown"}
_WHOLE = {"index", "floor", "some"}
_WHOLE_IF_ITS_PARTS_ARE = {"add", "multiply", "sum", "product"}
_MOST_BITS = 4000
_LONGEST_KEY = 1500

_made: "WeakValueDictionary[tuple[Any, ...], Term]" = WeakValueDictionary()
_serial = count(1)


class Term:
    """`==` says whether two terms are the same. `equal` makes the formula."""

    __slots__ = (
        "__weakref__", "args", "depth", "indices", "is_total", "is_whole", "key", "op", "value",
        "variables",
    )  # fmt: skip

    def __init__(self, op: str, args: tuple["Term", ...], value: Any) -> None:
        self.op, self.args, self.value = op, args, value
        self.key = _key(op, args, value)
        self.depth: int = max((x.depth for x in args), default=0) + (op in BINDERS)
        own = [self] if op == "variable" else []
        self.variables: frozenset[Term] = frozenset(own).union(*(x.variables for x in args))
        self.indices = _unbound_indices(op, args, value)
        is_monomial = op == "power" and is_natural(args[1])
        self.is_total: bool = (is_monomial or op not in _PARTIAL) and all(x.is_total for x in args)
        self.is_whole: bool = (
            op in _WHOLE
            or (op == "number" and value.denominator == 1)
            or (op in ("variable", "apply") and value[1] == "integer")
            or (op == "if" and args[1].is_whole and args[2].is_whole)
            or ((is_monomial or op in _WHOLE_IF_ITS_PARTS_ARE) and all(x.is_whole for x in args))
        )

    def __add__(self, other: Any) -> "Term":
        return add([self, other])

    def __sub__(self, other: Any) -> "Term":
        return add([self, -term(other)])

    def __rsub__(self, other: Any) -> "Term":
        return add([other, -self])

    def __neg__(self) -> "Term":
        return multiply([-1, self])

    def __mul__(self, other: Any) -> "Term":
        return multiply([self, other])

    def __truediv__(self, other: Any) -> "Term":
        return multiply([self, power(other, -1)])

    def __rtruediv__(self, other: Any) -> "Term":
        return multiply([power(self, -1), other])

    def __pow__(self, other: Any) -> "Term":
        return power(self, other)

    def __rpow__(self, other: Any) -> "Term":
        return power(other, self)

    __radd__, __rmul__ = __add__, __mul__

    def __le__(self, other: Any) -> "Term":
        return compare("<=", self, other)

    def __lt__(self, other: Any) -> "Term":
        return compare("<", self, other)

    def __ge__(self, other: Any) -> "Term":
        return compare("<=", other, self)

    def __gt__(self, other: Any) -> "Term":
        return compare("<", other, self)

    def __and__(self, other: "Term") -> "Term":
        return all_of([self, other])

    def __or__(self, other: "Term") -> "Term":
        return any_of([self, other])

    @lru_cache(maxsize=16_384)  # noqa: B019
    def __invert__(self) -> "Term":
        """Negations are pushed down to equations and predicates."""
        if self.op in ("and", "or"):
            return (any_of if self.op == "and" else all_of)(~x for x in self.args)
        if self.op in ("<", "<="):
            return compare("<=" if self.op == "<" else "<", self.args[1], self.args[0])
        return self.args[0] if self.op == "not" else make("not", self)

    def __bool__(self) -> NoReturn:
        raise TypeError("a term has no truth value")

    def __repr__(self) -> str:
        return self.key


def _key(op: str, args: tuple[Term, ...], value: Any) -> str:
    """Only for putting terms in a fixed order. Shared parts would make a full text huge."""
    label = f"{value.numerator:x}/{value.denominator:x}" if op == "number" else value or ""
    key = f"{op}:{label}({','.join(x.key for x in args)})"
    return (
        key
        if len(key) <= _LONGEST_KEY
        else f"{key[:_LONGEST_KEY]}{crc32(key.encode(errors='replace'))}"
    )


def _unbound_indices(op: str, args: tuple[Term, ...], value: Any) -> frozenset[int]:
    inner = frozenset([value] if op == "index" else []).union(*[x.indices for x in args])
    return inner - {value} if op in BINDERS else inner


def make(op: str, *args: Term, value: Any = None) -> Term:
    found = _made.get((op, args, value))
    if found is None:
        found = _made[op, args, value] = Term(op, args, value)
    return found


@lru_cache(maxsize=4096, typed=True)
def term(value: Any) -> Term:
    if isinstance(value, Term):
        return value
    if isinstance(value, bool) or not isinstance(value, int | Fraction):
        raise TypeError(f"{value!r} is neither a term nor an exact number")
    return make("number", value=Fraction(value))


def is_natural(x: Term) -> bool:
    return x.op == "number" and x.value.denominator == 1 and x.value >= 0


def variable(name: str, sort: str) -> Term:
    """`sort` is "integer" or "real"."""
    return make("variable", value=(name, sort, ""))


def fresh(name: str, sort: str) -> Term:
    """A variable that occurs in no term yet."""
    return make("variable", value=(name, sort, f"{next(_serial):012}"))


def function(name: str, sort: str) -> Callable[..., Term]:
    """An unknown function of whole numbers. Its values are "integer", "real" or "truth"."""

    def at(*arguments: Any) -> Term:
        if not all(term(x).is_whole for x in arguments):
            raise TypeError(f"{name} takes whole terms")
        return make("apply", *map(term, arguments), value=(name, sort))

    return at


def ordered(terms: Iterable[Term]) -> list[Term]:
    return sorted(terms, key=lambda x: x.key)


def split_coefficient(x: Term) -> tuple[Fraction, Term]:
    if x.op == "number":
        return x.value, ONE
    if x.op == "multiply" and x.args[0].op == "number":
        return x.args[0].value, x.args[1] if len(x.args) == 2 else make("multiply", *x.args[1:])
    return Fraction(1), x


def _flat(op: str, parts: Iterable[Term]) -> list[Term]:
    return [y for x in parts for y in (x.args if x.op == op else [x])]


def add(parts: Iterable[Any]) -> Term:
    return _add(*map(term, parts))


def multiply(parts: Iterable[Any]) -> Term:
    return _multiply(*map(term, parts))


@lru_cache(maxsize=16_384)
def _add(*parts: Term) -> Term:
    collected: dict[Term, Fraction] = {}
    for coefficient, x in map(split_coefficient, _flat("add", parts)):
        collected[x] = collected.get(x, 0) + coefficient
    kept = [collected[x] * x for x in ordered(collected) if collected[x] or not x.is_total]
    return make("add", *kept) if len(kept) > 1 else kept[0] if kept else ZERO


@lru_cache(maxsize=16_384)
def _multiply(*parts: Term) -> Term:
    factors = _flat("multiply", parts)
    coefficient = math.prod(x.value for x in factors if x.op == "number")
    rest = ordered(x for x in factors if x.op != "number")
    if not rest or (coefficient == 0 and all(x.is_total for x in rest)):
        return term(coefficient)
    if len(rest) == 1 and coefficient == 1:
        return rest[0]
    if len(rest) == 1 and rest[0].op == "add":
        return add(coefficient * x for x in rest[0].args)
    return make("multiply", *([] if coefficient == 1 else [term(coefficient)]), *rest)


def power(base: Any, exponent: Any) -> Term:
    """0^0 is 1, and e^x is `power(E, x)`."""
    base, exponent = term(base), term(exponent)
    if exponent is ONE:
        return term(base)
    if base.op == exponent.op == "number" and exponent.is_whole:
        bits = max(base.value.numerator.bit_length(), base.value.denominator.bit_length())
        if (base.value or exponent.value >= 0) and bits * abs(exponent.value) <= _MOST_BITS:
            return term(base.value ** int(exponent.value))
    return make("power", base, exponent)


def log(x: Any) -> Term:
    return ZERO if term(x) is ONE else ONE if x is E else make("log", term(x))


def floor(x: Term) -> Term:
    return x if x.is_whole else term(math.floor(x.value)) if x.op == "number" else make("floor", x)


def ceiling(x: Term) -> Term:
    return -floor(-x)


def factorial(n: Any) -> Term:
    return make("factorial", term(n))


def binomial(n: Any, k: Any) -> Term:
    """n (n-1) ... (n-k+1) / k! for any real n, and 0 for k < 0."""
    return make("binomial", term(n), term(k))


def harmonic(n: Any) -> Term:
    return make("harmonic", term(n))


def choose(condition: Term, then: Any, otherwise: Any) -> Term:
    if condition in (TRUE, FALSE):
        return term(then if condition is TRUE else otherwise)
    return make("if", condition, term(then), term(otherwise))


def bind(op: str, index: Term, body: Term, low: Any = None, high: Any = None) -> Term:
    """A sum or product over the whole numbers from `low` to `high`, which may be none at all.

    A series has no `high`; nor has the formula that it "converges", which is about its terms.
    "every" and "some" have no limits. The index is replaced by a marker that no other term can
    contain unbound, and that differs from those of the binders inside, so nothing can capture it.
    """
    limits = [] if op in ("every", "some") else [ceiling(term(low))]
    limits += [floor(term(high))] if op in ("sum", "product") else []
    return make(op, substitute(body, {index: make("index", value=body.depth)}), *limits,
                value=body.depth)  # fmt: skip


def _over_a_new_index(op: str, body: Callable[[Term], Any], *limits: Any) -> Term:
    index = fresh("i", "integer")
    return bind(op, index, term(body(index)), *limits)


def total(summand: Callable[[Term], Any], low: Any, high: Any) -> Term:
    return _over_a_new_index("sum", summand, low, high)


def count_of(condition: Callable[[Term], Term], low: Any, high: Any) -> Term:
    """How many whole numbers from `low` to `high` meet the condition."""
    return total(lambda i: choose(condition(i), 1, 0), low, high)


def every(condition: Callable[[Term], Term]) -> Term:
    """Every whole number meets the condition."""
    return _over_a_new_index("every", condition)


def exists(condition: Callable[[Term], Term]) -> Term:
    return ~every(lambda i: ~condition(i))


def some(condition: Callable[[Term], Term]) -> Term:
    """A whole number that meets the condition, if any does: Hilbert's epsilon."""
    return _over_a_new_index("some", condition)


def body_at(binder: Term, index: Any) -> Term:
    """The summand or factor at a whole `index`."""
    return substitute(binder.args[0], {make("index", value=binder.value): term(index)})


@lru_cache(maxsize=32_768, typed=True)
def compare(op: str, left: Any, right: Any) -> Term:
    left, right = term(left), term(right)
    if left.op == right.op == "number":
        a, b = left.value, right.value
        return TRUE if {"<": a < b, "<=": a <= b, "==": a == b}[op] else FALSE
    return make(op, left, right)


def equal(left: Any, right: Any) -> Term:
    return compare("==", left, right)


def whole(x: Term) -> Term:
    return TRUE if x.is_whole and x.is_total else equal(floor(x), x)


def _joined(op: str, parts: Iterable[Term], absorbing: Term) -> Term:
    distinct = list(dict.fromkeys(_flat(op, parts)))
    if absorbing in distinct and all(x.is_total for x in distinct):
        return absorbing
    return distinct[0] if len(distinct) == 1 else make(op, *distinct)


def all_of(parts: Iterable[Term]) -> Term:
    return _joined("and", parts, FALSE)


def any_of(parts: Iterable[Term]) -> Term:
    return _joined("or", parts, TRUE)


def implies(premise: Term, conclusion: Term) -> Term:
    return ~premise | conclusion


def iff(a: Term, b: Term) -> Term:
    return implies(a, b) & implies(b, a)


def between(low: Any, x: Term, high: Any) -> Term:
    return (x >= term(low)) & (x <= term(high))


def conjuncts(formula: Term) -> tuple[Term, ...]:
    return formula.args if formula.op == "and" else (formula,)


_REBUILD: dict[str, Callable[..., Term]] = {
    "add": lambda *parts: add(parts),
    "multiply": lambda *parts: multiply(parts),
    "and": lambda *parts: all_of(parts),
    "or": lambda *parts: any_of(parts),
    "not": Term.__invert__,
    "<": Term.__lt__,
    "<=": Term.__le__,
    "==": equal,
    "power": power,
    "log": log,
    "floor": floor,
    "if": choose,
}


def substitute(x: Term, replacements: Mapping[Term, Term]) -> Term:
    """Replace subterms, all at once."""
    return _substitute(x, tuple(replacements.items()))


@lru_cache(maxsize=32_768)
def _substitute(x: Term, pairs: tuple[tuple[Term, Term], ...]) -> Term:
    done, replacements = dict(pairs), dict(pairs)
    only_leaves = all(old.op in ("variable", "index") for old in replacements)
    indices = {old.value for old in replacements if old.op == "index"}
    brings_binders = any(new.depth for new in replacements.values())

    def visit(x: Term) -> Term:
        if x not in done:
            is_apart = x.variables.isdisjoint(replacements) and x.indices.isdisjoint(indices)
            done[x] = x if not x.args or (only_leaves and is_apart) else rebuilt(x)
        return done[x]

    def rebuilt(x: Term) -> Term:
        if x.op in BINDERS:
            # A quantifier keeps its marker if its body keeps its depth.
            is_simple = only_leaves and not brings_binders and len(x.args) == 1
            if is_simple and (body := visit(x.args[0])).depth == x.value:
                return make(x.op, body, value=x.value)
            index = fresh("i", "integer")
            return bind(x.op, index, visit(body_at(x, index)), *map(visit, x.args[1:]))
        args = tuple(map(visit, x.args))
        if args == x.args:
            return x
        return _REBUILD[x.op](*args) if x.op in _REBUILD else make(x.op, *args, value=x.value)

    return visit(x)


def subterms(*roots: Term) -> Iterator[Term]:
    """Each once, inner ones first, but for those in the body of a binder."""
    seen: set[Term] = set()

    def visit(x: Term) -> Iterator[Term]:
        if x not in seen:
            seen.add(x)
            for part in x.args[x.op in BINDERS :]:
                yield from visit(part)
            yield x

    for root in roots:
        yield from visit(root)


ZERO, ONE = term(0), term(1)
E, PI, EULER_GAMMA = (make("constant", value=name) for name in ("E", "pi", "EulerGamma"))
TRUE, FALSE = make("and"), make("or")
