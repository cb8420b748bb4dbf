"""Formulas with quantifiers and unknown functions, as an SMT-LIB script.

Whatever is not translated, such as a sum or a logarithm, becomes an unknown function of the bound
variables in it. That can only add solutions.
"""

from collections.abc import Iterable
from fractions import Fraction

from semo_verify.proofs.kernel.terms import Term, is_natural, split_coefficient

_FORMULAS = "and", "or", "not", "<", "<=", "==", "every", "converges", "declared"
_MOST_EXPONENT = 8
_LONGEST_UNNAMED = 60


class FirstOrderScript:
    """More can be left unknown, which keeps z3 quick: unless the `method` is "mixed", products of
    unknowns; and if it is "ground", also each formula with a quantifier.
    """

    def __init__(self, formulas: Iterable[Term], method: str) -> None:
        self._is_linear, self._is_ground = method != "mixed", method == "ground"
        self._declarations: dict[object, tuple[str, str]] = {}
        self._written: dict[Term, str] = {}
        assertions = [f"(assert {self._text(formula)})" for formula in formulas]
        self.text = "\n".join([*(line for _, line in self._declarations.values()), *assertions])

    def _text(self, x: Term) -> str:
        if x not in self._written:
            text = self._formula(x) if x.op in _FORMULAS else self._term(x)
            is_named = len(text) > _LONGEST_UNNAMED and not x.indices
            self._written[x] = self._defined(text, _sort(x)) if is_named else text
        return self._written[x]

    def _defined(self, text: str, sort: str) -> str:
        """Parts repeat, and a name for each keeps the script short."""
        name = f"d{len(self._declarations)}"
        self._declarations[name] = name, f"(define-fun {name} () {sort} {text})"
        return name

    def _formula(self, x: Term) -> str:
        if x.op in ("and", "or"):
            neutral = "true" if x.op == "and" else "false"
            return _call(x.op, [neutral, *map(self._text, x.args)]) if x.args else neutral
        if x.op == "not":
            return _call("not", [self._text(x.args[0])])
        if x.op == "every" and not self._is_ground:
            return f"(forall ((i{x.value} Int)) {self._text(x.args[0])})"
        if x.op in ("<", "<=", "=="):
            return _call(x.op.replace("==", "="), self._alike(x.args))
        return self._unknown(x)

    def _term(self, x: Term) -> str:
        if x.op == "number":
            return _number(x.value)
        if x.op == "index":
            return f"i{x.value}"
        if x.op == "apply":
            sorts = tuple(map(_sort, x.args))
            name = self._declared((x.value, sorts), sorts, _sort(x))
            return _call(name, list(map(self._text, x.args)))
        if x.op == "if":
            return _call("ite", [self._text(x.args[0]), *self._alike(x.args[1:])])
        if x.op == "floor":
            return _call("to_int", [self._real(x.args[0])])
        if x.op == "add":
            return _call("+", self._alike(x.args))
        if x.op == "multiply" and x.args[0].op == "number":
            return _call("*", self._alike([x.args[0], split_coefficient(x)[1]]))
        if x.op == "multiply" and not self._is_linear:
            return _call("*", self._alike(x.args))
        is_monomial = x.op == "power" and is_natural(x.args[1])
        if is_monomial and 2 <= x.args[1].value <= _MOST_EXPONENT and not self._is_linear:
            return _call("*", [self._text(x.args[0])] * int(x.args[1].value))
        return self._unknown(x)

    def _alike(self, parts: Iterable[Term]) -> list[str]:
        """All whole, or else all real."""
        parts = list(parts)
        return list(map(self._text if all(x.is_whole for x in parts) else self._real, parts))

    def _real(self, x: Term) -> str:
        return _call("to_real", [self._text(x)]) if x.is_whole else self._text(x)

    def _unknown(self, x: Term) -> str:
        indices = [f"i{index}" for index in sorted(x.indices)]
        return _call(self._declared(x, ("Int",) * len(indices), _sort(x)), indices)

    def _declared(self, key: object, arguments: tuple[str, ...], sort: str) -> str:
        if key not in self._declarations:
            name = f"u{len(self._declarations)}"
            self._declarations[key] = name, f"(declare-fun {name} ({' '.join(arguments)}) {sort})"
        return self._declarations[key][0]


def _sort(x: Term) -> str:
    if x.op in _FORMULAS or (x.op == "apply" and x.value[1] == "truth"):
        return "Bool"
    return "Int" if x.is_whole else "Real"


def _call(name: str, arguments: list[str]) -> str:
    return f"({name} {' '.join(arguments)})" if arguments else name


def _number(value: Fraction) -> str:
    above, below = abs(value.numerator), value.denominator
    size = str(above) if below == 1 else f"(/ {above}.0 {below}.0)"
    return f"(- {size})" if value < 0 else size
