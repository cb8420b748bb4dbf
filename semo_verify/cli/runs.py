"""`simulate` and `bench`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from semo_verify._base.errors import InputError
from semo_verify.cli.options import (
    Jobs,
    Output,
    Plot,
    Seed,
    SettingOptions,
    Start,
    check_plot,
    grouped,
    option,
    start_of,
    whole_numbers,
    working,
)


@grouped()
def simulate(
    *,
    options: SettingOptions,
    runs: Annotated[int, option("The number of runs.", metavar="R")] = 100,
    seed: Seed = 1,
    budget: Annotated[
        int | None, option("Stop a run after this many generations.", metavar="B")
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
    with working():
        from semo_verify import simulate
        from semo_verify.simulation.runs import growth_table

        settings = options.each(options.selectors())
        if out and len(settings) > 1:
            raise InputError("a run file holds one setting, so --out takes one n and one selector")
        where: dict[str, Any] = {"engine": engine, "jobs": jobs, "scheduler": scheduler, "out": out}
        where["ioh"] = ioh
        batches = [
            simulate(s, runs=runs, seed=seed, budget=budget, start=start_of(s, start), **where)
            for s in settings
        ]
        if plot:
            from semo_verify.reporting import plots

            if len({setting.n for setting in settings}) > 1:
                plots.save(plots.curves(growth_table(batches)), plot)
            else:
                laws = {str(batch.setting.selector): batch.curve() for batch in batches}
                plots.save(plots.distributions(f"{settings[0]}: {runs:,} runs", laws), plot)
    if len(batches) == 1:
        output.show(batches[0].as_dict, lambda: [batches[0].table()])
    else:
        output.show(
            lambda: {"results": [b.as_dict() for b in batches]}, lambda: [growth_table(batches)]
        )


@grouped(algorithm="gsemo", problem="oneminmax", n="100")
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

        chosen = replace(options, selector=options.selector or ["all"])
        measures = [options.measure] if options.measure or options.reference else ["hvc", "cdc"]
        settings = [
            s for m in measures for s in replace(chosen, measure=m).each(chosen.selectors())
        ]
        result = selector_overhead(
            settings, sizes=whole_numbers("--sizes", sizes), runs=runs, seed=seed
        )
    output.show(result.as_dict, lambda: [result.table(), result.sizes()])
