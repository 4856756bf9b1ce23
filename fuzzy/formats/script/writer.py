"""A Python script that evaluates one controller with scikit-fuzzy, and needs nothing of ours."""

from importlib.resources import files
from pprint import pformat

from fuzzy.controller import Controller
from fuzzy.formats.common import Warn
from fuzzy.formats.script.plain import plain_controller


def write_script(controller: Controller, warn: Warn) -> str:
    """Names reach the script only as escaped string literals in its data, never as code or comments."""
    if controller.delta != 1:
        warn(f"the script records delta ({controller.delta:g}) but, like inference here, does not apply it")
    described = pformat(plain_controller(controller), width=110, compact=True, sort_dicts=False)
    return f"""{files("fuzzy.formats.script").joinpath("standalone.py").read_text("utf-8")}

# A term is (shape, parameters in MATLAB's order[, height]); a clause is (variable, term[, hedges, power]).
CONTROLLER = \\
{described.encode("ascii", "backslashreplace").decode()}

if __name__ == "__main__":
    main(CONTROLLER)
"""
