"""`simulate` and `bench`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from semo_verify._base.errors import InputError, LongRunWarning, one_of
from semo_verify.cli.options import (
    Jobs,
    Output,
    Plot,
    Seed,
    SettingOptions,
    Start,
    Until,
    check_plot,
    grouped,
    option,
    start_of,
    warn,
    whole_numbers,
    working,
)

if TYPE_CHECKING:
    from semo_verify._base.table import Table
    from semo_verify.model.setting import Setting


@grouped()
def simulate(
    *,
    options: SettingOptions,
    runs: Annotated[int, option("The number of runs.", metavar="R")] = 100,
    seed: Seed = 1,
    budget: Annotated[
        int | None, option("Stop a run after this many generations.", metavar="B")
    ] = None,
    until: Until = "covered",
    at: Annotated[
        str | None, option("Report a quantity at these generations instead.", metavar="LIST")
    ] = None,
    quantity: Annotated[
        str | None,
        option("With --at: covered (the default), hypervolume, or file.py:name.", metavar="NAME"),
    ] = None,
    start: Start = None,
    engine: Annotated[str, option("auto, compiled or reference.", metavar="NAME")] = "auto",
    jobs: Jobs = 1,
    scheduler: Annotated[str | None, option("Run on this Dask cluster.", metavar="ADDRESS")] = None,
    out: Annotated[
        Path | None, option("Store the runs here, or resume.", metavar="FILE.csv")
    ] = None,
    ioh: Annotated[
        Path | None, option("Log the runs in IOHprofiler's format.", metavar="FOLDER")
    ] = None,
    plot: Plot = None,
    output: Output,
) -> None:
    """Simulate runs. The same seed gives the same runs on any number of cores.

    For growth curves, give -n a list or a range, or --selector a list.
    """
    check_plot(plot)
    common: dict[str, Any] = {"runs": runs, "seed": seed, "engine": engine}
    common |= {"jobs": jobs, "scheduler": scheduler}
    ending: dict[str, Any] = {"budget": budget, "until": until, "out": out, "ioh": ioh}
    with working():
        settings = options.each(options.selectors())
        if at is None:
            if quantity is not None:
                raise InputError("--quantity needs --at, the generations at which to report it")
            results, tables = _times(settings, start, common | ending, plot)
        elif any(value not in (None, "covered") for value in ending.values()):
            raise InputError(
                "with --at, runs last that long: --budget, --until, --out and --ioh do not apply"
            )
        else:
            common |= {"quantity": quantity or "covered", "at": whole_numbers("--at", at)}
            results, tables = _quantities(settings, start, common, plot)
    documents = [result.as_dict for result in results]
    output.show(
        documents[0] if len(results) == 1 else lambda: {"results": [made() for made in documents]},
        lambda: tables,
    )


def _times(
    settings: "list[Setting]", start: str | None, arguments: dict[str, Any], plot: Path | None
) -> "tuple[list[Any], list[Table]]":
    from semo_verify import simulate
    from semo_verify.simulation.runs import growth_table

    if arguments["out"] and len(settings) > 1:
        raise InputError("a run file holds one setting, so --out takes one n and one selector")
    if arguments["budget"] is None and arguments["until"] == "covered":
        _warn_if_tight(settings[-1])
    batches = [simulate(s, start=start_of(s, start), **arguments) for s in settings]
    if plot:
        from semo_verify.reporting import plots

        if len({setting.n for setting in settings}) > 1:
            plots.save(plots.curves(growth_table(batches)), plot)
        else:
            laws = {batch.setting.choice_of_parents: batch.curve() for batch in batches}
            plots.save(plots.distributions(f"{settings[0]}: {len(batches[0]):,} runs", laws), plot)
    return batches, [batches[0].table() if len(batches) == 1 else growth_table(batches)]


def _warn_if_tight(setting: "Setting") -> None:
    from semo_verify.model.parts.survival import Crowding
    from semo_verify.model.problems.problem import front_of

    if type(setting.parts.survival) is Crowding:
        points = len(front_of(setting.problem, setting.n))
        if points <= setting.parts.start < 2 * points:
            cause = "at this size, values of the front get lost"
            warn(LongRunWarning(f"{cause}, and a run may never end; see --budget"))


def _quantities(
    settings: "list[Setting]", start: str | None, arguments: dict[str, Any], plot: Path | None
) -> "tuple[list[Any], list[Table]]":
    from semo_verify import trajectory
    from semo_verify.simulation.trajectories import table_of_means

    found = [trajectory(s, start=start_of(s, start), **arguments) for s in settings]
    if plot:
        from semo_verify.reporting import plots

        plots.save(plots.curves(table_of_means(found), quantity=found[0].quantity), plot)
    return found, [found[0].table() if len(found) == 1 else table_of_means(found)]


@grouped(
    omitted=["objectives", "size", "mating", "sort_ties", "survival"],
    algorithm="gsemo",
    problem="oneminmax",
    n="100",
)
def bench(
    *,
    options: SettingOptions,
    sizes: Annotated[
        str, option("Population sizes to time.", metavar="LIST")
    ] = "10,100,1000,10000",
    runs: Annotated[int, option("Runs for each mean time.", metavar="R")] = 400,
    seed: Seed = 1,
    output: Output,
) -> None:
    """Find the cost at which each scheme pays off.

    Selectors and measures are timed, and set against the generations that they save. Without
    --selector and --measure, all built-in ones are timed.
    """
    with working():
        from semo_verify import selector_overhead
        from semo_verify.model.algorithms import ALGORITHMS

        if not ALGORITHMS[one_of("algorithm", options.algorithm, ALGORITHMS)].has_one_step:
            raise InputError(f"selectors are timed within SEMO and GSEMO, not {options.algorithm}")
        chosen = replace(options, selector=options.selector or ["all"])
        measures = [options.measure] if options.measure or options.reference else ["hvc", "cdc"]
        settings = [
            s for m in measures for s in replace(chosen, measure=m).each(chosen.selectors())
        ]
        result = selector_overhead(
            settings, sizes=whole_numbers("--sizes", sizes), runs=runs, seed=seed
        )
    output.show(result.as_dict, lambda: [result.table(), result.sizes()])
