"""`fwb app`."""

from typing import Annotated

import typer

from workbench.cli.target_options import DataFile, TargetFile, TimeLimit
from workbench.launcher import launch
from workbench.shell import warmup


def app(
    port: Annotated[
        int | None, typer.Option(metavar="N", help="By default the first free one from 8501.")
    ] = None,
    function: TargetFile = None,
    data: DataFile = None,
    time_limit: TimeLimit = None,
    controller: Annotated[
        str | None, typer.Option(metavar="C", help="Open this file, preset or saved controller.")
    ] = None,
) -> None:
    """Open the workbench in the browser."""
    warmup.start_compilers()
    from workbench.cli.targets import open_controller, open_target
    from workbench.shell.drafts import draft
    from workbench.shell.targets import choose_target

    target = open_target(function, data, time_limit)
    choose_target(target, at_launch=True)
    if controller is not None:
        opened = open_controller(controller)
        if not target.needs_signals(opened):
            target.contender(opened)  # refuses one that does not fit, before the browser opens
        draft().open(opened)
    launch(port)
