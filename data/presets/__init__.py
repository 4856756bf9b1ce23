"""The controllers that ship with the product: every TOML file in this folder."""

from functools import cache
from pathlib import Path

from fuzzy import Controller, InputError

__all__ = ["default_preset", "load_preset", "preset_names"]

DEFAULTS = {  # by socket
    "difficulty": "ordering-designed",
    "placement": "placement-designed",
    "tenure": "tenure-tuned",
    "choice": "choice-designed",
    "attention": "attention",
}
FROM_PAPERS = ("asmuni", "asmuni-ld-le", "asmuni-sd-le", "asmuni-ld-sd", "pais")
_FIVE = ("hec-s-92", "sta-f-83", "tre-s-92", "ute-s-92", "yor-f-83")
# An ITC2007 set goes by two names: that of its enrolments alone, and that of the whole problem.
_TEN = (*_FIVE, *(f"{prefix}{number}" for prefix in ("set", "itc-") for number in (1, 4, 6, 9, 12)))
TUNED_ON = {  # benchmarks/designed_presets.py and tuned_presets.py have the commands
    "ordering-designed": _TEN,
    "placement-designed": _TEN,
    "tenure-designed": _TEN,
    "choice-designed": _TEN,
    "ordering-tuned": _FIVE,
    "tenure-tuned": ("hec-s-92", "lse-f-91", "tre-s-92", "ute-s-92", "yor-f-83"),
}
_FOLDER = Path(__file__).parent


def preset_names() -> list[str]:
    """The papers' controllers, then the others by name."""
    return [*FROM_PAPERS, *sorted({path.stem for path in _FOLDER.glob("*.toml")} - set(FROM_PAPERS))]


@cache
def load_preset(name: str) -> Controller:
    if name not in preset_names():
        raise InputError(f"there is no preset {name!r}; choose from {', '.join(preset_names())}")
    return Controller.from_toml((_FOLDER / f"{name}.toml").read_text("utf-8"), f"preset {name}")


def default_preset(socket_name: str) -> str | None:
    """The preset that a socket uses when the user names no controller."""
    return DEFAULTS.get(socket_name)
