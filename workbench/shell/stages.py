"""Short runs on the samples that between them call every kernel, in the order in which users need them.

The engine is imported only inside the functions, since the process that names a stage does not run it.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

FIRST_COST, INFERENCE = "the first cost", "inference"
_ITERATIONS = 200


def titles() -> list[str]:
    return list(_stages())


def run(title: str) -> None:
    _stages()[title]()


def _stages() -> dict[str, Callable[[], None]]:
    from search import DEFAULT_METHOD, METHODS

    methods = sorted(METHODS, key=lambda name: name != DEFAULT_METHOD)
    with_rooms = [name for name in methods if METHODS[name].honours_all]
    return {
        FIRST_COST: _first_cost,
        INFERENCE: inference,
        **{name: partial(_method, name, "sample-small") for name in methods},
        **{f"{name} with rooms": partial(_method, name, "sample-rooms") for name in with_rooms},
        "repairs": _repairs,
        "clashes": _clashes,
        "amending": _amending,
    }


def inference() -> None:
    """Surfaces, firing and explanations."""
    from fuzzy import explain

    controller = _first_controller()
    explain(controller, [variable.low for variable in controller.inputs]).aggregate()


def _first_cost() -> None:
    from tuning import evaluate

    evaluate(_first_controller(), _problem("sample-small"), observe=True)


def _method(name: str, sample: str) -> None:
    """As a command runs it, with each choice of its options, and as a verdict on each socket runs it."""
    from data import load_instance
    from data.presets import default_preset, load_preset
    from search import METHODS, Budget, solve
    from tuning import Contender, evaluate, runs

    method, instance, budget = METHODS[name], load_instance(sample), Budget(iterations=_ITERATIONS)
    runs.run(instance, name, budget=budget)
    choices = [{option.name: choice} for option in method.options for choice in option.choices or ()]
    for options in choices:
        solve(instance.problem, name, budget=budget, options=options)
    for preset in filter(None, (default_preset(socket.name) for socket in method.sockets)):
        contender = Contender.of(load_preset(preset), {"method": name})
        evaluate(contender, instance.problem, runs=3, observe=True, iterations=_ITERATIONS)


def _repairs() -> None:
    """From a start that has every exam in one period, most must be placed again."""
    from search import Budget, solve

    for problem in map(_problem, ("sample-small", "sample-rooms")):
        solve(problem, budget=Budget(iterations=_ITERATIONS), start=[0] * problem.exam_count)


def _clashes() -> None:
    """With too few periods for any timetable."""
    from data import load_instance
    from search import Budget, solve

    for sample in ("sample-small", "sample-rooms"):
        solve(load_instance(sample, periods=4).problem, budget=Budget(iterations=1), allow_clashes=True)


def _amending() -> None:
    from search import Budget, replan, solve

    for problem in map(_problem, ("sample-small", "sample-rooms")):
        published = solve(problem, "construct")
        if published.timetable is not None:
            crowded = published.timetable.clip(min=1)  # the first period's exams join the second's
            replan(problem, crowded, published.rooms, budget=Budget(iterations=2))


def _first_controller() -> Any:
    from data.presets import FROM_PAPERS, load_preset

    return load_preset(FROM_PAPERS[0])


def _problem(sample: str) -> Any:
    from data import load_instance

    return load_instance(sample).problem
