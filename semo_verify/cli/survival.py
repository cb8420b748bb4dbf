"""`survival`."""

from typing import Annotated

import typer

from semo_verify._base.errors import InputError
from semo_verify.cli.options import (
    Gap,
    Objectives,
    Output,
    Plot,
    Seed,
    check_plot,
    grouped,
    option,
    problem_of,
    working,
)

_RULES = "crowding, current-crowding, balanced, hypervolume, or a function as file.py:name."


@grouped()
def survival(
    *,
    rule: Annotated[str, typer.Argument(help=_RULES, metavar="RULE")],
    n: Annotated[
        int | None, option("Find the least safe size for this n.", "-n", metavar="N")
    ] = None,
    problem: Annotated[str, option("With -n: the problem.", metavar="NAME")] = "oneminmax",
    sort_ties: Annotated[
        str | None,
        option("independent (the default), stable, mirrored or stable-cut.", metavar="NAME"),
    ] = None,
    gap: Gap = None,
    objectives: Objectives = None,
    seed: Seed = 1,
    plot: Plot = None,
    output: Output,
) -> None:
    """Test a survival function, or find the least size that loses no value.

    Without -n, say which convention your function follows; the exit status is 1 if none, or if it
    loses a value. With -n, try every pool under every way of breaking ties.
    """
    check_plot(plot)
    with working():
        from semo_verify import Setting, check_survival
        from semo_verify.studies.safety import safety

        if n is not None:
            algorithm = "sms-emoa" if rule.strip().lower() == "hypervolume" else "nsga2"
            function = problem_of(problem, gap, objectives)
            found = safety(
                Setting(algorithm, function, n, size=1, survival=rule, sort_ties=sort_ties)
            )
            if plot:
                from semo_verify.reporting import plots

                plots.save(plots.witness_on_front(found.drawn()), plot)
        elif ":" not in rule or any([sort_ties, gap, objectives, plot, problem != "oneminmax"]):
            raise InputError("give -n to find the least safe size, or else only your function")
        else:
            checked = check_survival(rule, seed=seed)
    if n is not None:
        output.show(found.as_dict, found.tables)
        return
    output.show(checked.as_dict, lambda: [checked.table()])
    raise typer.Exit(0 if checked.conforms else 1)
