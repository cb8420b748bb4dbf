"""`exact` and `export`."""

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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

if TYPE_CHECKING:
    from semo_verify.model.setting import Setting
    from semo_verify.studies.comparison import Comparison
    from semo_verify.studies.one_chain import Analysis

_FURTHER = "--quantiles, --budget, --gap-probability and --whole-strings"


@dataclass
class Further:
    """Options that go with one n and one selector."""

    quantiles: Annotated[str | None, option("Also these quantiles.", metavar="0.5,0.99")] = None
    budget: Annotated[int | None, option("Also P(time <= B).", metavar="B")] = None
    gaps: Annotated[bool, option("Also Theorem 8.1's chance of a gap.", "--gap-probability")] = (
        False
    )
    strings: Annotated[bool, option("Use the chain that lumps nothing.", "--whole-strings")] = False


@grouped()
def exact(
    *,
    options: SettingOptions,
    floats: Annotated[bool, option("Work in floats, with an error bound.", "--float")] = False,
    mean_only: Annotated[bool, option("Skip the variance, to save time.", "--mean-only")] = False,
    start: Start = None,
    until: Until = "covered",
    further: Further,
    no_limit: NoLimit = False,
    plot: Plot = None,
    output: Output,
) -> None:
    """Solve the Markov chain for the expected time.

    For a comparison, give -n a list or a range (4,8,16 or 2..10 or 10..100:10), or --selector a
    list, in which `optimal` is the best possible choice of parents and `all` is every built-in
    scheme. --plot draws the distribution of one setting, or the growth curves of a comparison.
    """
    check_plot(plot)
    with working():
        names = options.selectors()
        schemes = [name for name in names if name.lower() != "optimal"]
        settings = options.each(schemes or ["uniform"])
        question: dict[str, Any] = {"exact": not floats, "until": until, "limit": not no_limit}
        result: Analysis | Comparison
        if len(settings) == len(names) == 1:
            result = _analysis(settings[0], start, question)
            _answer(result, further, plot, optimal=not schemes, variance=not mean_only)
        elif further != Further() or start is not None:
            raise InputError(f"--start, {_FURTHER} take one n and one selector")
        else:
            question["defer"] = mean_only or not output.json  # Only JSON shows the variances.
            result = _compare(settings, schemes, len(names) > len(schemes), question, plot)
            result = result.without_variances() if mean_only else result
    output.show(result.as_dict, result.tables)


def _analysis(setting: "Setting", start: str | None, question: dict[str, Any]) -> "Analysis":
    from semo_verify.studies.one_chain import Analysis

    return Analysis(setting, start_of(setting, start), **question)


def _answer(
    analysis: "Analysis", further: Further, plot: Path | None, *, optimal: bool, variance: bool
) -> None:
    if optimal:
        if plot or further != Further():
            raise InputError(f"the optimum has a mean alone, so --plot, {_FURTHER} do not apply")
        analysis.add_optimal_time()
        return
    analysis.add_quantiles(_fractions(further.quantiles))
    if further.budget is not None:
        analysis.add_chance_within(further.budget)
    if further.gaps:
        analysis.add_gap_probability()
    if plot:
        from semo_verify.reporting import plots

        plots.save(plots.distributions(str(analysis.setting), {"exact": analysis.curve()}), plot)
    analysis.add_expected_time(lump=not further.strings, variance=variance)


def _compare(
    settings: "list[Setting]",
    schemes: list[str],
    needs_optimum: bool,
    question: dict[str, Any],
    plot: Path | None,
) -> "Comparison":
    from semo_verify import compare

    usual = None if len(schemes) > 1 else False  # Several schemes get the optimum where it exists.
    result = compare(settings, optimal=needs_optimum or usual, **question)
    if not schemes:
        result = replace(result, columns={"optimal": result.columns["optimal"]})
    if plot:
        from semo_verify.reporting import plots

        plots.save(plots.curves(result.table()), plot)
    return result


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
    """Write the chain for Storm or PRISM.

    The expected time is the reward `generations` until the label `done`.
    """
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
