"""The command that makes a stored comparison again, from its controllers' files."""

import re
import shlex
from collections.abc import Callable

from fuzzy import Controller, InputError
from search import socket_of
from tuning.judging.comparison import Comparison, Entrant, as_entrant
from tuning.judging.holding import hold_in_all
from tuning.targets.contenders import PLAIN_RULES, read_contender

_NUMBERED = re.compile(r" \(\d+\)$")


def repeating_command(comparison: Comparison, file_of: Callable[[str], str]) -> str:
    """With a comment on whatever it may not repeat. `file_of` names the file for a controller's TOML."""
    entrants = comparison.entrants
    texts = [_contender_text(entrant, file_of) for entrant in entrants]
    held = list(dict.fromkeys(toml for each in entrants for toml in each.held_controllers.values()))
    flags = comparison.flags or _flags_of_an_older_release(comparison)
    holds = [word for toml in held for word in ("--hold", file_of(toml))]
    doubts = {
        f"An older release kept no flags. Add those for: {comparison.budget}.": not comparison.flags,
        "Runs that are limited by seconds do not repeat exactly.": "--seconds" in flags,
        "The contenders held different controllers, which --hold cannot say; see the tables' notes.": (
            not _rebuilds(entrants, texts, held, file_of)
        ),
    }
    comments = [f"# {' '.join(doubt.split())}\n" for doubt, applies in doubts.items() if applies]
    return "".join(comments) + shlex.join(["fwb", "compare", *texts, *holds, *flags]) + "\n"


def _contender_text(entrant: Entrant, file_of: Callable[[str], str]) -> str:
    options = dict(entrant.options)
    if entrant.controller is None:
        given = _NUMBERED.sub("", entrant.name).partition(":")[0].lower()
        name = given if given in PLAIN_RULES else entrant.method
    else:
        name = file_of(entrant.controller)
        if entrant.method and entrant.method != socket_of(Controller.from_toml(entrant.controller)).method:
            options["method"] = entrant.method
    return ":".join(filter(None, [name, ",".join(f"{key}={value}" for key, value in options.items())]))


def _flags_of_an_older_release(comparison: Comparison) -> tuple[str, ...]:
    places = (word for name in comparison.instances for word in ("--on", name))
    seeds = ("--seeds", str(comparison.seeds), "--seed", str(comparison.seed))
    return (*places, *seeds, *["--resample"] * comparison.resampled)


def _rebuilds(
    entrants: tuple[Entrant, ...], texts: list[str], held: list[str], file_of: Callable[[str], str]
) -> bool:
    """Whether the command gives each contender the held controllers that it had, and no others."""
    if not any(each.method for each in entrants):
        return True
    files = {file_of(each.controller): each.controller for each in entrants if each.controller}
    try:
        sides = [read_contender(text, lambda name: Controller.from_toml(files[name])) for text in texts]
        sides = hold_in_all(sides, list(map(Controller.from_toml, held)))
    except InputError:
        return False
    return [as_entrant("", side).held for side in sides] == [each.held for each in entrants]
