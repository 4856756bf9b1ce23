"""`fwb infer`, `fwb lint` and `fwb convert`."""

import sys
from typing import Annotated

import typer

import fuzzy
from data.tables.names import counted, quoted
from data.tables.numbers import read_rows
from data.tables.rows import csv_text
from fuzzy import Controller, Finding, InputError
from fuzzy.editing import map_inputs
from fuzzy.explanation import outcome_notes
from fuzzy.support.errors import located
from search import SOCKETS
from workbench.cli.console import note, say
from workbench.workspace import Workspace

_ROWS_AT_A_TIME = 50_000
ControllerName = Annotated[
    str,
    typer.Argument(
        metavar="CONTROLLER", help="A preset, a saved controller, or a .toml, .fis, .fll or .fcl file."
    ),
]


def infer(
    controller: ControllerName,
    inputs: Annotated[
        str, typer.Argument(metavar="INPUTS.csv", help="A table whose header names the inputs.")
    ],
    resolution: Annotated[
        int | None,
        typer.Option(metavar="N", help="Sample a Mamdani output at N midpoints instead of integrating it."),
    ] = None,
) -> None:
    """Print a controller's outputs for each row of inputs, as CSV."""
    opened = _open(controller)
    rows = read_rows(inputs, [variable.name for variable in opened.inputs], _warn)
    outputs = opened.infer(rows, resolution)
    sys.stdout.write(csv_text([[variable.name for variable in opened.outputs]]))
    for start in range(0, len(outputs), _ROWS_AT_A_TIME):
        sys.stdout.write(csv_text(outputs[start : start + _ROWS_AT_A_TIME].tolist()))
    for text in outcome_notes(opened, rows, outputs, resolution):
        _warn(text)


def lint(controller: ControllerName) -> None:
    """Look for gaps, contradictions and dead rules in a controller. Exit with 1 if there is an error."""
    opened = _open(controller)
    output = opened.outputs[0].name
    socket = SOCKETS.get(output.lower())
    findings = fuzzy.lint(opened, socket.signals if socket else None)
    if socket is None:
        message = (
            f"output {output!r} is none of the sockets {', '.join(SOCKETS)}, so its inputs are no signals; "
            "to use it in a search, see --socket and --map of fwb convert"
        )
        findings.append(Finding("unknown-socket", "warning", message, variable=output))
    for finding in findings:
        say(str(finding))
    errors = sum(finding.severity == "error" for finding in findings)
    say(f"{quoted(opened.name)}: {counted(errors, 'error')}, {counted(len(findings) - errors, 'warning')}")
    if errors:
        raise typer.Exit(1)


def convert(
    controller: ControllerName,
    out: Annotated[str, typer.Argument(metavar="OUT", help="A .toml, .fis, .fll, .fcl, .py or .c file.")],
    socket: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"Fit it to a search: {', '.join(SOCKETS)}.")
    ] = None,
    mapping: Annotated[
        list[str] | None, typer.Option("--map", metavar="INPUT=SIGNAL", help="Feed an input from a signal.")
    ] = None,
    output: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The output to keep for the socket; the first by default."),
    ] = None,
    dialect: Annotated[
        str | None, typer.Option(metavar="NAME", help="For .fcl: fuzzylite (the default) or standard.")
    ] = None,
) -> None:
    """Write a controller in the format of OUT's extension."""
    opened = _open(controller)
    if socket or mapping or output:
        with located(controller):
            opened = _fitted(opened, socket, mapping or [], output)
    losses: list[str] = []
    fuzzy.save_controller(opened, out, losses.append, dialect)
    for text in losses:
        _warn(text)


def _fitted(controller: Controller, socket: str | None, pairs: list[str], output: str | None) -> Controller:
    name = (socket or output or controller.outputs[0].name).lower()
    if name not in SOCKETS:
        raise InputError(f"--socket must be one of {', '.join(SOCKETS)}")
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--map takes INPUT=SIGNAL, not {quoted(pair)}")
    signals = {old: signal.lower() for old, _, signal in (pair.rpartition("=") for pair in pairs)}
    if len(set(signals.values())) < len(signals):
        raise InputError("two inputs are mapped to one signal")
    fitted = map_inputs(controller, signals, name, output)
    for variable in fitted.inputs:
        if variable.name.lower() not in SOCKETS[name].signals:
            choices = ", ".join(SOCKETS[name].signals)
            raise InputError(
                f"{quoted(variable.name)} is not a signal of {name}; --map it to one of {choices}"
            )
    for dropped in controller.outputs:
        if dropped.name not in (output or controller.outputs[0].name, *fitted.output_names[1:]):
            _warn(f"a socket takes one output, so {quoted(dropped.name)} is left out")
    return fitted


def _open(reference: str) -> Controller:
    return Workspace().resolve_controller(reference, _warn)


def _warn(text: str) -> None:
    note(f"warning: {text}")
