"""From what a user writes (a name, `file.py:name`, a function) to a part of the model."""

import importlib
import re
import sys
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from semo_verify._base.errors import InputError, one_of
from semo_verify.model.parts.measures import CrowdingDistance, Hypervolume, Measure, cdc, hvc
from semo_verify.model.parts.mutation import Bitwise, Mutation, OneBit, OwnMutation, StandardBit
from semo_verify.model.parts.own import OwnMeasure, OwnPart, OwnSelector
from semo_verify.model.parts.selectors import SCHEMES, Scheme
from semo_verify.model.problems.benchmarks import cocz, lotz, ojzj, oneminmax
from semo_verify.model.problems.many_objectives import with_objectives
from semo_verify.model.problems.own import OwnProblem
from semo_verify.model.problems.problem import Problem

Own = TypeVar("Own", bound=OwnPart)
AnySelector = Scheme | OwnSelector

PROBLEMS = {"oneminmax": oneminmax, "lotz": lotz, "cocz": cocz, "ojzj": ojzj()}
_MUTATIONS: dict[str, Mutation] = {"one-bit": OneBit(), "standard-bit": StandardBit()}
OWN_HINT = ", or give your own as file.py:name or package.module:name"


def as_problem(value: object, objectives: int | None = None) -> Problem:
    if objectives is not None:
        return with_objectives(as_problem(value), objectives)
    if isinstance(value, Problem):
        return value
    if not is_name(value):
        return own_part(OwnProblem, value)
    if match := re.fullmatch(r"([0-9]{1,9})-(.*)", str(value)):
        return as_problem(match[2], int(match[1]))
    if match := re.fullmatch(r"ojzj\(([0-9]{1,9})\)", str(value), re.IGNORECASE):
        return ojzj(int(match[1]))
    return PROBLEMS[one_of("problem", value, PROBLEMS, hint=OWN_HINT)]


def as_selector(value: object) -> AnySelector:
    if isinstance(value, Scheme):
        return value
    if not is_name(value):
        return own_part(OwnSelector, value)
    return SCHEMES[one_of("selector", value, SCHEMES, hint=OWN_HINT)]


def as_measure(value: object, n: int | None = None) -> Measure:
    """The measure, with `n` put into its reference point if it is given."""
    if isinstance(value, Hypervolume):
        return value if n is None else value.at(n)
    if isinstance(value, CrowdingDistance):
        return value
    if value is hvc:
        return hvc()
    if not is_name(value):
        return own_part(OwnMeasure, value)
    if match := re.fullmatch(r"hvc\((.*)\)", str(value), re.IGNORECASE):
        return as_measure(with_reference(match[1]), n)
    return hvc() if one_of("measure", value, ["hvc", "cdc"], hint=OWN_HINT) == "hvc" else cdc


def as_mutation(value: object) -> Mutation:
    if isinstance(value, OneBit | Bitwise):
        return value
    if not is_name(value):
        return own_part(OwnMutation, value)
    return _MUTATIONS[one_of("mutation", value, _MUTATIONS, hint=OWN_HINT)]


def with_reference(text: str) -> Hypervolume:
    """HVC for a reference point written as `-1,-1` or `(-n-1, -1)`."""
    inner = text.strip()
    if inner[:1] + inner[-1:] == "()" and "(" not in inner[1:]:
        inner = inner[1:-1]
    coordinates = inner.split(",")
    if len(coordinates) < 2:
        raise InputError(
            f"a reference point has two coordinates or more, as in -1,-1; not {text!r}"
        )
    return hvc(*coordinates)


def quoted(part: object) -> str:
    """A Python string that names the part, for a snippet that can be run."""
    return repr(part.address if isinstance(part, OwnPart) else str(part))


def is_name(value: object) -> bool:
    return isinstance(value, str) and ":" not in value


def own_part(wrapper: type[Own], value: object) -> Own:
    if isinstance(value, wrapper):
        return value
    function = _load(value) if isinstance(value, str) else value
    if not callable(function):
        raise InputError(f"a {wrapper.kind} must be a name or a function, not {value!r}")
    return wrapper(function, value if isinstance(value, str) else None)


def _load(address: str) -> Any:
    source, _, name = address.rpartition(":")
    try:
        module = _from_file(Path(source)) if source.endswith(".py") else _from_package(source)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {source}: {type(error).__name__}: {error}") from error
    if not hasattr(module, name):
        own = [key for key, value in vars(module).items() if callable(value) and key[0] != "_"]
        raise InputError(f"{source} has no {name!r}; it has {', '.join(own) or 'no functions'}")
    return getattr(module, name)


def _from_package(name: str) -> ModuleType:
    _allow_imports_from(Path.cwd())
    return importlib.import_module(name)


def _from_file(path: Path) -> ModuleType:
    if not path.is_file():
        raise InputError(f"there is no file {str(path)!r}, seen from the working folder")
    return _executed(path.resolve(), path.read_bytes())


@lru_cache(maxsize=32)
def _executed(path: Path, source: bytes) -> ModuleType:
    module = ModuleType(f"semo_verify_own_{path.stem}")
    module.__file__ = str(path)
    _allow_imports_from(path.parent)
    # Dataclasses look their module up while they are made. Afterwards it must be unknown, so that
    # its functions are sent to workers whole, and not as a name that only this process knows.
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, path, "exec"), vars(module))
    finally:
        del sys.modules[module.__name__]
    return module


def _allow_imports_from(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
