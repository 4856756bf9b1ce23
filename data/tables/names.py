"""What a cell says: when two spellings are one name, what is a number or a tick, and how to quote it."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_NUMBER = re.compile(r"[0-9]{1,30}([.,][0-9]{1,30})?([eE][+-]?[0-9]{1,3})?")
_PLACEHOLDERS = ("", "-", "–", "—", "n/a")
_TICKS, _NO_TICKS = {"x", "y", "yes", "true", "✓", "✔"}, {"", "n", "no", "false", "-"}
_FORMULA_START = ("=", "+", "-", "@")


def tidy(cell: str) -> str:
    """A cell without padding, and without the guards that keep a spreadsheet from reinterpreting it."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = cell.strip()
    if cell.startswith("'") and cell.lstrip("'").startswith(_FORMULA_START):
        return cell[1:]
    if cell.startswith('="') and re.fullmatch(r'="\w+"', cell):
        return cell[2:-1]
    return cell


def guard_formula(name: str) -> str:
    """A CSV cell that a spreadsheet shows instead of evaluating. `tidy` undoes it."""
    return f"'{name}" if name.lstrip().lstrip("'").startswith(_FORMULA_START) else name


def name_key(name: str) -> str:
    """Equal for spellings that differ only in letter case, spacing or Unicode form."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name)
    return " ".join(name.casefold().split())


def is_placeholder(text: str) -> bool:
    """Whether a cell only says that there is nothing to say."""
    return text.strip().casefold() in _PLACEHOLDERS


def natural_order(name: str) -> tuple[list[str], str]:
    """Sorts `E2` before `E10`."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [part.zfill(20) if index % 2 else part for index, part in enumerate(parts)], name


def quoted(name: object) -> str:
    text = str(name)
    return repr(text if len(text) <= 60 else text[:59] + "…")


def some(names: Iterable[object], most: int = 5) -> str:
    listed = list(names)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(map(quoted, listed[:most])) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def as_number(text: str) -> Decimal | None:
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


@lru_cache(maxsize=1024)
def tick(text: str) -> bool | None:
    """Whether a cell says yes or no; None if it says something else."""
    word = name_key(text)
    if (number := as_number(word)) in (0, 1):
        return number == 1
    return True if word in _TICKS else False if word in _NO_TICKS else None


def without_exponent(text: str) -> str:
    """`1.2E+03`, as a narrow column shows it, is `1200`. Any other text stays as it is."""
    number = as_number(text)
    return f"{number.normalize():f}" if number is not None and "e" in text.lower() else text


class NameIndex:
    """Finds a name as typed again, or as a spreadsheet rewrote it (`12` for `0012`), if only one fits."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact: dict[str, int | None] = {}
        self._loose: dict[object, int | None] = {}
        for index, name in enumerate(names):
            self._exact[name] = None if name in self._exact else index
            for key in self._keys(name):
                self._loose[key] = None if key in self._loose else index

    def find(self, name: str) -> int | None:
        if name in self._exact:
            return self._exact[name]
        return next((self._loose[key] for key in self._keys(name) if key in self._loose), None)

    @staticmethod
    def _keys(name: str) -> list[object]:
        key = name_key(tidy(name))
        number = as_number(key)
        return [key] if number is None else [key, number]
