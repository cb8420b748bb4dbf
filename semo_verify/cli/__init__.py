"""The command `semo-verify`. Each subcommand imports what it needs, so that `--help` is fast."""

import gc
import warnings
from typing import Annotated

import typer

from semo_verify.cli import bounds, chains, claims, data, runs, survival
from semo_verify.cli.faults import keeping_from_typer, reporting_faults
from semo_verify.cli.options import warn

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    claims.check,
    bounds.bound,
    chains.exact,
    runs.simulate,
    claims.reproduce,
    data.audit,
    data.inspect,
    survival.survival,
    runs.bench,
    chains.export,
):
    app.command()(keeping_from_typer()(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"semo-verify {version('semo-verify')}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Check lemmas, compute exact expected times and audit runs of SEMO, NSGA-II and their kin.

    Exit status: 0 fine; 1 an unexpected verdict or a mismatch; 2 bad input, a limit or a fault.
    """


def main() -> None:
    gc.set_threshold(50_000)  # Chains and files are millions of small objects without cycles.
    warnings.showwarning = warn
    with reporting_faults():
        app(prog_name="semo-verify")
