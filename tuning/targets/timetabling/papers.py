"""Which column of the papers' tables a contender corresponds to."""

from data.presets import load_preset
from tuning.targets.contenders import Contender

_PRESET_COLUMNS = {
    "asmuni": "asmuni_fuzzy_3",
    "asmuni-ld-le": "asmuni_fuzzy_ld_le",
    "asmuni-sd-le": "asmuni_fuzzy_sd_le",
    "asmuni-ld-sd": "asmuni_fuzzy_ld_sd",
    "pais": "pais_fuzzy_tenure",
}
_ORDERING_COLUMNS = {
    "degree": "asmuni_ld",
    "saturation": "asmuni_sd",
    "enrolment": "asmuni_le",
    "linear": "asmuni_linear_3",
}
_METHOD_COLUMNS = {"tandem": "di_gaspero_best", "hyper": "kendall_10min", "memetic": "abdullah"}


def published_column(side: Contender) -> str:
    if side.method in _METHOD_COLUMNS:
        return _METHOD_COLUMNS[side.method]
    if side.method == "construct" and side.options.get("ordering") in _ORDERING_COLUMNS:
        return _ORDERING_COLUMNS[side.options["ordering"]]
    controller = None if side.ignores_controller else side.controller
    return next((column for name, column in _PRESET_COLUMNS.items() if load_preset(name) == controller), "")
