"""scikit-fuzzy, the second opinion: its objects in both directions, and its answer for any controller."""

from fuzzy.formats.script.plain import second_opinion
from fuzzy.scikit.exporting import to_scikit
from fuzzy.scikit.importing import from_scikit

__all__ = ["from_scikit", "second_opinion", "to_scikit"]
