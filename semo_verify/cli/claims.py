"""`check` and `reproduce`."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from semo_verify._base.files import check_writable, write_whole
from semo_verify.cli.options import Jobs, Output, Reference, Seed, grouped, option, warn, working

if TYPE_CHECKING:
    from semo_verify.claims.runner import Outcome

_MOST_JOBS = 3  # The paper's tests come in as many groups.
_PAPER = "Diversity-based parent selection: the paper's claims, checked"
_SEEDS = (
    "The searches of for_all are derandomised, and its runs have the seeds 0, 1, 2 and so on. "
    "Other simulations state their seed with their scope."
)


@grouped()
def check(
    *,
    paths: Annotated[
        list[Path] | None,
        typer.Argument(help="Files or folders with your claims.", metavar="[PATH]..."),
    ] = None,
    keyword: Annotated[
        str | None, option("Only claims whose id matches.", "-k", metavar="EXPR")
    ] = None,
    measure: Annotated[
        str | None, option("Check this measure: file.py:name.", metavar="NAME")
    ] = None,
    reference: Reference = None,
    selector: Annotated[
        str | None, option("Check this selector: file.py:name.", metavar="NAME")
    ] = None,
    depth: Annotated[str, option("quick, default or deep.", "--depth", metavar="NAME")] = "default",
    report: Annotated[
        Path | None, option("Write a self-contained page.", metavar="FILE.html")
    ] = None,
    smtlib: Annotated[
        Path | None, option("Save the proof obligations here.", metavar="FOLDER")
    ] = None,
    verbose: Annotated[
        bool, option("Show every claim, and large tables.", "-v", "--verbose")
    ] = False,
    jobs: Jobs = -1,
    output: Output,
) -> None:
    """Run claims, the paper's by default, and print the ledger."""
    if report:
        check_writable(report)
    if reference is not None and (measure or "hvc").lower() == "hvc":
        measure = f"hvc({reference.strip('()')})"
    with working():
        from semo_verify.claims.runner import run_claims
        from semo_verify.reporting.terminal import print_ledger, say
        from semo_verify.simulation.batch import worker_count

        options = {"measure": measure, "selector": selector, "depth": depth, "smtlib": smtlib}
        outcome = run_claims(paths or [], keyword, options, min(worker_count(jobs), _MOST_JOBS))
        ledger = outcome.ledger
        if report:
            is_own = paths or measure or selector
            _write_report(outcome, report, "Claims, checked" if is_own else _PAPER, depth)
    if output.json or output.format != "text":
        exhibits = [exhibit.table for entry in ledger.entries for exhibit in entry.exhibits]
        output.show(ledger.as_dict, lambda: [ledger.table(), *exhibits[: None if verbose else 0]])
    else:
        print_ledger(ledger, outcome.outline, everything=verbose)
    for warning in outcome.warnings:
        warn(warning)
    for test in outcome.failures:
        say(f"a test that is no claim failed: {test}")
    raise typer.Exit(1 if ledger.unexpected or outcome.failures else 0)


def _write_report(outcome: "Outcome", path: Path, title: str, depth: str) -> None:
    from semo_verify._base.progress import task
    from semo_verify.reporting.page import page

    with task("drawing the report"):
        command = shlex.join(["semo-verify", *sys.argv[1:]])
        facts = {"depth": depth, "seeds": _SEEDS}
        text = page(outcome.ledger, outcome.outline, title=title, command=command, facts=facts)
    write_whole(path, [text.encode(errors="backslashreplace")])


@grouped()
def reproduce(
    *,
    runs: Annotated[
        int, option("Runs for a simulated cell; close calls get more.", metavar="R")
    ] = 400,
    seed: Seed = 1,
    jobs: Jobs = -1,
    output: Output,
) -> None:
    """Recompute the paper's Tables 1 to 4."""
    with working():
        from semo_verify import reproduce

        result = reproduce(runs=runs, seed=seed, jobs=jobs)
    output.show(result.as_dict, lambda: [result.table()])
