"""A method's options, as the command line, the pages and the tuner see them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fuzzy.support.errors import InputError

_TRUTHS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


@dataclass(frozen=True)
class Option:
    """The default's type is the option's type."""

    name: str
    default: str | bool | int | float
    help: str
    choices: tuple[str, ...] | None = None
    low: float | None = None
    high: float | None = None
    at_first: str | bool | int | float | None = None  # for a newer option: what the method did without it

    def read(self, value: object) -> str | bool | int | float:
        text, place = str(value).strip().lower(), f"option {self.name}"
        if self.choices:
            if text not in self.choices:
                raise InputError(f"must be one of {', '.join(self.choices)}, not {value!r}", place=place)
            return text
        if isinstance(self.default, bool):
            if text not in _TRUTHS:
                raise InputError(f"must be true or false, not {value!r}", place=place)
            return _TRUTHS[text]
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        whole = isinstance(self.default, int)
        low, high = self.low or 0, math.inf if self.high is None else self.high
        if not low <= number <= high or (whole and number % 1 != 0):
            kind = "a whole number" if whole else "a number"
            raise InputError(f"must be {kind} from {low:,} to {high:,}, not {value!r}", place=place)
        return int(number) if whole else number


def option_name(given: str) -> str:
    return given.strip().lower().replace("-", "_")


def read_options(options: Sequence[Option], given: Mapping[str, object], method: str) -> dict[str, Any]:
    """Every option's value, with defaults for those not given."""
    known = {option.name: option for option in options}
    values = {option.name: option.default for option in options}
    for key, value in given.items():
        name = option_name(key)
        if name not in known:
            raise InputError(f"{method} has no option {key!r}; it has {', '.join(known)}")
        values[name] = known[name].read(value)
    return values


def as_first_given(options: Sequence[Option], given: Mapping[str, object]) -> dict[str, object]:
    """The values that repeat a run which was stored before some of the options existed."""
    return {**{each.name: each.at_first for each in options if each.at_first is not None}, **given}
