"""`audit` and `inspect`: the commands that read users' files."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Annotated, Any

import typer

from semo_verify._base.errors import InputError, whole_number
from semo_verify._base.progress import Advance, listening
from semo_verify.cli.options import (
    MEASURE,
    SELECTOR,
    Gap,
    Jobs,
    Output,
    Plot,
    Reference,
    SettingOptions,
    Until,
    check_plot,
    grouped,
    measure_of,
    option,
    problem_of,
    warn,
    working,
)

if TYPE_CHECKING:
    from semo_verify.reading import Runtimes
    from semo_verify.studies.auditing import Audit
    from semo_verify.studies.inspection import Inspector

DecimalMark = Annotated[str | None, option("The file's decimal mark: . or ,", metavar="MARK")]


@grouped()
def audit(
    *,
    file: Annotated[
        str | None,
        typer.Argument(
            help="Runtimes, or IOHprofiler's logs; - for standard input.", metavar="[FILE]"
        ),
    ] = None,
    options: SettingOptions,
    column: Annotated[
        str | None, option("The file's column, by name or number.", metavar="C")
    ] = None,
    decimal: DecimalMark = None,
    where: Annotated[
        list[str] | None, option("Take only these rows; repeatable.", metavar="COLUMN=VALUE")
    ] = None,
    target: Annotated[
        float | None, option("The value that ends a run in IOHprofiler's logs.", metavar="Y")
    ] = None,
    mean: Annotated[
        str | None, option("A published mean, in place of a file.", metavar="M")
    ] = None,
    std: Annotated[str | None, option("Its standard deviation.", metavar="S")] = None,
    runs: Annotated[int | None, option("Its number of runs.", metavar="R")] = None,
    evaluations: Annotated[bool, option("The numbers count evaluations.", "--evaluations")] = False,
    budget: Annotated[
        int | None, option("Runs were stopped after this many generations.", metavar="B")
    ] = None,
    failures: Annotated[
        int | None, option("How many further runs did not finish.", metavar="F")
    ] = None,
    until: Until = "covered",
    level: Annotated[float, option("The chance of a false alarm.", metavar="A")] = 0.01,
    reference_runs: Annotated[
        int | None, option("Runs to simulate if no chain is at hand.", metavar="R")
    ] = None,
    seed: Annotated[int, option("The seed of those runs.", metavar="S")] = 2**40,
    jobs: Jobs = -1,
    plot: Plot = None,
    output: Output,
) -> None:
    """Test someone's runtimes against a setting.

    After a mismatch is shown, the usual slips are tried, and those that fit are named.
    """
    check_plot(plot)
    with working():
        from semo_verify import audit
        from semo_verify.reading import read_runtimes

        setting = options.only()
        data: dict[str, Any] = {"mean": mean, "std": std, "runs": runs}
        if file is not None:
            read = read_runtimes(
                file,
                column=column,
                decimal=decimal,
                setting=setting,
                budget=budget,
                where=where or (),
                target=target,
                until=until,
            )
            evaluations = evaluations or read.evaluations
            data["times"] = read.times
            failures = read.failures if failures is None else failures
            budget = read.budget if budget is None else budget
            _remark_on(read, evaluations)
        elif where or target is not None:
            raise InputError("--where and --target need a file")
        data |= {"evaluations": evaluations, "budget": budget, "failures": failures, "until": until}
        data |= {"level": level, "reference_runs": reference_runs, "seed": seed, "jobs": jobs}
        verdict = audit(setting, **data, slips=False)
        if plot:
            from semo_verify.reporting import plots

            plots.save(plots.distributions(f"{setting}: finished runs", verdict.curves()), plot)
    if verdict.consistent:
        output.show(verdict.as_dict, lambda: [verdict.table()])
        return
    _show_mismatch(verdict, lambda: audit(setting, **data), output)
    raise typer.Exit(1)


def _show_mismatch(verdict: "Audit", with_slips: "Callable[[], Audit]", output: Output) -> None:
    """The verdict comes at once. Where the output is one document, standard error gets it."""
    from semo_verify.reporting.terminal import print_tables, say

    table = verdict.table()
    if is_text := output.format == "text" and not output.json:
        print_tables([table], "text")
        sys.stdout.flush()
    else:
        say(table.notes[0])
    with working(), nullcontext() if sys.stderr.isatty() else listening(_name_each_slip):
        result = with_slips()
    if is_text:
        print(*result.table().notes[len(table.notes) :], sep="\n")
    else:
        output.show(result.as_dict, lambda: [result.table()])


@contextmanager
def _name_each_slip(label: str, total: int | None) -> Iterator[Advance]:
    """Stands in for the bars, which only a terminal gets."""
    from semo_verify.reporting.terminal import say
    from semo_verify.studies.auditing import TRYING

    if label.startswith(TRYING):
        say(label)
    yield lambda steps: None


def _remark_on(read: "Runtimes", evaluations: bool) -> None:
    from semo_verify.reporting.terminal import say

    for note in read.notes:
        say(note)
    unit, other = ("evaluations", "gen") if evaluations else ("generations", "eval")
    if other in (read.column or "").lower():
        warn(f"the column {read.column!r} is read as {unit}; see --evaluations")
    for warning in read.warnings:
        warn(warning)


@grouped()
def inspect(
    *,
    file: Annotated[
        str, typer.Argument(help="Points or bit strings; - for standard input.", metavar="FILE")
    ],
    selector: Annotated[str | None, SELECTOR] = None,
    measure: Annotated[str | None, MEASURE] = None,
    reference: Reference = None,
    minimise: Annotated[
        bool, option("Smaller values are better.", "--minimise", "--minimize")
    ] = False,
    minimise_only: Annotated[
        str | None,
        option(
            "Minimise these alone, as in f2.", "--minimise-only", "--minimize-only", metavar="F"
        ),
    ] = None,
    problem: Annotated[
        str | None, option("Also tell good from bad on this problem.", metavar="NAME")
    ] = None,
    gap: Gap = None,
    objectives: Annotated[int | None, option("The number of objectives.", metavar="M")] = None,
    n: Annotated[int | None, option("The length of the strings.", "-n", metavar="N")] = None,
    columns: Annotated[
        str | None, option("The file's columns, by name or number.", metavar="A,B")
    ] = None,
    sets: Annotated[
        str | None, option("The columns that tell sets apart, or none.", metavar="C")
    ] = None,
    bits: Annotated[bool | None, option("Read bit strings, or points.", "--bits/--points")] = None,
    decimal: DecimalMark = None,
    output: Output,
) -> None:
    """Show the scores and selection probabilities of populations."""
    with working():
        from semo_verify.model.names import as_selector
        from semo_verify.model.setting import MOST_BITS
        from semo_verify.reading import read_populations
        from semo_verify.studies.inspection import Inspector

        if gap is not None and problem is None:
            raise InputError("--gap belongs to --problem ojzj")
        inspector = Inspector(
            measure_of(measure, reference),
            as_selector(selector or "uniform"),
            None if problem is None else problem_of(problem, gap, objectives),
            None if n is None else whole_number("n", n, least=1, most=MOST_BITS),
            _minimised(minimise, minimise_only),
        )
        names = None if columns is None else columns.split(",")
        by = None if sets is None else [] if sets.lower() == "none" else sets.split(",")
        count = _objectives(objectives, inspector)
        found = read_populations(
            file, columns=names, bits=bits, decimal=decimal, sets=by, objectives=count
        )
        results = [
            inspector(rows, f"Set {k} ({rows.label})" if rows.label else f"Set {k}")
            for k, rows in enumerate(found, 1)
        ]
    output.show(
        lambda: {"sets": [r.as_dict() for r in results]}, lambda: [r.table() for r in results]
    )


def _objectives(given: int | None, inspector: "Inspector") -> int | None:
    """As given, or as a built-in problem or a long reference point implies."""
    from semo_verify.model.parts.measures import Hypervolume
    from semo_verify.model.parts.own import OwnPart

    problem, measure = inspector.problem, inspector.measure
    if given is not None:
        return whole_number("objectives", given, least=2)
    if problem and not isinstance(problem, OwnPart):
        return problem.objectives(0)
    return (
        len(measure.coordinates) if isinstance(measure, Hypervolume) and measure.further else None
    )


def _minimised(every: bool, only: str | None) -> bool | list[str]:
    if only is None:
        return every
    if every:
        raise InputError("give --minimise or --minimise-only, not both")
    return [f"f{name}" if name.isdigit() else name for name in only.split(",")]
