"""The `attention` socket: how often the annealer proposes to move each exam.

Most proposals are wasted on exams that can no longer move. At each temperature a controller gives every exam
a weight, and the exams are then picked in proportion to their weights.
"""

import numpy as np

from fuzzy.support.jit import kernel
from search.engine.control import Control, ask
from search.sockets.socket import Socket

ATTENTION = Socket(
    "attention",
    "How often an exam is proposed for a move, against the other exams.",
    "anneal",
    {
        "acceptance": "How often its recent proposals were accepted, on a log scale: 0 is one in a thousand "
        "or fewer (frozen), and 1 is all.",
        "impact": "The exam's rank by the students it shares with others: 0 is lightest, 1 heaviest.",
        "progress": "How far the cooling has come, from 0 to 1.",
    },
    log_range=(0.01, 1.0),
    relative=True,
)
_ACCEPTANCE, _IMPACT, _PROGRESS = range(3)


@kernel
def ask_about_each(
    control: Control, acceptance: np.ndarray, impact: np.ndarray, progress: float, weight: np.ndarray
) -> None:
    control.signals[_PROGRESS] = progress
    for exam in range(len(weight)):
        control.signals[_ACCEPTANCE], control.signals[_IMPACT] = acceptance[exam], impact[exam]
        weight[exam] = ask(control)
