"""A Python script that evaluates one controller with scikit-fuzzy, and needs nothing of ours."""

from importlib.resources import files

from fuzzy.controller import Controller
from fuzzy.formats.common import Warn
from fuzzy.formats.script.plain import plain_controller


def write_script(controller: Controller, warn: Warn) -> str:
    """Names reach the script only as escaped string literals in its data, never as code or comments."""
    if controller.delta != 1:
        warn(f"the script records delta ({controller.delta:g}) but, like inference here, does not apply it")
    lines = [
        files("fuzzy.formats.script").joinpath("standalone.py").read_text("utf-8"),
        "",
        "# A term is (shape, parameters in MATLAB's order); a clause is (variable, term[, negated, power]).",
        "CONTROLLER = {",
    ]
    for key, value in plain_controller(controller).items():
        if key == "rules":
            lines += ["    'rules': [", *(f"        {rule!a}," for rule in value), "    ],"]
        elif key in ("inputs", "outputs"):
            lines.append(f"    {key!a}: {{")
            for name, variable in value.items():
                settings = "".join(f"{k!a}: {v!a}, " for k, v in variable.items() if k != "terms")
                lines.append(f"        {name!a}: {{{settings}'terms': {{")
                lines += [f"            {term!a}: {shape!a}," for term, shape in variable["terms"].items()]
                lines.append("        }},")
            lines.append("    },")
        else:
            lines.append(f"    {key!a}: {value!a},")
    return "\n".join([*lines, "}", "", 'if __name__ == "__main__":', "    main(CONTROLLER)", ""])
