"""Fuzzy controllers: the model, compiled inference, explanation, lint and file formats."""

from fuzzy.controller import Controller
from fuzzy.errors import InputError
from fuzzy.model import Clause, Rule, Term, Variable
from fuzzy.parameters import Parameter

__all__ = ["Clause", "Controller", "InputError", "Parameter", "Rule", "Term", "Variable"]
