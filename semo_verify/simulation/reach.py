"""Digests of the code and the data that a user's functions can reach."""

import dis
import hashlib
import importlib.util
import inspect
import numbers
import sys
import sysconfig
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_ASKED_FOR = "front", "blocks"  # What we read from a function, whether or not its code does.
_CONSTRUCTORS = "__init__", "__post_init__", "__new__"
_ABOUT_THE_FILE = {"__file__", "__name__", "__doc__", "__module__", "__firstlineno__"}
_BINDING = "STORE_GLOBAL", "STORE_DEREF", "STORE_ATTR"
_CHANGING = {
    *("STORE_SUBSCR", "DELETE_SUBSCR", "STORE_SLICE", "append", "appendleft", "extend", "insert"),
    *("add", "update", "setdefault", "pop", "popleft", "remove", "discard", "clear", "sort"),
    *(
        "reverse",
        "shuffle",
        "heappush",
        "insort",
        "fill",
    ),
}
_CONTAINERS = list, dict, set, deque, bytearray, np.ndarray
_ATOMS = str, bytes, bytearray, range, numbers.Number, np.generic, type(None)
_LIBRARIES = [
    Path(__file__).resolve().parents[1],
    *(Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "platstdlib")),
]


@dataclass
class _Usage:
    """What the reachable code does: the names that it mentions, and those that it assigns to."""

    mentioned: set[str] = field(default_factory=lambda: set(_ASKED_FOR))
    assigned: set[str] = field(default_factory=set)
    changes_containers: bool = False

    def note(self, code: CodeType) -> None:
        self.mentioned.update(code.co_names, (x for x in code.co_consts if isinstance(x, str)))
        for step in dis.get_instructions(code):
            is_local = step.opname == "STORE_DEREF" and step.argval not in code.co_freevars
            is_first = step.opname == "STORE_ATTR" and code.co_name in _CONSTRUCTORS
            if step.opname in _BINDING and not is_local and not is_first:
                self.assigned.add(step.argval)
            self.changes_containers |= step.opname in _CHANGING
        self.changes_containers |= not _CHANGING.isdisjoint(code.co_names)


def digests(functions: Sequence[Callable[..., Any]]) -> tuple[str, str]:
    """One of the source and the constants, and one of everything.

    The first leaves out what may differ although nothing was edited: counters, caches, libraries'
    objects, the order of collections, and bytecode.
    """
    usage = _Usage()
    packages = {_package(getattr(function, "__module__", None)) for function in functions}
    while True:  # A name in one function may lead to another, in a module that was passed already.
        known = len(usage.mentioned)
        everything = _Walk(usage, packages, constants_only=False).digest(tuple(functions))
        if len(usage.mentioned) == known:
            return _Walk(usage, packages, constants_only=True).digest(tuple(functions)), everything


