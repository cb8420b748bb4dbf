"""`exact` and `export`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from semo_verify._base.errors import InputError
from semo_verify._base.files import check_writable, write_whole
from semo_verify.cli.options import (
    NoLimit,
    Output,
    Plot,
    SettingOptions,
    Start,
    Until,
    check_plot,
    grouped,
    option,
    start_of,
    working,
)


@grouped()
def exact(
    *,
    options: SettingOptions,
    floats: Annotated[
        bool, option("Work in floats, with a bound on the error.", "--float")
    ] = False,
    start: Start = None,
    until: Until = "covered",
    quantiles: Annotated[str | None, option("Also these quantiles.", metavar="0.5,0.99")] = None,
    budget: Annotated[
        int | None, option("Also the chance of finishing by then.", metavar="B")
    ] = None,
    gaps: Annotated[
        bool, option("Also the chance of a gap once both extremes are found.", "--gap-probability")
    ] = False,
    whole_strings: Annotated[
        bool, option("Use the chain that lumps nothing.", "--whole-strings")
    ] = False,
    no_limit: NoLimit = False,
    plot: Plot = None,
    output: Output,
) -> None:
    """Solve the Markov chain: the mean and variance of the time, and the chance of stagnation.

    For a comparison, give -n a list or a range (4,8,16 or 2..10 or 10..100:10), or --selector a
    list, in which `optimal` is the best possible choice of parents and `all` is every built-in
    scheme. --plot draws the distribution of one setting, or the growth curves of a comparison.
    """
    check_plot(plot)
    with working():
        selectors = [name for name in options.selectors() if name.lower() != "optimal"]
        optimal = len(selectors) < len(options.selectors())
        settings = options.each(selectors or ["uniform"])
        common: dict[str, Any] = {"exact": not floats, "until": until, "limit": not no_limit}
        is_single = len(settings) == 1 and not (optimal and selectors)
        if (optimal or not is_single) and (
            quantiles or gaps or whole_strings or budget is not None
        ):
            raise InputError(
                "--quantiles, --budget, --gap-probability and --whole-strings take one n and one selector"
            )
        if is_single:
            from semo_verify.checking.analysis import Analysis

            result: Any = Analysis(settings[0], start=start_of(settings[0], start), **common)
            result.solve(
                optimal, not whole_strings, _fractions(quantiles), budget, gaps, bool(plot)
            )
        else:
            result = _compare(settings, start, optimal, selectors, common)
        if plot:
            from semo_verify.reporting import plots

            if is_single:
                plots.save(plots.distributions(result.time.title, {"exact": result.curve}), plot)
            else:
                plots.save(plots.curves(result.table()), plot)
    output.show(result.as_dict, result.tables)


def _compare(
    settings: list[Any], start: str | None, optimal: bool, selectors: list[str], common: Any
) -> Any:
    from semo_verify import compare

    if start is not None:
        raise InputError("--start takes one n and one selector")
    result = compare(
        settings, optimal=True if optimal else None if len(selectors) > 1 else False, **common
    )
    return result if selectors else replace(result, columns={"optimal": result.columns["optimal"]})


def _fractions(text: str | None) -> list[float]:
    try:
        return [float(part) for part in text.split(",")] if text else []
    except ValueError:
        raise InputError(f"--quantiles takes numbers such as 0.5,0.99; not {text!r}") from None


@grouped()
def export(
    *,
    options: SettingOptions,
    format: Annotated[str, option("drn (Storm) or prism.", "--format", metavar="NAME")],
    start: Start = None,
    until: Until = "covered",
    no_limit: NoLimit = False,
    out: Annotated[
        Path | None, option("Write here, not to standard output.", metavar="FILE")
    ] = None,
) -> None:
    """Write the chain for a model checker, with the label `done` and the reward `generations`."""
    if out:
        check_writable(out)
    with working():
        from semo_verify import export_chain

        setting = options.only()
        lines = export_chain(
            setting, format, start=start_of(setting, start), until=until, limit=not no_limit
        )
        if out:
            write_whole(out, map(str.encode, lines))
        else:
            sys.stdout.writelines(lines)
