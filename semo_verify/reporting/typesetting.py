"""sympy's formulas in LaTeX that needs no package. A name is typeset, but never run as code."""

import re
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter

from semo_verify._base.table import printable

_LETTERS = (
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|"
    "upsilon|phi|chi|psi|omega|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Phi|Psi|Omega|"
    "varepsilon|vartheta|varrho|varphi|aleph|beth|daleth|gimel|ell|eth|hbar|hslash|mho|wp"
)
_ATOM = rf"(?:[^\W_]+|\\(?:{_LETTERS}))"
_GROUP = rf"(?:{_ATOM}|\{{{_ATOM}(?:[-+, ]+{_ATOM})*\}})"
_BASE = rf"(?:{_ATOM}|\\(?:hat|bar|tilde|vec|mathbf|mathcal|mathrm)\{{{_ATOM}\}})"
# What sympy takes apart (alpha, x_1, p_good^2), or the like in LaTeX (\hat{p}, x_{i+1}).
_MATHEMATICAL = re.compile(rf"{_ATOM}'*(?:(?:__?|\^){_ATOM})*|{_BASE}(?:_{_GROUP})?(?:\^{_GROUP})?")
# These work in formulas of both LaTeX and Markdown, and none of them is markup in Markdown.
_ESCAPES = {ord(c): f"\\{c}" for c in "#$%&_{} "}
_ESCAPES |= {ord(c): f"{{{c}}}" for c in "<>'"}
_ESCAPES |= {
    ord(c): f"{{\\{word}}}"
    for c, word in {
        "\\": "backslash",
        "~": "sim",
        "^": "wedge",
        "|": "vert",
        "*": "ast",
        "[": "lbrack",
        "]": "rbrack",
        "`": "grave{}",
    }.items()
}


def latex(formula: Any) -> str:
    printer = _Printer()
    subscripted = formula.replace(sympy.harmonic, printer.harmonic_symbol)
    return str(printer.doprint(subscripted)).replace(r"\operatorname", r"\mathrm")  # No amsmath.


def _escaped(name: str) -> str:
    return rf"\mathrm{{{printable(name).translate(_ESCAPES)}}}"


class _Printer(LatexPrinter):  # type: ignore[misc]
    """It overrides only `_print_<class>`, which is how sympy's manual extends a printer."""

    def __init__(self) -> None:
        super().__init__({"ln_notation": True})
        self._own_names: set[str] = set()

    def harmonic_symbol(self, index: Any, order: Any = None) -> Any:
        power = "" if order is None else f"^{{({self.doprint(order)})}}"
        name = f"H_{{{self.doprint(index)}}}{power}"
        self._own_names.add(name)
        return sympy.Symbol(name)

    def _print_Symbol(self, symbol: Any, **style: str) -> Any:
        if symbol.name in self._own_names or _MATHEMATICAL.fullmatch(symbol.name):
            return super()._print_Symbol(symbol, **style)
        return _escaped(symbol.name)

    _print_RandomSymbol = _print_Symbol

    def _print_UndefinedFunction(self, function: Any) -> Any:
        if _MATHEMATICAL.fullmatch(function.name):
            return super()._print_UndefinedFunction(function)
        return _escaped(function.name)

    def _print_Function(self, call: Any, exp: str | None = None) -> Any:
        """sympy would use the escaped name as a format string."""
        name = call.func.__name__
        if _MATHEMATICAL.fullmatch(name):
            return super()._print_Function(call, exp)
        return self.escaped_call(call, "" if exp is None else f"^{{{exp}}}")

    def _print_Basic(self, node: Any) -> Any:
        if _MATHEMATICAL.fullmatch(node.func.__name__):
            return super()._print_Basic(node)
        return self.escaped_call(node, "")

    def escaped_call(self, call: Any, power: str) -> str:
        arguments = ",".join(map(self._print, call.args))
        return rf"{_escaped(call.func.__name__)}{power}{{\left({arguments} \right)}}"

    def _print_Str(self, text: Any) -> str:
        return _escaped(text.name)
