"""scikit-fuzzy, the second opinion: its objects in both directions, and its answer for any controller."""

from fuzzy.scikit.exporting import to_scikit
from fuzzy.scikit.importing import from_scikit
from fuzzy.scikit.plain import second_opinion

__all__ = ["from_scikit", "second_opinion", "to_scikit"]
