"""The timetabling problem, its cost, and the methods that search it."""

from search.engine.budget import Budget
from search.methods import DEFAULT_METHOD, METHODS, SOCKETS, socket_of
from search.problem.checker import Report, Violation, check
from search.problem.diagnosis import diagnose
from search.problem.enrolments import Enrolments
from search.problem.links import LINK_KINDS, Link
from search.problem.problem import FrontLoad, Problem, proximity_weights
from search.problem.rooms import Rooms
from search.replanning.replan import Replanned, replan
from search.result import Progress, Result
from search.solver import solve

__all__ = [
    "DEFAULT_METHOD",
    "LINK_KINDS",
    "METHODS",
    "SOCKETS",
    "Budget",
    "Enrolments",
    "FrontLoad",
    "Link",
    "Problem",
    "Progress",
    "Replanned",
    "Report",
    "Result",
    "Rooms",
    "Violation",
    "check",
    "diagnose",
    "proximity_weights",
    "replan",
    "socket_of",
    "solve",
]
