"""`fwb design`."""

from typing import Annotated

import typer

from data import ReadOptions
from fuzzy.support.errors import InputError
from search import SOCKETS
from tuning import Contender
from tuning.spaces.sketches import Brief
from tuning.studies.recipe import check_rules
from tuning.targets.timetabling.target import TIMETABLING
from workbench.cli.arguments import parse_settings, reads_enrolments, takes
from workbench.cli.studies import StudyOptions, conduct, option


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
    reading: ReadOptions | None = None,
    *,
    given: StudyOptions,
) -> None:
    """Design a controller from nothing: its signals, terms and rules. Ctrl-C stops; --study resumes."""
    earlier, options = given.earlier_study, parse_settings(given.settings)
    check_rules(rules)
    if socket is not None:
        subject = Contender.of(Brief.of(socket).flat(), options)
    elif earlier:
        subject = earlier.recipe.subject.with_options(options)
    else:
        raise InputError(f"name a socket ({', '.join(SOCKETS)}), or with --study a design that exists")
    conduct(subject, TIMETABLING, signals, given, reading, designs=True, rules=rules)
