"""Fuzzy controllers: the model, compiled inference, explanation, lint and file formats."""

from fuzzy.changes import diff
from fuzzy.controller import Controller
from fuzzy.errors import InputError
from fuzzy.explanation import Explanation, explain
from fuzzy.formats import load_controller, save_controller
from fuzzy.linting import Finding, lint
from fuzzy.model import Clause, Rule, Term, Variable
from fuzzy.parameters import Parameter

__all__ = [
    "Clause",
    "Controller",
    "Explanation",
    "Finding",
    "InputError",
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
