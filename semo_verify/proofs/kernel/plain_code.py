"""Which of users' functions may be run on symbolic numbers.

Such a run shows what a function does with real numbers only if it cannot tell the two apart, and
remembers nothing. So it is read before it is run. All that it names must be on a list: constants
that cannot change, built-in functions that only compute, and helpers that are as plain as itself.
"""

import dis
import math
import operator
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce
from types import CodeType, FunctionType, ModuleType, NoneType
from typing import Any, NamedTuple

_CONSTANTS = NoneType, bool, int, float, Fraction, str, range
_FUNCTIONS = (
    *(abs, all, any, bool, enumerate, filter, float, int, len, list, map, max, min, next, pow),
    *(range, reversed, round, sorted, sum, tuple, zip, Fraction, reduce, ValueError),
    *(operator.add, operator.sub, operator.mul, operator.truediv, operator.itemgetter),
    *(function for function in vars(math).values() if getattr(function, "__self__", None) is math),
)
# A list can only be the function's own, so it is free to change one.
_METHODS = {"append", "extend", "count", "index", "pop", "reverse", "sort"}
_CONSTRUCTS = {
    "PUSH_EXC_INFO": "try or with",
    "MATCH_CLASS": "a class pattern",
    "IS_OP": "`is`, other than `is None`",
    "BUILD_SET": "a set",
    **dict.fromkeys(("LOAD_BUILD_CLASS", "LOAD_NAME"), "a class"),
    "IMPORT_NAME": "an import of its own",
    **dict.fromkeys(("STORE_GLOBAL", "DELETE_GLOBAL"), "global"),
    **dict.fromkeys(("STORE_ATTR", "DELETE_ATTR"), "an assignment to an attribute"),
}
_MISSING = object()


class Ingredient(NamedTuple):
    """A constant, a function or some code, and where it is used. 1 and 1.0 differ by `kind`."""

    name: str
    kind: type
    value: Any


Findings = Iterator[Ingredient | str]
"""Text stands for something that may not be used."""


def obstacle(function: object) -> str | None:
    """The first thing that the function uses and may not, if there is any."""
    return next((x for x in _in_value(function, "its function", set()) if type(x) is str), None)


def ingredients(function: object) -> tuple[Ingredient, ...]:
    """All that a plain function depends on. While these stay the same, so does the function."""
    return tuple(x for x in _in_value(function, "its function", set()) if type(x) is Ingredient)


def _in_value(value: Any, name: str, seen: set[FunctionType]) -> Findings:
    kind = type(value)
    if kind is partial or kind is FunctionType:
        yield from (f"{name} with an attribute {x}" for x in sorted(_METHODS & vars(value).keys()))
    if kind is tuple:
        yield Ingredient(name, kind, len(value))
        for part in value:
            yield from _in_value(part, f"a part of {name}", seen)
    elif kind is partial:
        yield Ingredient(name, kind, tuple(value.keywords))
        yield from _in_value((value.func, *value.args, *value.keywords.values()), name, seen)
    elif kind is FunctionType and type(value.__globals__) is type(value.__builtins__) is dict:
        yield Ingredient(name, kind, value)
        if value not in seen:
            yield Ingredient(name, CodeType, value.__code__)
            seen.add(value)
            defaults = *(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()
            for default in defaults:
                yield from _in_value(default, f"a default of {name}", seen)
            names = value.__builtins__ | value.__globals__
            yield from _in_code(value.__code__, names, _closure(value), seen)
    elif any(kind is x for x in _CONSTANTS) or any(value is x for x in _FUNCTIONS):
        yield Ingredient(name, kind, value)
    else:
        known = "undefined" if value is _MISSING else f"of type {kind.__name__}"
        yield f"{name} ({known}), which is no number, tuple, plain function or arithmetic"


def _closure(function: FunctionType) -> dict[str, Any]:
    cells = dict.fromkeys(function.__code__.co_freevars, _MISSING)
    for name, cell in zip(list(cells), function.__closure__ or (), strict=True):
        with suppress(ValueError):
            cells[name] = cell.cell_contents
    return cells


def _in_code(
    code: CodeType, names: Mapping[str, Any], cells: Mapping[str, Any], seen: set[FunctionType]
) -> Findings:
    """`cells` has the variables of the functions around it that have outlived their call."""
    steps = list(dis.get_instructions(code))[::-1]
    while steps:
        step = steps.pop()
        is_outer = step.opname.endswith("_DEREF") and step.argval in cells
        if step.opname == "LOAD_GLOBAL" or (is_outer and step.opname == "LOAD_DEREF"):
            name, value = step.argval, (cells if is_outer else names).get(step.argval, _MISSING)
            while type(value) is ModuleType and (part := _next(steps, "LOAD_ATTR", "LOAD_METHOD")):
                name, value = f"{name}.{part.argval}", vars(value).get(part.argval, _MISSING)
            yield from _in_value(value, name, seen)
        elif is_outer:
            yield "nonlocal"
        elif step.opname == "LOAD_CONST" and step.argval is None:
            _next(steps, "IS_OP")
        elif step.opname in _CONSTRUCTS:
            yield _CONSTRUCTS[step.opname]
        elif step.opcode in dis.hasname and step.argval not in _METHODS:
            yield f"the attribute {step.argval}"
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            shared = {name: cells[name] for name in inner.co_freevars if name in cells}
            yield from _in_code(inner, names, shared, seen)
        elif type(inner) is not slice:
            yield from _in_value(inner, "a constant", seen)


def _next(steps: list[dis.Instruction], *kinds: str) -> dis.Instruction | None:
    """Take the next step if it is of such a kind, and can be reached only from this one."""
    return steps.pop() if steps[-1].opname in kinds and not steps[-1].is_jump_target else None
