"""The `fwb` command."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

import typer

from fuzzy.support.errors import InputError
from fuzzy.support.version import VERSION
from workbench.cli.console import printable

__all__ = ["main"]

# Each command's module and function. Only the module of the command that was asked for is imported.
_COMMANDS = {
    "app": "app.app",
    "solve": "solve.solve",
    "check": "timetables.check",
    "export": "timetables.export",
    "infer": "controllers.infer",
    "lint": "controllers.lint",
    "convert": "controllers.convert",
    "tune": "tune.tune",
    "design": "design.design",
    "compare": "compare.compare",
    "runs": "runs.runs",
    "repeat": "runs.repeat",
    "report": "runs.report",
    "data": "data.commands",
    "prepare": "prepare.prepare",
}


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 on success, 1 for an infeasible timetable or a lint error, and 2 for bad input."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    _spare_the_collector()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name must not crash a narrow terminal
    try:
        _application(arguments[0] if arguments else None)(arguments or ["--help"], prog_name="fwb")
    except InputError as error:
        _fail(str(error))
    except OSError as error:
        _fail(str(InputError(error.strerror or str(error), error.filename and os.fsdecode(error.filename))))
    except MemoryError:
        _fail("there is not enough memory for this input")
    except KeyboardInterrupt:
        sys.exit(130)


def _spare_the_collector() -> None:
    """Imports make objects that stay. Searching them for garbage, and again at the exit, only takes time."""
    gc.set_threshold(20_000, 5, 5)
    atexit.register(gc.freeze)


def _fail(message: str) -> None:
    print(f"fwb: {printable(message)}", file=sys.stderr)
    sys.exit(2)


def _application(wanted: str | None) -> typer.Typer:
    application = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    application.callback()(_about)
    if wanted == "--version":
        return application
    for name in [wanted] if wanted in _COMMANDS else _COMMANDS:
        module, _, function = _COMMANDS[name].partition(".")
        command = getattr(import_module(f"{__name__}.{module}"), function)
        if isinstance(command, typer.Typer):
            application.add_typer(command, name=name)
        else:
            application.command(name)(command)
    return application


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fwb {VERSION}")
        raise typer.Exit


def _about(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Design, tune and compare fuzzy controllers that steer exam-timetabling search."""
