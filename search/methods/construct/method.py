"""Sequential construction with reshuffling, after Asmuni, Burke and Garibaldi. Every method starts here."""

import numpy as np

from search.engine.budget import Budget
from search.engine.search import Search
from search.methods.construct.batch import construct_each
from search.methods.construct.insertion import (
    FEWEST_WAITING,
    INSERTED,
    INSERTIONS_PER_SLICE,
    RESHUFFLES,
    insert,
    total_penalty,
)
from search.methods.construct.plan import Plan
from search.methods.construct.repair import keep_what_fits, repair
from search.methods.construct.venue.builder import VenueBuilder
from search.methods.construct.watching import Watcher
from search.methods.method import Method
from search.methods.options import Option
from search.problem.diagnosis import clique_causes
from search.sockets.difficulty import DIFFICULTY
from search.sockets.placement import PLACEMENT

START_SOCKETS = (DIFFICULTY, PLACEMENT)
ROOM_RULES = Option(
    "room_rules",
    2,
    "1 is release 2.0's: split only an exam that no room can hold.",
    low=1,
    high=2,
    at_first=1,
)


def start_is_steered(search: Search) -> bool:
    return any(search.controls[socket.name].connected for socket in START_SOCKETS)


def starting_timetable(search: Search) -> np.ndarray | None:
    """A feasible timetable for another method to improve, which also becomes the run's best if it is."""
    return _build(search, Plan.for_a_start(search.controls), may_repair=True)[0]


def _search(search: Search) -> None:
    timetable, counters = _build(
        search, Plan.from_options(search.controls, search.options), search.options["repair"]
    )
    repaired = timetable is not None and counters[FEWEST_WAITING] > 0
    search.diagnostics.figures.update(reshuffles=int(counters[RESHUFFLES]), repaired=int(repaired))
    search.record(int(counters[INSERTED]), np.nan if timetable is None else search.best.penalty[0])


class _Builder:
    """One construction of a simple problem. `VenueBuilder` does the same for the others."""

    def __init__(self, search: Search, plan: Plan) -> None:
        self._search, (self.construction, self._ahead) = search, plan.lay_out(search.model, search.seed)

    def insert(self, *, count: int = INSERTIONS_PER_SLICE) -> bool:
        return insert(self._search.model, self.construction, self._ahead, count)

    def offered(self, exam: int, blockers: np.ndarray) -> np.ndarray:
        """Which periods the latest exam could choose from, given the blockers before its insertion."""
        return np.asarray(blockers[:, exam] == 0)

    def repair(self) -> None:
        repair(self._search, self.construction.partial)

    def keep(self, layout: np.ndarray) -> None:
        keep_what_fits(self._search.model, self.construction.partial, layout)

    def outcome(self) -> tuple[np.ndarray, int]:
        return self.construction.partial.period, 0


def _build(search: Search, plan: Plan, may_repair: bool) -> tuple[np.ndarray | None, np.ndarray]:
    """The timetable, if there is one, and the construction's counters."""
    builder = VenueBuilder(search, plan, search.venue) if search.venue else _Builder(search, plan)
    partial, counters = builder.construction.partial, builder.construction.counters
    if search.start is not None:
        builder.keep(search.start)
    recording, watcher, goes_on = search.recording, None, search.start is None
    if goes_on and recording and recording.socket in (DIFFICULTY.name, PLACEMENT.name):
        watcher = Watcher(search, recording, builder)
        goes_on = watcher.follow()
    while goes_on and not search.stopped and builder.insert():
        search.report()
    if partial.waiting_count[0] and not search.stopped:
        _finish_by_repair(search, builder, may_repair)
    if watcher:
        watcher.note_the_rest()
    if partial.waiting_count[0]:
        search.nearest_miss = partial.period
        return None, counters
    timetable, room_cost = builder.outcome()
    search.offer(timetable, total_penalty(search.model, partial.period) + room_cost)
    return timetable, counters


def _finish_by_repair(search: Search, builder: _Builder | VenueBuilder, may_repair: bool) -> None:
    partial = builder.construction.partial
    what = "The construction gave up with" if search.start is None else "The start left"
    stuck = f"{what} {partial.waiting_count[0]} of {search.model.exams} exams unplaced"
    if not may_repair:
        note = f"{stuck}, and repair is switched off."
    elif causes := clique_causes(search.problem):
        note = f"No timetable can exist: {causes[0]}."
    else:
        builder.repair()
        note = f"{stuck}; a repair search placed the rest."
        if partial.waiting_count[0]:
            note = f"{stuck}, and a repair search found no timetable. Try more periods, seats or time."
    search.notes.append(note)


_ORDERINGS = ("controller", "linear", "degree", "saturation", "enrolment", "weighted_degree")

CONSTRUCT = Method(
    "construct",
    "Places the exams one by one, hardest first (Asmuni, Burke and Garibaldi). Takes milliseconds.",
    _search,
    (
        Option("ordering", "controller", "What decides which exam is hardest.", _ORDERINGS),
        Option("degree_weight", 1.0, "Weight of the degree in the linear ordering.", low=0, high=1),
        Option("saturation_weight", 1.0, "Weight of the share of blocked periods in it.", low=0, high=1),
        Option("enrolment_weight", 1.0, "Weight of the enrolment in it.", low=0, high=1),
        Option("resort_every", 5, "Exams placed before the rest are sorted again.", low=1, high=25_000),
        Option("repair", True, "Finish a construction that gets stuck with a repair search."),
        ROOM_RULES,
    ),
    default_budget=Budget(seconds=10),
    trial_iterations=1,
    sockets=START_SOCKETS,
    honours_all=True,
    restarts_help=False,
    batch=construct_each,
    baseline={"ordering": "linear"},
    baseline_ranges={f"{name}_weight": (0.0, 1.0, False) for name in ("degree", "saturation", "enrolment")},
)
