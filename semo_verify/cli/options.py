"""Options that several subcommands share, and their way into the model."""

import inspect
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, is_dataclass
from functools import wraps
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from semo_verify._base.errors import InputError, LimitError, LongRunWarning, one_of
from semo_verify._base.files import check_writable

if TYPE_CHECKING:
    from semo_verify._base.table import Table
    from semo_verify.model.parts.measures import Measure
    from semo_verify.model.parts.mutation import Mutation
    from semo_verify.model.populations.population import Population
    from semo_verify.model.problems.problem import Problem
    from semo_verify.model.setting import Setting

_MOST_SIZES = 1000
# `--help` lists these last.
_RARE = {
    *("gap", "objectives", "equal", "mutation", "rate", "beta", "resample"),
    *("mating", "sort_ties", "survival", "scheduler", "engine", "no_limit", "strings", "decimal"),
}
_OWN = "or your own, as file.py:name"


def option(help: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar)


Seed = Annotated[int, option("The seed of the runs.", metavar="S")]
Jobs = Annotated[int, option("Cores to use; -1 for all.", metavar="J")]
Gap = Annotated[int | None, option("The gap of ojzj.  [default: 2]", metavar="K")]
Objectives = Annotated[
    int | None, option("The benchmark's block version with M objectives.", metavar="M")
]
Reference = Annotated[
    str | None, option("HVC's reference point; n may appear.  [default: -1,-1]", metavar="R1,R2")
]
MEASURE = option(f"hvc (the default), cdc, {_OWN}.", metavar="NAME")
SELECTOR = option(
    f"uniform (the default), exponential, power-law, harmonic, tournament, hdc, nmuar, {_OWN}.",
    metavar="NAME",
)
Start = Annotated[str | None, option("Begin with these bit strings.", metavar="BITS,BITS")]
Until = Annotated[
    str,
    option(
        f"covered, front, extremes, share(0.9), interval(2), epsilon(1), {_OWN}.", metavar="GOAL"
    ),
]
NoLimit = Annotated[bool, option("Try a chain that would be refused as too large.", "--no-limit")]
Plot = Annotated[Path | None, option("Draw the result in a png, pdf or svg file.", metavar="FILE")]


@dataclass
class SettingOptions:
    """`selector` holds every use of the option; each may be a list, where a command takes one."""

    algorithm: Annotated[
        str, option("semo, gsemo, modified-gsemo, femo, sms-emoa or nsga2.", metavar="NAME")
    ]
    problem: Annotated[str, option(f"oneminmax, lotz, cocz, ojzj, {_OWN}.", metavar="NAME")]
    n: Annotated[str, option("The length of the strings.", "-n", metavar="N")]
    gap: Gap = None
    selector: Annotated[list[str] | None, SELECTOR] = None
    measure: Annotated[str | None, MEASURE] = None
    reference: Reference = None
    size: Annotated[
        str | None, option("The population size of sms-emoa or nsga2; n may appear.", metavar="N")
    ] = None
    objectives: Objectives = None
    equal: Annotated[
        str | None, option("On equal fitness: replace (the default) or keep.", metavar="RULE")
    ] = None
    mutation: Annotated[str | None, option(f"standard-bit, one-bit, {_OWN}.", metavar="NAME")] = (
        None
    )
    rate: Annotated[str | None, option("The mutation rate.  [default: 1/n]", metavar="P")] = None
    beta: Annotated[str | None, option("Heavy-tailed mutation's exponent.", metavar="B")] = None
    resample: Annotated[bool, option("Repeat a mutation until a bit flips.", "--resample")] = False
    mating: Annotated[
        str | None,
        option(
            "nsga2: fair (the default), independent, binary-tournament or paired-tournament.",
            metavar="NAME",
        ),
    ] = None
    sort_ties: Annotated[
        str | None,
        option("nsga2: independent (the default), stable, mirrored or stable-cut.", metavar="NAME"),
    ] = None
    survival: Annotated[
        str | None,
        option(
            f"nsga2: crowding (the default), current-crowding, balanced, {_OWN}.", metavar="NAME"
        ),
    ] = None

    def selectors(self) -> list[str]:
        from semo_verify.model.parts.selectors import SCHEMES

        names = [
            name.strip() for given in self.selector or ["uniform"] for name in given.split(",")
        ]
        groups = (SCHEMES if name.lower() == "all" else [name] for name in names)
        return list(dict.fromkeys(name for group in groups for name in group))

    def parts(self) -> dict[str, Any]:
        """The arguments of a setting that were given, but for its algorithm, n and selector."""
        parts: dict[str, Any] = {
            "problem": problem_of(self.problem, self.gap, self.objectives),
            "measure": measure_of(self.measure, self.reference) or "hvc",
            "mutation": self._mutation(),
        }
        parts |= {x: getattr(self, x) for x in ("equal", "size", "mating", "sort_ties", "survival")}
        return {name: part for name, part in parts.items() if part is not None}

    def each(self, selectors: Sequence[str]) -> "list[Setting]":
        """One setting for each size and selector."""
        from semo_verify.model.setting import Setting

        parts = self.parts()
        chosen: list[dict[str, Any]] = (
            [{"selector": name} for name in selectors] if self.selector else [{}]
        )
        lines = product(whole_numbers("-n", self.n), chosen)
        found = [Setting(self.algorithm, n=n, **selection, **parts) for n, selection in lines]
        self.warn_if_idle(parts["measure"])
        return found

    def warn_if_idle(self, measure: "Measure | str") -> None:
        if not isinstance(measure, str) and not self.selector:
            warn(f"the selector is uniform, so {measure} has no effect; give a --selector")

    def only_selector(self) -> str:
        selector, *others = self.selectors()
        if others:
            raise InputError("this command takes one selector")
        return selector

    def only(self) -> "Setting":
        setting, *others = self.each(self.selectors())
        if others:
            raise InputError("this command takes one n and one selector")
        return setting

    def _mutation(self) -> "Mutation | str | None":
        from semo_verify.model.names import as_mutation
        from semo_verify.model.parts.mutation import StandardBit, heavy_tailed, standard_bit

        if self.rate is None and self.beta is None and not self.resample:
            return self.mutation
        if as_mutation(self.mutation or "standard-bit") != StandardBit():
            raise InputError(f"--rate, --beta and --resample do not apply to {self.mutation}")
        if self.beta is not None:
            if self.rate is not None:
                raise InputError("heavy-tailed mutation draws its own rate: give --beta or --rate")
            return heavy_tailed(self.beta, resample=self.resample)
        return standard_bit("1/n" if self.rate is None else self.rate, resample=self.resample)


