"""How people spell a setting, in the names of columns and in their cells.

Nothing here goes through `model.names`, which would run a `file.py:name` that a cell holds.
"""

import math
import re
import unicodedata
from contextlib import suppress

from semo_verify._base.errors import InputError
from semo_verify._base.numerals import to_float
from semo_verify.model.parts.crowding import SORT_TIES
from semo_verify.model.parts.mating import MATINGS
from semo_verify.model.parts.measures import hvc
from semo_verify.model.parts.mutation import HeavyTailed, StandardBit
from semo_verify.model.parts.selectors import SCHEMES, uniform
from semo_verify.model.parts.survival import CROWDINGS
from semo_verify.model.problems.benchmarks import OneJumpZeroJump
from semo_verify.model.problems.many_objectives import Blockwise
from semo_verify.model.setting import Setting
from semo_verify.model.terms import evaluate, term
from semo_verify.reading.numerals import Number, read_numbers

# In the order in which they narrow a file down: a rate means little before n is known.
PARTS = {
    "algorithm": r"(alg|algo|algorithm|method|optimi[sz]er|solver|(mo)?ea)(name|id)?",
    "problem": r"(problem|benchmark|bench|function|func|fun|testfunction)(name)?",
    "n": r"n|d|dims?|dimensions?|(problem|string|bitstring)?(size|length)|(n|num)(bits|vars?)",
    "objectives": r"m|(n|num)?obj(ective)?s|nobj",
    "size": r"mu|pop(ulation)?size",
    "gap": r"k|gap(size)?|jump(size)?",
    "selector": r"selector|(parent)?selection(scheme)?|scheme",
    "measure": r"(diversity)?(measure|metric)",
    "equal": r"equal",
    "mutation": r"mutation(operator|type)?|operator",
    "rate": r"(mut|mutation)?(rate|prob|probability)|p|pm|pmut|mutpb",
    "beta": r"beta",
    "mating": r"mating",
    "sort_ties": r"(sort)?ties",
    "survival": r"survival",
    "budget": r"budget",
}
_PARAMETER = re.compile(
    r"lambda|until|blocksize|popfactor|chi|alpha"
    r"|crossover\w*|cxpb|pc|noise\w*|resampl\w+|reference\w*|variant|config\w*|setting"
    r"|(function|problem)id|suite\w*|code"
)
_PER_RUN = re.compile(
    r"(num|number|no|nr|id|index)?(of)?"
    r"(run|trial|rep|repeat|repetition|replicate|replication|sample|job|task|data)"
    r"(id|no|nr|num|number|idx|index)?"
    r"|\w*seed|id|idx|index|i|unnamed0|format|engine|outcome|status|success\w*|solved|finished"
    r"|converged|\w*cover\w*|fitness|hv|hypervolume|igd|(archive|front)size|(final|best|last)\w+"
    r"|(wall|cpu|elapsed|duration|mem)\w*|seconds|secs?|ms|date\w*|timestamp|host\w*|node|worker"
    r"|notes?|comments?|remarks?"
)
_NAMES = {
    "algorithm": {
        "semo": r"semo",
        "gsemo": r"g(lobal)?semo",
        "modified-gsemo": r"m(od|odified)?gsemo|gsemomod(ified)?",
        "femo": r"femo",
        "sms-emoa": r"sms(emoa)?",
        "nsga2": r"nsga(2|ii)",
    },
    "problem": {
        "oneminmax": r"omm|(one|1)minmax",
        "lotz": r"lotz|leadingones?trailingzero(e?s)?",
        "cocz": r"cocz|count(ing)?ones?count(ing)?zero(e?s)?",
        "ojzj": r"ojzj|onejumpzerojump",
    },
    "selector": {name: name.replace("-", "") for name in SCHEMES}
    | {"uniform": r"uniform(atrandom)?|uar|random|none", "exponential": r"exp(onential)?"},
    "measure": {"hvc": r"hvc?|hypervolume(contribution)?", "cdc": r"cdc?|crowding\w*"},
    "equal": {"replace": r"replace", "keep": r"keep"},
    "mutation": {
        "one-bit": r"(one|1|single)bit(flip|mutation)?|local",
        "standard-bit": r"standard(bit)?(mutation)?|sbm|bitwise|global",
        "heavy-tailed": r"heavytail(ed)?|fast|powerlaw",
    },
    "mating": {name: name.replace("-", "") for name in MATINGS},
    "sort_ties": {name: name.replace("-", "") for name in SORT_TIES},
    "survival": {name: name.replace("-", "") for name in CROWDINGS},
}


