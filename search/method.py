"""How a method describes itself, and the socket that it offers a controller."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from search.budget import Budget
from search.options import Option

if TYPE_CHECKING:
    from search.run import Run


@dataclass(frozen=True)
class Socket:
    """A controller fits when its output has this name, and its inputs are among the signals."""

    name: str
    help: str
    method: str
    signals: dict[str, str]
    uses_delta: bool = False


@dataclass(frozen=True)
class Method:
    """`baseline` holds the options of the non-fuzzy rival, and `baseline_ranges` what to tune for it.

    `trial_iterations` is a budget that suits one evaluation among many.
    """

    name: str
    summary: str
    search: Callable[["Run"], None] = field(repr=False)
    options: tuple[Option, ...]
    default_budget: Budget
    trial_iterations: int
    socket: str | None = None
    baseline: dict[str, Any] = field(default_factory=dict)
    baseline_ranges: dict[str, tuple[float, float, bool]] = field(default_factory=dict)
    shares_work: bool = False  # whether `search` itself spreads over `jobs` threads
