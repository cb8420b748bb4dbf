"""Printed formulas as MathML. They are parsed and never evaluated; all else stays text."""

import ast
import html
import re
import warnings
from collections.abc import Iterable, Iterator

from markupsafe import Markup, escape

_OR, _AND, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(7)
_MINUS, _TIMES = "\N{MINUS SIGN}", "\N{DOT OPERATOR}"
_RELATIONS: dict[type, str] = {
    ast.Lt: "<",
    ast.LtE: "\N{LESS-THAN OR EQUAL TO}",
    ast.Gt: ">",
    ast.GtE: "\N{GREATER-THAN OR EQUAL TO}",
    ast.Eq: "=",
    ast.NotEq: "\N{NOT EQUAL TO}",
}
_LETTERS = {
    "mu": "\N{GREEK SMALL LETTER MU}",
    "pi": "\N{GREEK SMALL LETTER PI}",
    "EulerGamma": "\N{GREEK SMALL LETTER GAMMA}",
    "E": "e",
    "oo": "\N{INFINITY}",
}
_FUNCTIONS = {
    "log": "ln",
    "Min": "min",
    "Max": "max",
    "Omega": "\N{GREEK CAPITAL LETTER OMEGA}",
    "Theta": "\N{GREEK CAPITAL LETTER THETA}",
}
_FENCES = {"floor": "\N{LEFT FLOOR}\N{RIGHT FLOOR}", "Abs": "||"}
_SHAPES = {
    "round": "()",
    "bars": "|",
    "floor": "\N{LEFT FLOOR}\N{RIGHT FLOOR}",
    "ceiling": "\N{LEFT CEILING}\N{RIGHT CEILING}",
}
_SHAPE_OF = {bracket: shape for shape, brackets in _SHAPES.items() for bracket in brackets}
_BINDERS = {"Sum": "\N{N-ARY SUMMATION}", "Product": "\N{N-ARY PRODUCT}"}
_THIN, _WIDE = Markup('<mspace width=".17em"/>'), Markup('<mspace width=".35em"/>')

# A symbol's name is quoted unless it is plain. The prime of i' opens no quotation.
_TOKEN = re.compile(
    r"""(?<![\w'])(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")| (?:[-+*/]|[<>]=?|[=!]=) |.""", re.S
)
# An operator, a call, or a lone variable; but no hyphen, since our minus has spaces around it.
_IS_FORMULA = re.compile(r"^(?!.*\w-\w)(?:.*[-+*/<>=(_]|(?:mu|[b-z])$)")


class _Unknown(Exception):
    """Python, but no formula of ours."""


def typeset(text: str, formal: str) -> Markup:
    """`text`, with the formulas in its part `formal` typeset."""
    if not formal or formal not in text:
        return escape(text)
    before, _, after = text.rpartition(formal)
    pieces = (formula(piece) if _IS_FORMULA.search(piece) else piece for piece in _pieces(formal))
    return _joined([before, *pieces, after])


def between_dollars(text: str) -> Markup:
    return _joined(formula(piece) if k % 2 else piece for k, piece in enumerate(text.split("$")))


