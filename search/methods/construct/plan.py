"""From options and controllers to the arrays that a construction works on."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from search.engine.control import Control
from search.engine.model import Model
from search.engine.partial import new_partial
from search.engine.rng import new_rng
from search.methods.construct.insertion import Construction, Foresight
from search.sockets.difficulty import DEGREE, DIFFICULTY, ENROLMENT, SATURATION, WEIGHTED_DEGREE, new_ordering
from search.sockets.outlook import new_outlook
from search.sockets.placement import PLACEMENT, new_placement

_SINGLE_MEASURES = {"degree": DEGREE, "enrolment": ENROLMENT, "weighted_degree": WEIGHTED_DEGREE}


class Plan(NamedTuple):
    controls: Mapping[str, Control]
    linear: dict[int, float] | None  # the weights of a linear ordering; None where the controller orders
    resort_every: int

    @classmethod
    def from_options(cls, controls: Mapping[str, Control], options: Mapping[str, Any]) -> "Plan":
        wanted, linear = options["ordering"], None
        if wanted == "linear":
            linear = {DEGREE: options["degree_weight"], ENROLMENT: options["enrolment_weight"]}
            linear[SATURATION] = -options["saturation_weight"]
        elif wanted != "controller" or not controls[DIFFICULTY.name].connected:
            linear = {_SINGLE_MEASURES[wanted]: 1.0} if wanted in _SINGLE_MEASURES else {SATURATION: -1.0}
        return cls(controls, linear, options["resort_every"])

    @classmethod
    def for_a_start(cls, controls: Mapping[str, Control]) -> "Plan":
        """Saturation degree with ties going to the larger exam, unless a controller says otherwise."""
        if controls[DIFFICULTY.name].connected:
            return cls(controls, None, resort_every=5)
        return cls(controls, {SATURATION: -1.0, ENROLMENT: 1e-4}, resort_every=1)

    def lay_out(self, model: Model, seed: int) -> tuple[Construction, Foresight | None]:
        orders, places = self.controls[DIFFICULTY.name], self.controls[PLACEMENT.name]
        ordering = new_ordering(model, orders, self.linear, self.resort_every, seed)
        construction = Construction(
            new_partial(model), ordering, orders, np.zeros(6, np.int64), new_rng(seed)
        )
        if not (ordering.reads_regret or places.connected):
            return construction, None
        return construction, Foresight(new_outlook(model), new_placement(model, places))
