"""The front door: one call from a problem to a checked result."""

import math
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fuzzy import Controller
from fuzzy.support.errors import InputError
from fuzzy.support.pauses import on_next_compile, thread_clock
from search.engine.budget import Budget
from search.engine.control import sample_asked, silence_note
from search.engine.recording import Recording
from search.engine.search import Search
from search.engine.units import beyond, units_of
from search.engine.venue.occupancy import merge_splits
from search.engine.venue.venue import layout_of, timetable_of, venue_of
from search.least_bad.search import least_bad, least_bad_note
from search.methods import DEFAULT_METHOD, METHODS, socket_of
from search.methods.method import Method
from search.methods.options import read_options
from search.problem.checker import check, periods_of
from search.problem.diagnosis import derived_causes, plain_causes
from search.problem.fixing import after_sitting, under_room_rules
from search.problem.problem import Problem
from search.problem.room_checks import room_rows
from search.result import Progress, Result, with_timetable
from search.sockets.difficulty import DIFFICULTY
from search.sockets.socket import connect

_MAX_JOBS = 256


def solve(
    problem: Problem,
    method: str | None = None,
    controller: Controller | None = None,
    budget: Budget | None = None,
    seed: int = 0,
    *,
    options: Mapping[str, object] | None = None,
    ordering: Controller | None = None,
    others: Sequence[Controller] = (),
    jobs: int = 1,
    observe: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    start: ArrayLike | None = None,
    start_rooms: ArrayLike | None = None,
    sat: int = 0,
    allow_clashes: bool = False,
    recording: Recording | None = None,
) -> Result:
    """Search for a timetable.

    A controller implies its method; without one, a method follows its non-fuzzy rule. `ordering` is a
    `difficulty` controller for the starting timetable, and `others` fill any further sockets. `observe`
    records what `controller` was asked. Setting `stop`, or Ctrl-C, ends the search and keeps the best
    timetable so far. Given a `start`, and perhaps its rooms, as `check` takes them, the search begins from as
    much of that as is feasible. The first `sat` periods are over: they keep what the start gives them,
    whatever rules that breaks, and take nothing else.

    With `allow_clashes`, a search that finds nothing feasible spends the budget again on the least bad
    timetable. A `recording` is filled for `tuning.replay`, in place of what `observe` gives.
    """
    chosen = choose_method(method, [controller, *others])
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    if not 1 <= jobs <= _MAX_JOBS:
        raise InputError(f"jobs must be from 1 to {_MAX_JOBS}, not {jobs}")
    values = read_options(chosen.options, options or {}, chosen.name)
    limit = budget or chosen.default_budget
    plugged = plug(chosen, [controller, *others], ordering)
    observed = socket_of(controller).name if observe and controller else None
    sampled = recording.socket if recording else observed

    refuse_unhonoured(problem, chosen)
    begun = np.full(problem.exam_count, -1) if start is None else periods_of(problem, start)
    rows = None if problem.rooms is None else room_rows(problem, start_rooms)
    left = after_sitting(under_room_rules(problem, values.get("room_rules", 2)), begun, sat)
    venue = venue_of(left) if beyond(left) else None
    searched = left if left.is_simple else units_of(left).problem
    layout = None if start is None else layout_of(left, begun, rows)

    def prepare(run_seed: int) -> Search:
        controls = {
            socket.name: connect(plugged.get(socket.name), socket, socket.name == sampled)
            for socket in chosen.all_sockets
        }
        return Search(
            searched, values, limit, run_seed, controls, jobs, observe, stop=stop, venue=venue, start=layout
        )

    search = prepare(seed)
    search.recording = recording
    search.on_progress, search.watched = on_progress, observe or on_progress is not None
    causes = plain_causes(left) if left is problem else derived_causes(left)
    if causes := causes or (() if searched is left else derived_causes(searched)):
        search.notes += [
            f"No timetable can exist{' in the periods left' * bool(sat)}: {cause}." for cause in causes
        ]
    elif jobs == 1 or chosen.shares_work or not chosen.restarts_help:
        _search(chosen, search)
    elif limit.iterations:
        search.notes.append(
            f"{chosen.name} uses one core under an iteration budget, so that the run repeats."
        )
        _search(chosen, search)
    else:
        seeds = np.random.SeedSequence(seed).generate_state(jobs - 1).tolist()
        search = _best_of_several(chosen, search, [prepare(other) for other in seeds])
    if recording:
        recording.close(search.controls[recording.socket])
        observed = None
    result = _conclude(left, chosen, search, seed)
    if allow_clashes and not result.feasible and not result.stopped and sat < problem.periods:
        result = _settle_for_least_bad(left, sat, result, limit, on_progress, stop)
    if sat and result.timetable is not None:
        result = _with_the_past(problem, result, rows, sat)
    if result.violations:
        result = replace(result, notes=(*result.notes, least_bad_note(result.violations)))
    return replace(result, asked=sample_asked(search.controls[observed])) if observed else result


def choose_method(name: str | None, controllers: Iterable[Controller | None]) -> Method:
    """The method of that name; or else one that the controllers imply and that takes them all."""
    sockets = [socket_of(controller) for controller in controllers if controller]
    implied = [each.method for each in sockets if all(s in METHODS[each.method].all_sockets for s in sockets)]
    name = (name or next(iter(implied), sockets[0].method if sockets else DEFAULT_METHOD)).strip().lower()
    if name not in METHODS:
        raise InputError(f"there is no method {name!r}; choose from {', '.join(METHODS)}")
    return METHODS[name]