def warn(message: object, *details: Any, **more: Any) -> None:
    """Also stands in for `warnings.showwarning`."""
    from semo_verify.reporting.terminal import say

    say(f"warning: {message}")
    if isinstance(message, LongRunWarning):  # Once, however many settings the command simulates.
        warnings.simplefilter("ignore", LongRunWarning)


def problem_of(name: str, gap: int | None, objectives: int | None = None) -> "Problem":
    from semo_verify.model.names import as_problem
    from semo_verify.model.problems.benchmarks import OneJumpZeroJump, ojzj

    problem = as_problem(name)
    if gap is not None and not isinstance(problem, OneJumpZeroJump):
        raise InputError(f"--gap belongs to ojzj, not to {problem}")
    return as_problem(problem if gap is None else ojzj(gap), objectives)


def measure_of(name: str | None, reference: str | None) -> "Measure | None":
    """None if the user chose neither a measure other than HVC nor a reference point."""
    from semo_verify.model.names import as_measure, with_reference

    if name is None or name.strip().lower() == "hvc":
        return None if reference is None else with_reference(reference)
    measure = as_measure(name)
    if reference is not None:
        warn(f"--reference has no effect on {measure}")
    return measure


def start_of(setting: "Setting", strings: str | None) -> "Population | None":
    return None if strings is None else setting.population(re.split(r"[,\s]+", strings.strip()))


def whole_numbers(name: str, text: str) -> list[int]:
    """Read `8`, `4,8,16`, `2..10` or `10..100:10`."""
    numbers: list[int] = []
    for part in text.replace(" ", "").split(","):
        match = re.fullmatch(r"(-?\d{1,18})(?:(?:\.\.|-)(\d{1,18})(?::([1-9]\d{0,17}))?)?", part)
        span = match and range(int(match[1]), int(match[2] or match[1]) + 1, int(match[3] or 1))
        if not span:
            raise InputError(
                f"{name} takes whole numbers, as in 8, 4,8,16, 2..10 or 10..100:10; not {text!r}"
            )
        if len(numbers) + len(span) > _MOST_SIZES:
            raise LimitError(f"{name} takes at most {_MOST_SIZES} values")
        numbers += span
    return list(dict.fromkeys(numbers))


@dataclass
class Output:
    json: Annotated[bool, option("Print one JSON document.", "--json")] = False
    format: Annotated[
        str, option("Print tables as text, csv, markdown or latex.", "--format", metavar="NAME")
    ] = "text"

    def __post_init__(self) -> None:
        self.format = one_of("format", self.format, ("text", "csv", "markdown", "latex"))
        if self.json and self.format != "text":
            raise InputError("give --json or --format, not both")

    def show(
        self,
        document: Callable[[], Mapping[str, Any]],
        tables: "Callable[[], Sequence[Table | None]]",
    ) -> None:
        from semo_verify.reporting.terminal import print_json, print_tables

        if self.json:
            print_json(document())
        else:
            print_tables([table for table in tables() if table], self.format)


def check_plot(path: Path | None) -> None:
    if path is not None:
        one_of(
            "kind of plot", path.suffix[1:], ("png", "pdf", "svg"), hint=", as the file's ending"
        )
        check_writable(path)


@contextmanager
def working() -> Iterator[None]:
    from semo_verify.reporting.terminal import showing_progress

    with showing_progress():
        yield


def grouped(
    *, omitted: Sequence[str] = (), **defaults: object
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Let a command take a dataclass as a parameter: typer sees one option for each field.

    The fields that are `omitted` get no option, and are None.
    """

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = inspect.signature(command).parameters
        kinds: dict[str, Any] = {name: p.annotation for name, p in own.items()}
        groups = {name: kinds[name] for name in kinds if is_dataclass(kinds[name])}
        fields = {name: inspect.signature(kind).parameters for name, kind in groups.items()}

        @wraps(command)
        def call(**given: Any) -> None:
            made = {
                name: kind(**{f: given.pop(f, None) for f in fields[name]})
                for name, kind in groups.items()
            }
            command(**given, **made)

        parameters = [
            p.replace(kind=p.KEYWORD_ONLY, default=defaults.get(p.name, p.default))
            for name in own
            for p in (fields[name].values() if name in groups else [own[name]])
            if p.name not in omitted
        ]
        parameters.sort(key=lambda p: p.name in _RARE)
        call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        call.__annotations__ = {p.name: p.annotation for p in parameters}
        return call

    return decorate
