"""`audit` and `inspect`: the commands that read users' files."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from semo_verify._base.errors import InputError, whole_number
from semo_verify.cli.options import (
    MEASURE,
    SELECTOR,
    Gap,
    Jobs,
    Output,
    Plot,
    Reference,
    SettingOptions,
    check_plot,
    grouped,
    measure_of,
    option,
    problem_of,
    warn,
    working,
)

if TYPE_CHECKING:
    from semo_verify.model.setting import Setting
    from semo_verify.reading import Runtimes

DecimalMark = Annotated[str | None, option("The file's decimal mark: . or ,", metavar="MARK")]


@grouped()
def audit(
    *,
    file: Annotated[
        str | None, typer.Argument(help="Runtimes; - for standard input.", metavar="[FILE]")
    ] = None,
    options: SettingOptions,
    column: Annotated[
        str | None, option("The file's column, by name or number.", metavar="C")
    ] = None,
    decimal: DecimalMark = None,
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

    On a mismatch, the usual slips are tried, and those that fit are named.
    """
    check_plot(plot)
    with working():
        from semo_verify import audit
        from semo_verify.reading import read_runtimes

        setting = options.only()
        data: dict[str, Any] = {"mean": mean, "std": std, "runs": runs}
        if file is not None:
            read = read_runtimes(file, column=column, decimal=decimal)
            data["times"] = read.times
            failures = read.failures if failures is None else failures
            budget = read.budget if budget is None else budget
            _warn_of_surprises(read, setting, evaluations)
        data |= {"evaluations": evaluations, "budget": budget, "failures": failures}
        result = audit(
            setting, **data, level=level, reference_runs=reference_runs, seed=seed, jobs=jobs
        )
        if plot:
            from semo_verify.reporting import plots

            plots.save(plots.distributions(f"{setting}: finished runs", result.curves()), plot)
    output.show(result.as_dict, lambda: [result.table()])
    raise typer.Exit(0 if result.consistent else 1)


def _warn_of_surprises(read: "Runtimes", setting: "Setting", evaluations: bool) -> None:
    unit, other = ("evaluations", "gen") if evaluations else ("generations", "eval")
    if other in (read.column or "").lower():
        warn(f"the column {read.column!r} is read as {unit}; see --evaluations")
    given = {key: str(word) for key, word in setting.words().items()}
    differing = [
        f"{key} {word}" for key, word in read.setting.items() if given.get(key, word) != word
    ]
    if differing:
        warn(f"the file records {', '.join(differing)}")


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
    problem: Annotated[
        str | None, option("Also tell good from bad on this problem.", metavar="NAME")
    ] = None,
    gap: Gap = None,
    n: Annotated[int | None, option("The length of the strings.", "-n", metavar="N")] = None,
    columns: Annotated[
        str | None, option("The file's columns, by name or number.", metavar="A,B")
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
            None if problem is None else problem_of(problem, gap),
            None if n is None else whole_number("n", n, least=1, most=MOST_BITS),
            minimise,
        )
        names = None if columns is None else columns.split(",")
        sets = read_populations(file, columns=names, bits=bits, decimal=decimal)
        results = [inspector(rows, f"Set {k}") for k, rows in enumerate(sets, 1)]
    output.show(
        lambda: {"sets": [r.as_dict() for r in results]}, lambda: [r.table() for r in results]
    )
