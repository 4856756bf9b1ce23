"""What `.exam` and `.sln` files share: lines of fields, most of them whole numbers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fuzzy.support.errors import InputError

_FIELD = re.compile(r"""[^\s,;"']+""")
_WHOLE = re.compile(r"-?[0-9]{1,18}")


class Line(NamedTuple):
    source: str
    number: int
    fields: list[str]

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source, f"line {self.number}")

    def expect(self, *meanings: str) -> None:
        if len(self.fields) != len(meanings):
            raise self.error(
                f"expected {len(meanings)} fields ({', '.join(meanings)}), not {len(self.fields)}"
            )

    def whole(self, index: int, meaning: str, high: int = 10**18, low: int = 0) -> int:
        text = self.fields[index]
        if not _WHOLE.fullmatch(text) or not low <= int(text) <= high:
            bounds = f"from {low} to {high:,}" if high < 10**18 else f"of {low} or more"
            raise self.error(f"{meaning} must be a whole number {bounds}, not {text[:40]!r}")
        return int(text)


def lines_of(text: str, source: str) -> Iterator[Line]:
    """Those that are not blank."""
    for number, line in enumerate(text.split("\n"), 1):
        if fields := _FIELD.findall(line):
            yield Line(source, number, fields)
