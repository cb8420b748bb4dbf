"""`survival`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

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

if TYPE_CHECKING:
    from semo_verify.model.problems.problem import Problem
    from semo_verify.proofs.runs.fixed_size.safety import SafeSize
    from semo_verify.studies.safety import Safety

_RULES = "crowding, current-crowding, balanced, hypervolume, or a function as file.py:name."


@grouped()
def survival(
    *,
    rule: Annotated[str, typer.Argument(help=_RULES, metavar="RULE")],
    n: Annotated[
        int | None, option("Find the least safe size for this n.", "-n", metavar="N")
    ] = None,
    problem: Annotated[str, option("For a safe size: the problem.", metavar="NAME")] = "oneminmax",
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
    """Test a survival function, or find a size that loses no value.

    For a built-in rule, prove a safe size for all n. With -n, also find the least one, by trying
    every pool under every way of breaking ties. For your function without -n, say which convention
    it follows. Without -n, the exit status is 1 if no size is proved, or your function fails.
    """
    check_plot(plot)
    is_own = ":" in rule
    if n is None and is_own:
        if any([sort_ties, gap, objectives, plot, problem != "oneminmax"]):
            raise InputError("give -n to find the least safe size, or else only your function")
        _check_function(rule, seed, output)
    if n is None and plot:
        raise InputError("give -n to find a pool that --plot can draw")
    with working():
        algorithm = "sms-emoa" if rule.strip().lower() == "hypervolume" else "nsga2"
        function = problem_of(problem, gap, objectives)
        answers: list[Safety | SafeSize] = []
        if n is not None:
            answers.append(_searched(algorithm, function, n, rule, sort_ties, plot))
        if not is_own:
            from semo_verify.proofs.runs.fixed_size.safety import proved_safe_size

            answers.append(proved_safe_size(algorithm, function, rule, sort_ties))
    document = {key: value for answer in answers for key, value in answer.as_dict().items()}
    output.show(lambda: document, lambda: [table for x in answers for table in x.tables()])
    raise typer.Exit(n is None and document["proved"]["size"] is None)


def _searched(
    algorithm: str, problem: "Problem", n: int, rule: str, ties: str | None, plot: Path | None
) -> "Safety":
    from semo_verify import Setting
    from semo_verify.studies.safety import safety

    found = safety(Setting(algorithm, problem, n, size=1, survival=rule, sort_ties=ties))
    if plot:
        from semo_verify.reporting import plots

        plots.save(plots.witness_on_front(found.drawn()), plot)
    return found


def _check_function(rule: str, seed: int, output: Output) -> NoReturn:
    with working():
        from semo_verify import check_survival

        checked = check_survival(rule, seed=seed)
    output.show(checked.as_dict, lambda: [checked.table()])
    raise typer.Exit(0 if checked.conforms else 1)
