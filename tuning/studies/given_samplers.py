"""An Optuna sampler that a caller gives in place of a name."""

import copy
import threading
from typing import TYPE_CHECKING

from fuzzy.support.errors import InputError

if TYPE_CHECKING:
    from optuna.samplers import BaseSampler

FROM_PYTHON = "python:"  # before its class, in a study's recipe
_LOCK = type(threading.Lock())


class GivenSampler:
    """The first sitting uses the sampler itself. A later one replays the trials to a copy of it as it was."""

    def __init__(self, sampler: "BaseSampler") -> None:
        from optuna.samplers import BaseSampler

        if not isinstance(sampler, BaseSampler):
            raise InputError(f"a sampler is a name or an Optuna BaseSampler, not {type(sampler).__name__}")
        self.name = FROM_PYTHON + type(sampler).__name__
        self._unused: BaseSampler | None = sampler
        try:
            self._as_given: BaseSampler | None = _copied(sampler)
        except TypeError:
            self._as_given = None

    def fresh(self) -> "BaseSampler":
        unused, self._unused = self._unused, None
        if unused is not None:
            return unused
        if self._as_given is None:
            raise InputError("cannot be copied; give open_study a new one to resume the study", self.name)
        return _copied(self._as_given)


def _copied(sampler: "BaseSampler") -> "BaseSampler":
    """Optuna's genetic samplers hold a lock, which has no copy."""
    locks = (each for each in vars(sampler).values() if isinstance(each, _LOCK))
    return copy.deepcopy(sampler, {id(lock): threading.Lock() for lock in locks})