def refuse_unhonoured(problem: Problem, method: Method) -> None:
    """No method ever ignores a constraint."""
    if not method.honours_all and (unmet := beyond(problem)):
        able = ", ".join(each.name for each in METHODS.values() if each.honours_all)
        cause = f"{method.name} cannot honour {', or '.join(unmet)}; choose one of {able}"
        raise InputError(cause, problem.name or None)


def plug(
    method: Method, controllers: Iterable[Controller | None], ordering: Controller | None = None
) -> dict[str, Controller]:
    """The controllers by the name of the socket that each fills. The method must offer it."""
    plugged = {DIFFICULTY.name: ordering} if ordering else {}
    for controller in filter(None, controllers):
        socket = socket_of(controller)
        if socket not in method.all_sockets:
            takers = " and ".join(each.name for each in METHODS.values() if socket in each.sockets)
            raise InputError(f"its output {socket.name} steers {takers}, not {method.name}", controller.name)
        if (earlier := plugged.setdefault(socket.name, controller)) != controller:
            names = f"{earlier.name} and {controller.name}"
            raise InputError(f"there are two controllers for {socket.name}, {names}; give one")
    return plugged


def _search(method: Method, search: Search) -> None:
    on_next_compile(search.announce_compilation)
    try:
        method.search(search)
    except KeyboardInterrupt:
        search.interrupted = True
    finally:
        on_next_compile(None)


def _best_of_several(method: Method, first: Search, others: list[Search]) -> Search:
    with ThreadPoolExecutor(len(others)) as pool:
        waiting = [pool.submit(_search_from_now, method, other) for other in others]
        try:
            _search(method, first)
        finally:
            for other in others:
                other.interrupted = first.stopped or not first.over
        ended = [(first, first.seconds), *zip(others, (future.result() for future in waiting), strict=True)]
    winner, seconds = min(ended, key=lambda pair: pair[0].best.penalty[0])
    winner.restart_clock(seconds)
    winner.interrupted = first.stopped
    winner.notes.append(f"This is the best of {len(ended)} independent runs; its own seed is {winner.seed}.")
    return winner


def _search_from_now(method: Method, search: Search) -> float:
    search.restart_clock()
    _search(method, search)
    return search.seconds


def _conclude(problem: Problem, method: Method, search: Search, seed: int) -> Result:
    if search.best_cost is None and search.stopped:
        search.notes.append("The search was stopped before it had a feasible timetable.")
    if search.best_cost and search.out_of_time and not search.iterations and not search.stopped:
        search.notes.append(
            f"Constructing the start used up the {search.budget.seconds:g} s, so no search took place. "
            "Allow more time."
        )
    search.notes += filter(None, map(silence_note, search.controls.values()))
    result = Result(
        method=method.name,
        seed=seed,
        options=search.options,
        graded_cost=_grade_failure(search) if search.best_cost is None else math.nan,
        seconds=search.seconds,
        iterations=search.iterations,
        stopped=search.stopped,
        trace=search.close_trace(),
        notes=tuple(search.notes),
        diagnostics=search.diagnostics,
    )
    if search.best_cost is None:
        return result
    timetable, rooms = timetable_of(problem, search.best.period)
    report = check(problem, timetable, rooms)
    if not report.feasible or report.penalty != search.best.penalty[0]:
        raise RuntimeError(f"{method.name} claimed the penalty {search.best.penalty[0]}, against {report}")
    if rooms is not None and len(merged := merge_splits(problem, timetable, rooms)) < len(rooms):
        rooms, report = merged, check(problem, timetable, merged)
    return with_timetable(result, timetable, rooms, report)


def _settle_for_least_bad(
    problem: Problem,
    sat: int,
    failure: Result,
    budget: Budget,
    on_progress: Callable[[Progress], None] | None,
    stop: threading.Event | None,
) -> Result:
    began = thread_clock()
    least = least_bad(problem, sat, budget, failure.seed, None, on_progress, stop)
    report = check(problem, least.timetable, least.rooms)
    return replace(
        with_timetable(failure, least.timetable, least.rooms, report),
        seconds=failure.seconds + thread_clock() - began,
        iterations=least.iterations,
        stopped=stop is not None and stop.is_set(),
        notes=() if report.feasible else failure.notes,
    )


def _with_the_past(problem: Problem, result: Result, start_rooms: np.ndarray | None, sat: int) -> Result:
    """The result for the whole problem, in which the exams that were sat have their rooms again."""
    timetable, rooms = np.asarray(result.timetable), result.rooms
    if rooms is not None and start_rooms is not None:
        rooms = room_rows(problem, np.vstack((rooms, start_rooms[timetable[start_rooms[:, 0]] < sat])))
    return with_timetable(result, timetable, rooms, check(problem, timetable, rooms, sat))


def _grade_failure(search: Search) -> float:
    """From 1.25 to 2.5 times the cost of a random timetable, by the number of exams left over."""
    problem = search.problem
    unplaced = problem.exam_count if search.nearest_miss is None else int((search.nearest_miss < 0).sum())
    pairs = problem.enrolments.graph.weighted_degree.sum() / 2
    penalty = pairs * problem.weights.sum() / max(1, problem.periods * (problem.periods - 1))
    if problem.preference is not None:
        penalty += problem.preference.mean(axis=1).sum()
    return float(1.25 * max(penalty, 1) / problem.student_count * (1 + unplaced / (unplaced + 10)))
