"""The table of numbers that `fwb infer` reads."""

from data.tables.numbers import read_rows

__all__ = ["read_rows"]
