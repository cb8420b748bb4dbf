"""From the names of parts to a setting for every n, and from that back to words."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import Any

from semo_verify._base.errors import InputError, one_of, whole_number
from semo_verify.model.algorithms import ALGORITHMS
from semo_verify.model.names import as_measure, as_problem, as_selector
from semo_verify.model.parts.formulas import ByFormula
from semo_verify.model.parts.measures import HvcFamily, Hypervolume, hvc
from semo_verify.model.parts.mutation import Mutation
from semo_verify.model.parts.own import OwnPart
from semo_verify.model.parts.selectors import Uniform
from semo_verify.model.problems.many_objectives import Blockwise
from semo_verify.model.setting import MOST_BITS, Setting
from semo_verify.proofs.kernel.plain_code import Ingredient
from semo_verify.proofs.kernel.process import ANY, FAVOURING, RANKING, Process, ingredients_of

_OPEN_PARTS = {FAVOURING: "any diversity-favouring measure", RANKING: "any ranking scheme"}


class BeyondTheRules(InputError):
    """A valid setting, of a kind that no rule is about."""


def process_of(
    algorithm: str,
    problem: object,
    selector: object,
    measure: object,
    equal: str,
    mutation: Mutation | None,
    from_n: int,
) -> Process:
    from_n = whole_number("from_n", from_n, least=1, most=MOST_BITS // 2)
    names = [name for name, parts in ALGORITHMS.items() if parts.has_one_step]
    if one_of("algorithm", algorithm, ALGORITHMS) not in names:
        raise BeyondTheRules(f"the rules about runs know {', '.join(names)}, but not {algorithm}")
    if isinstance(function := as_problem(problem), Blockwise):
        raise BeyondTheRules(f"the rules about runs know two objectives, but not {function}")
    setting = Setting(
        algorithm, function, max(from_n, 1000), measure="cdc", equal=equal, mutation=mutation
    )
    is_open = isinstance(measure, HvcFamily) or measure in (ANY, FAVOURING)
    scheme = selector if selector in (ANY, RANKING) else as_selector(selector)
    measure = measure if is_open else as_measure(measure)
    if isinstance(measure, Hypervolume):
        measure.reference(2)
    known = ingredients_of(measure, scheme)
    return Process(setting, _afresh(measure, known), _afresh(scheme, known), from_n, known)


def _afresh(part: Any, known: tuple[Ingredient, ...]) -> Any:
    """Values that a formula gave with other constants are remembered, and must not be used."""
    if isinstance(part, OwnPart) and isinstance(part.function, ByFormula):
        return type(part)(_copy(part.function, known), part.name)
    return part


@lru_cache(maxsize=256)
def _copy(function: ByFormula, known: tuple[Ingredient, ...]) -> ByFormula:
    return function.without_memory()


def check_unchanged(process: Process) -> None:
    if ingredients_of(process.measure, process.selector) != process.ingredients:
        raise InputError(
            f"a constant or a helper of an own part has changed since {title(process)} was made, "
            "and its findings belong to the old ones: make a new SymbolicSetting"
        )


def title(process: Process) -> str:
    setting, selector, measure = process.setting, process.selector, process.measure
    named = {"selector": selector, "measure": measure}
    if isinstance(selector, Uniform) and measure in (ANY, hvc()):
        del named["measure"]
    parts = [_part_text(kind, part, process.ingredients) for kind, part in named.items()]
    unusual = map(_explicit, setting._unusual().values())
    return ", ".join([setting.algorithm, str(setting.problem), *parts, *unusual])


def under(process: Process) -> str:
    """For a statement about scores, if the title leaves the measure out."""
    named = _part_text("measure", process.measure, process.ingredients)
    return "" if named in title(process) else f"under {named}, "


def _explicit(part: object) -> str:
    """We read 5/2n as 5/2*n, and others may not."""
    return re.sub(r"((?:[/^]|\*\*)-?[0-9.]+)(?=[n(])", r"\1*", str(part))


def proviso(process: Process) -> str:
    """A rule that needs no scores or weights does not show that there always are some."""
    is_own = isinstance(process.measure, OwnPart) or isinstance(process.selector, OwnPart)
    return " for which the own parts never fail" * is_own


def sizes_text(process: Process) -> str:
    return f"all n >= {process.from_n}{proviso(process)}"


def _part_text(kind: str, part: object, known: tuple[Ingredient, ...]) -> str:
    """A user's function may have the name of a built-in part, which the theorem is not about."""
    if type(part) is str:
        return _OPEN_PARTS.get(part, f"any {kind}")
    if isinstance(part, OwnPart):
        return (str(part) if ":" in str(part) else f"own {kind} {part}") + _constants(known, part)
    return _explicit(part)


def _constants(known: tuple[Ingredient, ...], part: OwnPart) -> str:
    """The named numbers of its formula, as they were when the process was made."""
    own = {x.name for x in ingredients_of(part) if " " not in x.name}
    numbers = {x.name: x.value for x in known if x.name in own and x.kind in (int, float, Fraction)}
    values = [
        f"{name} = {value}" for name, value in numbers.items() if not name.startswith("math.")
    ]
    return f" ({', '.join(values)})" if values else ""
