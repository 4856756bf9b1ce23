"""The options that name a target, and where it runs. `fwb app` reads them before it imports the engine."""

from pathlib import Path
from typing import Annotated

import typer

TargetFile = Annotated[
    Path | None,
    typer.Option("--target", metavar="FILE.py", help="Judge by this file's cost(controller, case, seed)."),
]
DataFile = Annotated[
    Path | None, typer.Option("--data", metavar="TABLE", help="Judge by rows of inputs and wanted outputs.")
]
InputColumns = Annotated[
    list[str] | None, typer.Option("--input", metavar="COLUMN", help="With --data: an input; may repeat.")
]
OutputColumns = Annotated[
    list[str] | None, typer.Option("--output", metavar="COLUMN", help="With --data: an output; may repeat.")
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="S", help="With --target: a longer call fails; 60 by default.")
]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Cores to use; all by default.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Send the runs to this Dask scheduler's workers.")
]
