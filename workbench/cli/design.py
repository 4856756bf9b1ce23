"""`fwb design`."""

from typing import Annotated, cast

import typer

from data import ReadOptions
from fuzzy import Controller, InputError
from search import SOCKETS
from tuning.studies.recipe import check_rules
from tuning.studies.study import flat_start
from workbench.cli.arguments import parse_settings, reads_enrolments, takes
from workbench.cli.studies import StudyOptions, conduct, option
from workbench.cli.target_options import DataFile, InputColumns, OutputColumns, TargetFile, TimeLimit
from workbench.cli.targets import open_target


@reads_enrolments
@takes(StudyOptions, "given")
def design(
    socket: Annotated[str | None, typer.Argument(metavar="SOCKET", help=f"{', '.join(SOCKETS)}.")] = None,
    signals: Annotated[
        list[str] | None, option("LIST", "The signals that it may use; all by default.", "--tune")
    ] = None,
    rules: Annotated[
        int | None, option("N", "Keep the largest size with at most N rules; 0 lets the study pick.")
    ] = None,
    function: TargetFile = None,
    data: DataFile = None,
    time_limit: TimeLimit = None,
    inputs: InputColumns = None,
    outputs: OutputColumns = None,
    reading: ReadOptions | None = None,
    *,
    given: StudyOptions,
) -> None:
    """Design a controller from nothing: its signals, terms and rules. Ctrl-C stops; --study resumes."""
    earlier, options = given.earlier_study, parse_settings(given.settings)
    check_rules(rules)
    target = open_target(function, data, time_limit, inputs, outputs, given.validate)
    if earlier:
        earlier.revive(target)
        target = earlier.recipe.target
    if earlier and socket is None:
        subject = earlier.recipe.subject.with_options(options)
    else:
        subject = target.contender(flat_start(target, socket), options)
    if signals and not target.socket_for(cast(Controller, subject.controller)):
        raise InputError("--tune names a socket's signals; a table's inputs go with --input", target.name)
    conduct(subject, target, signals, given, reading, designs=True, rules=rules)
