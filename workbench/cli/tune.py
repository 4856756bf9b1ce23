"""`fwb tune`."""

from typing import Annotated

import typer

from data import ReadOptions
from fuzzy.support.errors import InputError
from workbench.cli.arguments import parse_settings, reads_enrolments, takes
from workbench.cli.studies import StudyOptions, conduct, option
from workbench.cli.target_options import DataFile, InputColumns, OutputColumns, TargetFile, TimeLimit
from workbench.cli.targets import open_controller, open_target


@reads_enrolments
@takes(StudyOptions, "given")
def tune(
    controller: Annotated[
        str | None,
        typer.Argument(metavar="CONTROLLER", help="A preset, a saved name, a file, linear or fixed-tenure."),
    ] = None,
    parameters: Annotated[
        list[str] | None,
        option(
            "LIST", "Groups (cp, delta, terms, rules, weights, footprint), names, or NAME=LOW:HIGH.", "--tune"
        ),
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
    """Tune a controller, then judge it on runs that the tuner never saw. Ctrl-C stops; --study resumes."""
    target = open_target(function, data, time_limit, inputs, outputs, given.validate)
    earlier, options, designs = given.earlier_study, parse_settings(given.settings), False
    if earlier:
        earlier.revive(target)
        target = earlier.recipe.target  # a table is copied into its study
    if controller is not None:
        (subject,) = target.read_contenders([controller], open_controller, options)
    elif earlier:
        subject, designs = earlier.recipe.subject.with_options(options), earlier.recipe.is_design
    elif not (parameters or given.monotone or given.sampler) and (flat := target.flat_start()):
        subject, designs = target.contender(flat, options), True
    elif given.train or target.usual_training:
        subject = target.contender(target.starter(), options)
    else:
        raise InputError("name a controller to tune, or with --study a study that exists")
    conduct(subject, target, parameters, given, reading, designs)