class _Walk:
    """Follows references through the user's code. A library's code counts by its name."""

    def __init__(self, usage: _Usage, packages: set[str], *, constants_only: bool) -> None:
        self._usage, self._constants_only = usage, constants_only
        self._packages = packages - {"semo_verify", "numba", *sys.stdlib_module_names}
        self._seen: dict[int, tuple[object, str]] = {}  # The value is held, so that its id lasts.

    def digest(self, value: Any) -> str:
        if type(value) is int:
            return hex(value)  # Python refuses to write a long one in decimals.
        if isinstance(value, _ATOMS):
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            try:
                text = repr(self._described(value))
            except Exception:  # Locks and open files, say, do not tell what they hold.
                text = type(value).__name__
            self._seen[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()
        return self._seen[id(value)][1]

    def _described(self, value: Any) -> object:
        if isinstance(value, (tuple, frozenset, *_CONTAINERS)):
            return self._contents(value), self._instance(value)
        if isinstance(value, ModuleType):
            return self._mentioned(value) if self._is_own(value.__name__, value) else value.__name__
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, FunctionType) and self._is_own_function(value):
            return self._function(value)
        if isinstance(value, partial | MethodType | property | cached_property):
            names = "func", "args", "keywords", "__func__", "__self__", "fget", *_ASKED_FOR
            return [self.digest(getattr(value, name, None)) for name in names]
        return self._instance(value) or self._of_a_library(value)

    def _contents(self, value: Any) -> object:
        may_change = isinstance(value, _CONTAINERS) and self._usage.changes_containers
        if self._constants_only and (may_change or hasattr(value, "default_factory")):
            return None
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        items = value.flat if isinstance(value, np.ndarray) else value
        found = list(map(self.digest, value.items() if isinstance(value, dict) else items))
        # The order of a set, and of a list that was made from one, follows the hash seed.
        return (
            sorted(found) if self._constants_only or isinstance(value, set | frozenset) else found
        )

    def _function(self, function: FunctionType) -> object:
        codes, scope = list(_nested(function.__code__)), function.__globals__
        for code in codes:
            self._usage.note(code)
        bound = {name: scope[name] for name in _globals_read(codes) if name in scope}
        bound |= _closure(function) | dict(self._imported(codes, scope))
        defaults = function.__defaults__, function.__kwdefaults__
        bytecode = [] if self._constants_only else list(map(self._bytecode, codes))
        attributes = self._named(vars(function).items())
        return (
            _source(function),
            bytecode,
            self._named(bound.items()),
            self.digest(defaults),
            attributes,
        )

    def _bytecode(self, code: CodeType) -> object:
        literals = [self.digest(x) for x in code.co_consts if not isinstance(x, CodeType)]
        return code.co_code, code.co_names, literals

    def _imported(self, codes: list[CodeType], scope: dict[str, Any]) -> Iterator[tuple[str, Any]]:
        """The user's modules that are imported within a function, which may not have run yet."""
        for code in codes:
            steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
            for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
                if step.opname == "IMPORT_NAME":
                    with suppress(Exception):
                        if level.argval or _is_own_package(_package(step.argval)):
                            module = __import__(step.argval, scope, {}, names.argval, level.argval)
                            yield f"import {step.argval}", module

    def _class(self, kind: type) -> object:
        if not self._is_own_class(kind):
            return kind.__qualname__
        cached = [name for name, x in vars(kind).items() if isinstance(x, cached_property)]
        self._usage.assigned.update(cached)
        members = [
            (f"{name} of the class" if name in cached else name, member)
            for name, member in vars(kind).items()
            if not name.startswith("__") or isinstance(member, FunctionType)
        ]
        return self._named(members), [self.digest(base) for base in kind.__bases__]

    def _instance(self, value: Any) -> object:
        """The class and the attributes, if the class is the user's."""
        if not self._is_own_class(kind := type(value)):
            return None
        slots = [name for name, x in inspect.getmembers(kind) if inspect.ismemberdescriptor(x)]
        attributes = {name: getattr(value, name) for name in slots if hasattr(value, name)}
        return self.digest(kind), self._named((attributes | getattr(value, "__dict__", {})).items())

    def _of_a_library(self, value: Any) -> object:
        """Wrappers, such as numba's and `functools.cache`, count as what they wrap."""
        if wrapped := getattr(value, "__wrapped__", None) or getattr(value, "pyfunc", None):
            return self.digest(wrapped), [self.digest(getattr(value, x, None)) for x in _ASKED_FOR]
        if type(value).__name__ == "SimpleNamespace":
            return self._named(vars(value).items())
        name = getattr(value, "__qualname__", type(value).__qualname__)
        if self._constants_only:
            return name
        if isinstance(value, FunctionType):
            return name, self._named(_closure(value).items())
        pickled = value.__reduce_ex__(4)
        return name, [self.digest(list(x) if isinstance(x, Iterator) else x) for x in pickled]

    def _mentioned(self, module: ModuleType) -> object:
        return self._named(x for x in vars(module).items() if x[0] in self._usage.mentioned)

    def _named(self, bindings: Iterable[tuple[str, Any]]) -> list[tuple[str, str]]:
        left_out = _ABOUT_THE_FILE | (self._usage.assigned if self._constants_only else set())
        values = {name: value for name, value in bindings if name not in left_out}
        return [(name, self.digest(values[name])) for name in sorted(values)]

    def _is_own_function(self, function: FunctionType) -> bool:
        scope = function.__globals__
        is_named = _package(scope.get("__name__")) in self._packages
        return is_named or not _is_in_a_library(scope.get("__file__"))

    def _is_own_class(self, kind: type) -> bool:
        return self._is_own(kind.__module__, sys.modules.get(kind.__module__))

    def _is_own(self, name: str, module: ModuleType | None) -> bool:
        if _package(name) in self._packages:
            return True
        is_standard = name != "__main__" and _package(name) in sys.stdlib_module_names
        return not is_standard and not _is_in_a_library(getattr(module, "__file__", None))


def _package(module: str | None) -> str:
    return (module or "").partition(".")[0]


def _is_own_package(name: str) -> bool:
    found = None if name in sys.stdlib_module_names else importlib.util.find_spec(name)
    return found is not None and not _is_in_a_library(found.origin)


@cache
def _is_in_a_library(file: str | None) -> bool:
    if file is None:
        return False
    path = Path(file).resolve()
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return is_installed or any(map(path.is_relative_to, _LIBRARIES))


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _globals_read(codes: list[CodeType]) -> set[str]:
    steps = (step for code in codes for step in dis.get_instructions(code))
    return {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}


def _closure(function: FunctionType) -> dict[str, Any]:
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # The variable has no value yet.
            values[name] = cell.cell_contents
    return values


def _source(function: FunctionType) -> str:
    try:
        return inspect.getsource(function.__code__)
    except OSError:
        return function.__name__
