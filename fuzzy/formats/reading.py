"""What the readers of every format share."""

from collections.abc import Iterator
from contextlib import contextmanager

from fuzzy.errors import InputError


@contextmanager
def located(source: object = None, place: str | None = None) -> Iterator[None]:
    """Add the file and the place to an error that does not know them yet."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.source or source, error.place or place) from None
