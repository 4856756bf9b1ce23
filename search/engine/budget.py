"""How long a search may run."""

import math
from dataclasses import dataclass

from fuzzy.support.errors import InputError


@dataclass(frozen=True)
class Budget:
    """Seconds, iterations or both, whichever ends first. Only iterations make a run repeatable."""

    seconds: float | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        if self.seconds is None and self.iterations is None:
            raise InputError("a budget needs seconds or iterations")
        if self.seconds is not None and not 0 < self.seconds < math.inf:
            raise InputError(f"seconds must be a number above 0, not {self.seconds}")
        if self.iterations is not None:
            if not 1 <= self.iterations < 2**62 or self.iterations % 1:
                raise InputError(f"iterations must be a whole number from 1 to 2**62, not {self.iterations}")
            object.__setattr__(self, "iterations", int(self.iterations))