def plain(name: str) -> str:
    """A name without its case and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name)).casefold()


def part_named(name: str) -> str | None:
    """The part of a setting that a column of this name gives."""
    return next((part for part, form in PARTS.items() if re.fullmatch(form, plain(name))), None)


def part_holding(text: str) -> str | None:
    """The part that a cell can only be meant as. A crossover can be uniform, too."""
    parts = "algorithm", "problem", "selector", "measure"
    return next((part for part in parts if _built_in(part, text) not in (None, "uniform")), None)


def is_parameter(name: str) -> bool:
    """Whether a column's name says that it belongs to the setting, or to one that we lack."""
    return bool(part_named(name) or _PARAMETER.fullmatch(plain(name)))


def is_per_run(name: str) -> bool:
    """Whether a column's name says that it labels or measures single runs."""
    return bool(_PER_RUN.fullmatch(plain(name)))


def meaning(part: str | None, text: str) -> str | Number:
    """A value that is equal for all spellings of one thing: OMM and OneMinMax, or 10 and 10.0."""
    text = unicodedata.normalize("NFKC", text)
    with suppress(InputError):
        return read_numbers([(0, text)], None, trust_dot=True)[0]
    return _built_in(part, text) or "".join(text.casefold().split())


def _built_in(part: str | None, text: str) -> str | None:
    name = plain(text)
    if part == "problem" and (match := re.fullmatch(r"(ojzj|onejumpzerojump)k?(\d+)", name)):
        return f"ojzj({match[2]})"
    forms = _NAMES.get(part or "", {})
    return next((word for word, form in forms.items() if re.fullmatch(form, name)), None)


def fits(part: str, text: str, setting: Setting, budget: int | None) -> bool | None:
    """Whether a cell agrees with the setting. None if it is not understood, or has no bearing."""
    if part == "budget":
        return meaning(part, text) == budget or None
    if part not in _NAMES:
        return _number_fits(part, text, setting)
    verdict = _name_fits(part, text, setting)
    return verdict or None if part == "measure" and setting.selector == uniform else verdict


def _number_fits(part: str, text: str, setting: Setting) -> bool | None:
    wanted, value = _numbers(setting).get(part), meaning(part, text.rpartition("=")[2].strip())
    if wanted is None:
        return None
    try:
        number = evaluate(term(value), setting.n) if isinstance(value, str) else value
    except InputError:
        return None
    # Files round a rate such as 1/30.
    return math.isclose(to_float(number), wanted, rel_tol=0.02 if part == "rate" else 0)


def _numbers(setting: Setting) -> dict[str, Number]:
    numbers: dict[str, Number] = {"objectives": setting.objectives}
    numbers |= {part: x for part, x in setting.words().items() if isinstance(x, int)}
    if isinstance(base := getattr(setting.problem, "base", setting.problem), OneJumpZeroJump):
        numbers["gap"] = base.gap
    if isinstance(setting.mutation, StandardBit):
        numbers["rate"] = evaluate(setting.mutation.rate, setting.n)
    if isinstance(setting.mutation, HeavyTailed):
        numbers["beta"] = setting.mutation.beta
    return numbers


def _name_fits(part: str, text: str, setting: Setting) -> bool | None:
    if not (word := str(setting.words().get(part, "")).casefold()):
        return None
    value = str(meaning(part, text))
    if part == "problem" and isinstance(setting.problem, Blockwise) and not value[:1].isdigit():
        word = word.partition("-")[2]  # Files give the objectives in a column of their own.
    if match := re.fullmatch(r"hvc\((.*,.*)\)", value):
        with suppress(InputError):
            value = str(hvc(*match[1].split(",")).at(setting.n))
    # A bare "ojzj" stands for every gap, and a bare "mine" for "file.py:mine".
    if value in (word, word.partition("(")[0], word.rpartition(":")[2]):
        return True
    bare = re.sub(r"^\d+-", "", value.partition("(")[0])
    if _built_in(part, text) or bare in _NAMES[part] or ":" in value:
        return False
    # Beside "GSEMO", a "GSEMO-HDC" may well be what a setting with unusual parts means.
    is_variant = part == "algorithm" and word in re.findall(r"[a-z]+", text.casefold())
    return (
        is_variant and setting != Setting(word, setting.problem, setting.n, size=setting.size)
    ) or None
