"""Fuzzy controllers: the model, compiled inference, explanation, lint and file formats."""

from fuzzy.checks.linting import Finding, lint
from fuzzy.clauses import Clause
from fuzzy.controller import Controller
from fuzzy.editing.differences import diff
from fuzzy.explanation import Explanation, explain
from fuzzy.formats import load_controller, save_controller
from fuzzy.model import LowerCurve, Term, Variable
from fuzzy.parameters import Parameter
from fuzzy.rules import Rule
from fuzzy.support.errors import InputError

__all__ = [
    "Clause",
    "Controller",
    "Explanation",
    "Finding",
    "InputError",
    "LowerCurve",
    "Parameter",
    "Rule",
    "Term",
    "Variable",
    "diff",
    "explain",
    "lint",
    "load_controller",
    "save_controller",
]
