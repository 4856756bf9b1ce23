"""The one error that bad input raises, in every layer."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the cause."""

    def __init__(self, cause: str, source: object = None, place: str | None = None) -> None:
        self.cause = cause
        self.source = None if source is None else str(source)
        self.place = place
        super().__init__(cause, self.source, place)

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.source, self.place) if part)
        return f"{where}: {self.cause}" if where else self.cause


@contextmanager
def located(source: object = None, place: str | None = None) -> Iterator[None]:
    """Add the file and the place to an error that does not know them yet."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.source or source, error.place or place) from None
