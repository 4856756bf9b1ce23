"""How often each kind of move is tried: its usual share, times what the `choice` controller says."""

import numpy as np

from search.engine.search import Search
from search.methods.anneal.mixed.moves import KINDS, ROOM
from search.methods.anneal.mixed.sweep import (
    FAILURES,
    GAIN,
    HARM,
    HARM_SCALE,
    MADE,
    PATTERN_LENGTH,
    SUCCESSES,
)
from search.methods.options import Option
from search.sockets.choice import CHOICE, new_choice, weigh_kinds

_USUAL = {"shift": 60.0, "swap": 10.0, "kick": 10.0, "chain": 10.0, "room": 10.0}
SHARE_OPTIONS = tuple(
    Option(
        f"{kind}_share", _USUAL[kind], f"In mixed moves, the usual share of {kind} moves.", low=0, high=100
    )
    for kind in KINDS
)


class Mix:
    def __init__(self, search: Search, rooms: int) -> None:
        kinds = KINDS if rooms > 1 else KINDS[:ROOM]
        self._search = search
        self._usual = np.array([search.options[f"{kind}_share"] for kind in kinds]) + 1e-9
        self._choice = new_choice(search.controls[CHOICE.name], len(kinds))
        self.steered = self._choice.control.connected
        self._shares, self._tried, self._made = np.zeros((3, len(kinds)))

    def pattern(self, progress: float) -> np.ndarray:
        """The kinds of PATTERN_LENGTH proposals."""
        if self.steered:
            weigh_kinds(self._choice, self._search.iterations, progress)
        ends = np.cumsum(self._usual * (self._choice.weight + 1e-9))
        kinds = np.searchsorted(ends / ends[-1], (np.arange(PATTERN_LENGTH) + 0.5) / PATTERN_LENGTH)
        self._shares = np.bincount(kinds, minlength=len(ends)) / PATTERN_LENGTH
        return kinds.astype(np.uint8)

    def learn(self, tally: np.ndarray, proposed: int) -> None:
        choice, tally = self._choice, tally[:, : len(self._usual)]
        choice.tries[:] += proposed * self._shares
        choice.successes[:] += tally[SUCCESSES]
        choice.gain[:] += tally[GAIN]
        choice.failures[:] += tally[FAILURES]
        choice.harm[:] += tally[HARM] / HARM_SCALE
        choice.last_used[tally[MADE] > 0] = self._search.iterations
        self._tried += proposed * self._shares
        self._made += tally[MADE]
        self._search.diagnostics.tables["moves"] = [
            {"move": kind, "tried": round(tried), "made": round(made)}
            for kind, tried, made in zip(KINDS, self._tried.tolist(), self._made.tolist(), strict=False)
        ]
