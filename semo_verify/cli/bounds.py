"""`bound`."""

import re
from typing import Annotated

import typer

from semo_verify.cli.options import Output, SettingOptions, grouped, option, working

OpenGap = Annotated[
    str | None, option("The gap of ojzj, or k for every gap.  [default: 2]", "--gap", metavar="K")
]


@grouped(omitted=["n", "gap"])
def bound(*, options: SettingOptions, open_gap: OpenGap = None, output: Output) -> None:
    """Prove a bound on the expected time for all n.

    With --format latex, the theorem and its proof can go into a paper. The exit status is 1 if no
    bound is proved.
    """
    with working():
        from semo_verify import bound
        from semo_verify.reporting.terminal import print_json, print_result

        objectives, options.objectives = options.objectives, None
        gap = int(open_gap) if open_gap and re.fullmatch(r"-?[0-9]{1,9}", open_gap) else open_gap
        parts = options.parts()
        parts |= {"gap": gap, "objectives": objectives}
        parts |= {"selector": options.only_selector()} if options.selector else {}
        found = bound(options.algorithm, **parts)
        options.warn_if_idle(parts["measure"])
        document = found.as_dict()
    if output.json:
        print_json(document)
    else:
        print_result(found, output.format)
    raise typer.Exit(found.upper is None)
