"""How pages, commands and reports speak of a target."""

from collections.abc import Mapping
from typing import NamedTuple


class Words(NamedTuple):
    """The defaults suit any cost. The comments show where each stands."""

    cost: str = "Cost"  # "Cost on calm: 3.1 untuned"
    cost_heading: str = "Cost"  # over the draft's verdict
    cost_meaning: str = "The mean over all the runs so far. Lower is better."
    best: str = "lowest cost"  # "The aim was the ... for calm"
    succeeded: str = "gave a cost"  # "No trial ..."
    failed: str = "failed"  # "Runs that ..."
    varied: str = "seeds"  # what sets the runs on one case apart
    asked: str = "it is usually asked"  # "At speed 0.3, where ..."
    seen: str = "The tuner saw these cases"  # why a verdict on the training cases is lenient
    repeats: str = (  # when the runs on a case all cost the same
        "The cost is the same for every seed, so each case counts as one run. "
        "If the function makes random choices, draw them from its seed."
    )
    goals: Mapping[str, str] = {
        "generalise": "A controller for any seed.",
        "fit": "The lowest cost with this one seed.",
    }
    rival: str = "the best non-fuzzy rule"  # "Against ...: -3%"
    designing: str = "From a flat start, a study finds the signals that matter, their terms and the rules."
    solution: str = ""  # what a run makes beside its cost
    solution_meaning: str = ""
    glossary: Mapping[str, str] = {}  # beyond the words of fuzzy logic
