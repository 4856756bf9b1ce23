"""`fwb app`."""

from typing import Annotated

import typer

from workbench.launcher import launch


def app(
    port: Annotated[
        int | None, typer.Option(metavar="N", help="By default the first free one from 8501.")
    ] = None,
) -> None:
    """Open the workbench in the browser."""
    launch(port)
