"""The variants of a controller along one or two of its parameters."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fuzzy import Controller, InputError, Parameter
from tuning.exploring.variants import Variant
from tuning.judging.evaluation import check_count
from tuning.spaces.space import named_dimension
from tuning.targets.contenders import Contender
from tuning.targets.target import Target
from tuning.targets.timetabling.target import TIMETABLING

MAX_STEPS = 101

Cell = tuple[int, ...]


@dataclass(eq=False)
class Grid:
    controller: Controller
    parameters: tuple[str, ...]
    axes: tuple[NDArray[np.float64], ...]
    log: tuple[bool, ...]
    target: Target = field(default=TIMETABLING, kw_only=True, repr=False)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes))

    @property
    def varied(self) -> list[Parameter]:
        by_name = {parameter.name: parameter for parameter in self.controller.parameters()}
        return [by_name[name] for name in self.parameters]

    @property
    def own_place(self) -> tuple[float, ...]:
        """Where the controller itself lies, counted in cells. It may be between them, or outside."""
        place = []
        for parameter, axis, log in zip(self.varied, self.axes, self.log, strict=True):
            values = np.array([parameter.value, axis[0], axis[-1]])
            own, first, last = np.log(values) if log else values
            place.append(round(float((own - first) / ((last - first) or 1) * (len(axis) - 1)), 3))
        return tuple(place)

    def values_at(self, *cell: int) -> dict[str, float]:
        return {
            name: axis[at].item() for name, axis, at in zip(self.parameters, self.axes, cell, strict=True)
        }

    def controller_at(self, *cell: int) -> Controller:
        varied = self.controller.with_parameters(self.values_at(*cell))
        return self.target.settled(Contender(varied.name, "", varied)).controller or varied


def lay_grid(
    base: Variant,
    parameters: str | Sequence[str],
    steps: int,
    ranges: Mapping[str, tuple[float, float]] | None,
) -> Grid:
    names = (parameters,) if isinstance(parameters, str) else tuple(parameters)
    if len(names) not in (1, 2) or len(set(names)) < len(names):
        raise InputError("a landscape needs one parameter, or two different ones")
    check_count("steps", steps, MAX_STEPS, least=2)
    contender, target = base.contender, base.target
    if contender.controller is None:
        raise InputError("has no controller to vary", contender.name)
    dimensions = [named_dimension(contender, name, (ranges or {}).get(name), target) for name in names]
    axes = tuple(dimension.levels(steps) for dimension in dimensions)
    log = tuple(dimension.log for dimension in dimensions)
    return Grid(contender.controller, names, axes, log, target=target)


def coarse_to_fine(shape: tuple[int, ...]) -> list[Cell]:
    """The corners first, then the cells that each halving of the axes adds."""
    depths = [_halving_depths(length) for length in shape]
    cells = itertools.product(*map(range, shape))
    return sorted(cells, key=lambda cell: max(depth[at] for depth, at in zip(depths, cell, strict=True)))


def _halving_depths(length: int) -> list[int]:
    depths = [0] * length
    spans = [(0, length - 1)]
    for low, high in spans:
        if high - low > 1:
            middle = (low + high) // 2
            depths[middle] = max(depths[low], depths[high]) + 1
            spans += [(low, middle), (middle, high)]
    return depths
