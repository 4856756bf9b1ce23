"""How a method describes itself, and the sockets that it offers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fuzzy import Controller
from search.engine.budget import Budget
from search.engine.control import Control
from search.engine.search import Search
from search.engine.stack import Stack
from search.methods.options import Option
from search.sockets.socket import Socket


class Setup(NamedTuple):
    """What all the runs of a batch have in common. The first two are by socket."""

    controllers: Mapping[str, Controller]
    controls: Mapping[str, Control]
    options: Mapping[str, Any]
    iterations: int


# For a method whose runs are too short to be worth a call each: the penalty of a run on each of some rows
# of a stack. A run that needs more than the batch can do gets -1.
Batch = Callable[[Stack, np.ndarray, Setup], np.ndarray]


@dataclass(frozen=True)
class Method:
    """`baseline` holds the options of the non-fuzzy rival, and `baseline_ranges` what to tune for it.

    `trial_iterations` is a budget that suits one evaluation among many.
    """

    name: str
    summary: str
    search: Callable[[Search], None] = field(repr=False)
    options: tuple[Option, ...]
    default_budget: Budget
    trial_iterations: int
    sockets: tuple[Socket, ...] = ()  # its own decisions, the main one first
    start_sockets: tuple[Socket, ...] = ()  # those of the construction that it starts from
    baseline: dict[str, Any] = field(default_factory=dict)
    baseline_ranges: dict[str, tuple[float, float, bool]] = field(default_factory=dict)
    shares_work: bool = False  # whether `search` itself spreads over `jobs` threads
    batch: Batch | None = field(default=None, repr=False)
    honours_all: bool = False  # whether `search` heeds a run's venue
    restarts_help: bool = True  # whether further cores are worth spending on runs with other seeds

    @property
    def all_sockets(self) -> tuple[Socket, ...]:
        return self.sockets + self.start_sockets

    @property
    def socket(self) -> str | None:
        """The name of the main socket."""
        return self.sockets[0].name if self.sockets else None
