"""How the annealer picks its next move: which exam, and how large a rise in penalty to accept.

Attention is an exam's share of the proposals, which a controller may set. At each temperature the shares and
the thresholds of Metropolis's rule are laid out as tables, so that one random word makes a whole proposal.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline
from search.engine.search import Search
from search.engine.vectors import as_int
from search.sockets.attention import ATTENTION, ask_about_each
from search.sockets.tenure import impact_of

_LEAST_ATTENTION = 0.002  # of the most; no exam is ever ignored
_LOG_STEPS = 2048
_EXPONENTIALS = -np.log((np.arange(_LOG_STEPS) + 0.5) / _LOG_STEPS)
BLOCK = 64  # periods priced at once


class Proposals(NamedTuple):
    exams: np.ndarray  # each exam, as often as it deserves; the length is a power of two
    tolerances: np.ndarray  # Metropolis thresholds at the current temperature
    open_periods: np.ndarray  # [exam, block]: a bit for each period that it is allowed in


class Attention:
    """Follows each exam's acceptance rate, and asks the controller once per temperature step."""

    def __init__(self, search: Search, random: np.random.Generator) -> None:
        model, problem = search.model, search.problem
        self._control, self._random = search.controls[ATTENTION.name], random
        self._impact = impact_of(model)
        indifferent = (problem.enrolments.graph.degree == 0) & ~model.preference.any(axis=1)
        self._worth_moving = model.movable & ~(indifferent & (problem.seats is None))
        if search.venue:
            self._worth_moving[:] = True  # even a fixed exam may change its room, or make way for a partner
        self._rate = np.full(model.exams, 0.5)
        self._share = np.zeros(model.exams)
        self._slots = max(4096, 1 << (8 * model.exams).bit_length())
        allowed = np.pad(model.allowed, ((0, 0), (0, -model.allowed.shape[1] % BLOCK)))
        self._open_periods = np.packbits(allowed, axis=1, bitorder="little").view("<u8")

    def proposals(self, progress: float, heat: float, present: np.ndarray) -> Proposals:
        weight = np.ones(len(self._rate))
        if self._control.connected:
            acceptance = 1 + np.log10(np.clip(self._rate, 1e-3, 1)) / 3
            ask_about_each(self._control, acceptance, self._impact, progress, weight)
            weight = np.maximum(weight, _LEAST_ATTENTION * weight.max() if weight.max() > 0 else 1)
        if (wanted := self._worth_moving * present).any():
            weight *= wanted
        # Systematic sampling: an exam owed half a slot gets one in half of the steps.
        owed = np.cumsum(weight) * (self._slots / weight.sum())
        ends = np.minimum(owed + self._random.random(), self._slots)
        ends[-1] = self._slots
        counts = np.diff(ends.astype(np.int64), prepend=0)
        self._share = counts / self._slots
        exams = np.repeat(np.arange(len(counts), dtype=np.uint16), counts)
        return Proposals(exams, (heat * _EXPONENTIALS).astype(np.int64), self._open_periods)

    def learn(self, accepted: np.ndarray, proposed: int) -> None:
        tries = self._share * proposed
        self._rate += 0.7 * (accepted - self._rate * tries) / (tries + 100)


@inline
def read_proposal(proposals: Proposals, bits: np.uint64) -> tuple[int, int, int]:
    """An exam, the rise in penalty to accept, and a block of periods. The top 24 bits stay unused."""
    exam = proposals.exams[bits & np.uint64(len(proposals.exams) - 1)]
    rise = proposals.tolerances[(bits >> np.uint64(18)) & np.uint64(_LOG_STEPS - 1)]
    block = ((bits >> np.uint64(29)) & np.uint64(2047)) * np.uint64(proposals.open_periods.shape[1])
    return as_int(exam), int(rise), as_int(block >> np.uint64(11))


@inline
def other_open_periods(proposals: Proposals, exam: int, block: int, here: int) -> np.uint64:
    own = np.uint64(here >> 6 == block) << np.uint64(here & 63)
    return np.uint64(proposals.open_periods[exam, block] & ~own)


@inline
def spare_draw(bits: np.uint64, bound: int) -> int:
    """A number below `bound`, from the bits that `read_proposal` left."""
    return as_int(((bits >> np.uint64(40)) * np.uint64(bound)) >> np.uint64(24))
