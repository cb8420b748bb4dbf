"""A setting for every n, in words."""

import re
from fractions import Fraction

from semo_verify._base.errors import InputError
from semo_verify.model.parts.measures import hvc
from semo_verify.model.parts.own import OwnPart
from semo_verify.model.parts.selectors import Uniform
from semo_verify.model.setting import phrases
from semo_verify.proofs.kernel.runs.fixed_size import FixedSize
from semo_verify.proofs.kernel.runs.own_code import OwnCode
from semo_verify.proofs.kernel.runs.probability import AboutRuns
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.printing.expressions import text
from semo_verify.proofs.runs.subject import ANY, FAVOURING, RANKING, Subject

_OPEN_PARTS = {FAVOURING: "any diversity-favouring measure", RANKING: "any ranking scheme"}


def check_unchanged(subject: Subject) -> None:
    if any(code.has_changed for code in subject.own_code):
        raise InputError(
            f"a constant or a helper of an own part has changed since {title(subject)} was made, "
            "and its findings belong to the old ones: make a new SymbolicSetting"
        )


def title(subject: Subject) -> str:
    setting, selector, measure = subject.setting, subject.selector, subject.measure
    named = {"selector": selector, "measure": measure}
    if isinstance(selector, Uniform) and measure in (ANY, hvc()):
        del named["measure"]
    parts = [_part_text(kind, part, subject) for kind, part in named.items()]
    options = setting._unusual()
    if isinstance(subject.process.population, FixedSize):
        options["size"] = text(subject.fixed.size)
        parts = parts if setting.parts.mating.uses_selector else []
    unusual = map(_explicit, phrases(options))
    return ", ".join([setting.algorithm, _problem_text(subject), *parts, *unusual])


def _problem_text(subject: Subject) -> str:
    problem = subject.setting.problem
    if subject.scope.per_gap:
        return re.sub(r"\(\d+\)", "(k)", str(problem))
    return _part_text("problem", problem, subject)


def under(subject: Subject) -> str:
    """For a statement about scores, if the title leaves the measure out."""
    named = _part_text("measure", subject.measure, subject)
    return "" if named in title(subject) else f"under {named}, "


def _explicit(part: object) -> str:
    """We read 5/2n as 5/2*n, and others may not."""
    return re.sub(r"((?:[/^]|\*\*)-?[0-9.]+)(?=[n(])", r"\1*", str(part))


def proviso(subject: Subject) -> str:
    """A rule that needs no scores or weights does not show that there always are some."""
    may_fail = [code for code in subject.own_code if code.part.kind != "problem"]
    return " for which the own parts never fail" * bool(may_fail)


def sizes_text(subject: Subject) -> str:
    return f"all {subject.scope.words(subject.from_n)}{proviso(subject)}"


def assumptions(subject: Subject, *theorems: AboutRuns) -> tuple[str, ...]:
    """The conditions of the theorems that neither the title nor the sizes state."""
    if any(theorem.process != subject.process for theorem in theorems):
        raise NoProof("a premise is about another setting")
    conditions = dict.fromkeys(x for theorem in theorems for x in theorem.conditions)
    return tuple(text(x) for x in conditions if x not in subject.conditions)


def _part_text(kind: str, part: object, subject: Subject) -> str:
    """A user's function may have the name of a built-in part, which the theorem is not about."""
    if type(part) is str:
        return _OPEN_PARTS.get(part, f"any {kind}")
    if isinstance(part, OwnPart):
        constants = "".join(_constants(code) for code in subject.own_code if code.part == part)
        return (str(part) if ":" in str(part) else f"own {kind} {part}") + constants
    return _explicit(part)


def _constants(code: OwnCode) -> str:
    """The named numbers of its formula, as they were when the theorem was about it."""
    named = (x for x in code.ingredients if " " not in x.name and not x.name.startswith("math."))
    numbers = {x.name: x.value for x in named if x.kind in (int, float, Fraction)}
    values = [f"{name} = {value}" for name, value in numbers.items()]
    return f" ({', '.join(values)})" if values else ""
