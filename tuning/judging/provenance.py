"""What a controller was tuned on, as far as it says."""

import re

from data.presets import TUNED_ON, load_preset
from fuzzy import Controller

_ORIGIN = re.compile(r"(?:Tuned (?:on|to fit|to generalise from)|Designed on) (.+?), by: fwb \w+ ?(\S*)")


def was_tuned_on(controller: Controller, case: str) -> bool:
    """It goes by the description, which an edited or renamed copy keeps, and a study writes."""
    origins = _ORIGIN.findall(controller.description)
    presets = [name for name in TUNED_ON if load_preset(name).description == controller.description]
    presets += [start for _, start in origins if start in TUNED_ON]  # a study builds on its start's training
    lists = [*(names for names, _ in origins), *(", ".join(TUNED_ON[name]) for name in presets)]
    return any(f", {case}, " in f", {names}, " for names in lists)