def formula(source: str) -> Markup:
    """What cannot be read as a formula is shown as it is."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source, mode="eval").body
        is_bracketed = isinstance(tree, ast.BoolOp) and tree.col_offset > 0
        parts = (
            _sides(tree) if isinstance(tree, ast.Compare) else [_set(tree, _ATOM * is_bracketed)]
        )
    except (SyntaxError, ValueError, RecursionError, MemoryError, _Unknown):
        return escape(source)
    return Markup("<wbr>").join(Markup("<math>{}</math>").format(unstretched(x)) for x in parts)


def unstretched(mathml: str) -> Markup:
    """With brackets of one line's height, which the style sheet redraws around taller contents.

    A browser would stretch them to the next size in the font, and that may be three lines.
    """

    def marked(operator: re.Match[str]) -> str:
        if shape := _SHAPE_OF.get(html.unescape(operator[1])):
            return f'<mo stretchy="false" class="bracket {shape}">{operator[1]}</mo>'
        return operator[0]

    return Markup(re.sub("<mo>([^<]+)</mo>", marked, mathml))


def _pieces(sentence: str) -> Iterator[str]:
    """Cut at the spaces and punctuation that are in no bracket and beside no operator."""
    piece, depth = "", 0
    for token in _TOKEN.findall(sentence):
        depth += (token == "(") - (token == ")")
        if depth <= 0 and token in " ,:;":
            yield from (piece, token)
            piece = ""
        else:
            piece += token
    yield piece


def _joined(parts: Iterable[str]) -> Markup:
    return Markup().join(parts)


def _tag(name: str, *parts: str) -> Markup:
    return Markup("<{0}>{1}</{0}>").format(name, _joined(parts))


def _row(*parts: str) -> Markup:
    return _tag("mrow", *parts)


def _fenced(inner: Markup, fences: str = "()") -> Markup:
    return _row(_tag("mo", fences[0]), inner, _tag("mo", fences[1]))


def _word(word: str) -> Markup:
    return _joined([_WIDE, _tag("mtext", word), _WIDE])


def _sides(node: ast.Compare) -> list[Markup]:
    """A line may break before each relation."""
    if not all(type(op) in _RELATIONS for op in node.ops):
        raise _Unknown
    pairs = zip(node.ops, node.comparators, strict=True)
    relation = Markup('<mo form="infix">{}</mo>')
    rest = (relation.format(_RELATIONS[type(op)]) + _set(x, _SUM) for op, x in pairs)
    return [_set(node.left, _SUM), *rest]


def _set(node: ast.expr, least: int = _OR) -> Markup:
    """One element, in brackets if it binds less tightly than `least`."""
    markup, strength = _bare(node)
    return markup if strength >= least else _fenced(markup)


def _bare(node: ast.expr) -> tuple[Markup, int]:
    match node:
        case ast.Constant(value=str(name)):
            return _tag("mtext", repr(name)), _ATOM
        case ast.Constant(value=int(number)):
            return _tag("mn", str(number)), _ATOM
        case ast.Name(id=name):
            return _name(name), _ATOM
        case ast.Attribute(value=ast.Name()):
            return _tag("mi", ast.unparse(node)), _ATOM
        case ast.Compare():
            return _row(*_sides(node)), _RELATION
        case ast.BoolOp(op=op, values=values):
            word, strength = ("or", _OR) if isinstance(op, ast.Or) else ("and", _AND)
            return _row(_word(word).join(_set(x, _RELATION) for x in values)), strength
        case ast.UnaryOp(op=ast.Not(), operand=x):
            return _row(_tag("mtext", "not"), _WIDE, _set(x, _ATOM)), _RELATION
        case ast.UnaryOp(op=ast.USub(), operand=x):
            return _row(_tag("mo", _MINUS), _set(x, _PRODUCT)), _SUM
        case ast.IfExp(test=test, body=then, orelse=otherwise):
            parts = _set(then), _word("if"), _set(test), _word("else"), _set(otherwise)
            return _fenced(_row(*parts)), _ATOM
        case ast.BinOp(left=left, op=op, right=right):
            return _operation(left, op, right)
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return _call(name, arguments)
    raise _Unknown


def _name(name: str) -> Markup:
    if match := re.fullmatch(r"([A-Za-z])_([^\W_]+)", name):
        return _tag("msub", _tag("mi", match[1]), _tag("mtext", match[2]))
    return _tag("mi", _LETTERS.get(name, name))


def _operation(left: ast.expr, op: ast.operator, right: ast.expr) -> tuple[Markup, int]:
    match op:
        case ast.Add() | ast.Sub():
            sign = "+" if isinstance(op, ast.Add) else _MINUS
            return _row(_set(left, _SUM), _tag("mo", sign), _set(right, _PRODUCT)), _SUM
        case ast.Mult():
            second = _set(right, _PRODUCT)
            is_ambiguous = second.striptags()[:1].isdigit()
            between = _tag("mo", _TIMES) if is_ambiguous else _THIN
            is_negated = isinstance(left, ast.UnaryOp) and isinstance(left.op, ast.USub)
            strength = _SUM if is_negated else _PRODUCT
            return _row(_set(left, strength), between, second), strength
        case ast.Div():
            return _tag("mfrac", _set(left), _set(right)), _PRODUCT
        case ast.Pow():
            return _tag("msup", _set(left, _ATOM), _set(right)), _POWER
    raise _Unknown


def _call(name: str, arguments: list[ast.expr]) -> tuple[Markup, int]:
    match name, arguments:
        case "sqrt", [x]:
            return _tag("msqrt", _set(x)), _POWER
        case "exp", [x]:
            return _tag("msup", _tag("mi", "e"), _set(x)), _POWER
        case "harmonic", [x]:
            return _tag("msub", _tag("mi", "H"), _set(x)), _POWER
        case "factorial", [x]:
            return _row(_set(x, _ATOM), _tag("mo", "!")), _POWER
        case "binomial", [n, k]:
            stacked = Markup('<mfrac linethickness="0">{}{}</mfrac>').format(_set(n), _set(k))
            return _fenced(stacked), _ATOM
        case _, [x] if name in _FENCES:
            return _fenced(_set(x), _FENCES[name]), _ATOM
        case _, [body, ast.Tuple(elts=[index, low, high])] if name in _BINDERS:
            start = _row(_set(index), _tag("mo", "="), _set(low))
            sign = _tag("munderover", _tag("mo", _BINDERS[name]), start, _set(high))
            return _row(sign, _set(body, _PRODUCT)), _SUM
    inner = _row(_tag("mo", ",").join(map(_set, arguments)))
    return _row(_tag("mi", _FUNCTIONS.get(name, name)), _fenced(inner)), _ATOM
