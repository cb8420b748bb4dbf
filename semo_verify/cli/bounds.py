"""`bound`."""

import typer

from semo_verify.cli.options import Output, SettingOptions, grouped, working


@grouped(omitted=["n", "size", "mating", "sort_ties", "survival"])
def bound(*, options: SettingOptions, output: Output) -> None:
    """Prove a bound on the expected time for all n.

    With --format latex, the theorem and its proof can go into a paper. The exit status is 1 if no
    bound is proved.
    """
    with working():
        from semo_verify import bound
        from semo_verify.reporting.terminal import print_json, print_result

        parts = options.parts()
        found = bound(options.algorithm, **parts, selector=options.only_selector())
        options.warn_if_idle(parts["measure"])
        document = found.as_dict()
    if output.json:
        print_json(document)
    else:
        print_result(found, output.format)
    raise typer.Exit(found.upper is None)
