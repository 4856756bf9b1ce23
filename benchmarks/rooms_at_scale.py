"""Memory and time per move on synthetic instances with rooms, one ten times the size of the other."""

import multiprocessing
import resource
import time

import numpy as np

from benchmarks.harness import Headline, Ledger, Row, table
from data.enrolments.generator import generate
from data.presets import load_preset
from search import Budget, Problem, Rooms, solve
from search.engine.model import model_of
from search.engine.units import units_of
from search.engine.venue.venue import venue_of

SIZES = ((1_000, 20), (10_000, 200))  # exams and rooms
PERIODS, STUDENTS_PER_EXAM = 36, 12
PROPOSALS_PER_EXAM = 5_000  # the same at each size, so that the same share of them is accepted
SET_UPS = ((5_000, 1_000, 20), (5_000, 1_000, 100), (25_000, 1_000, 500))  # exams, rooms and periods
_FILL = 0.6  # the share of all seats that is needed


def synthetic_problem(exams: int, rooms: int) -> Problem:
    """Rooms of many sizes, a fifth of them at a cost; three lengths; a link for every twentieth exam."""
    made, random = generate(exams, STUDENTS_PER_EXAM * exams, PERIODS), np.random.default_rng(0)
    shares = np.resize(np.geomspace(1, 12, 20), rooms)
    seats = np.ceil(shares / shares.sum() * len(made.enrolments.taken) / PERIODS / _FILL)
    pairs, hidden = random.permutation(exams)[: exams // 10].reshape(-1, 2).tolist(), made.timetable
    pairs = [sorted(pair, key=lambda exam: hidden[exam]) for pair in pairs]
    return Problem(
        made.enrolments,
        PERIODS,
        name=f"synthetic-{exams}",
        rooms=Rooms(seats, cost=20 * (random.random(rooms) < 0.2), mixed_cost=10, split=True),
        links=[(one, "before" if hidden[one] < hidden[two] else "together", two) for one, two in pairs],
        days=np.arange(PERIODS) // 3,
        exam_minutes=random.choice([90, 120, 180], exams, p=[0.3, 0.5, 0.2]),
        period_minutes=np.resize([180, 180, 120], PERIODS),
        front_load=(exams // 10, 9, 10),
    )


def _measure(exams: int, rooms: int) -> Row:
    attention, problem = load_preset("attention"), synthetic_problem(exams, rooms)
    solve(synthetic_problem(*SIZES[0]), "anneal", attention, Budget(iterations=1000))  # loads the kernels
    began = time.perf_counter()
    start = solve(problem, "construct")
    first = {"feasible_after": time.perf_counter() - began, "first_cost": start.cost}
    result = solve(problem, "anneal", attention, Budget(iterations=PROPOSALS_PER_EXAM * exams))
    if not result.feasible:
        raise RuntimeError(f"anneal found no timetable for {exams:,} exams: {result.notes}")
    return first | {
        "cost": result.cost,
        "nanoseconds": 1e9 * (result.seconds - result.trace.seconds[0]) / result.iterations,
        "split": int((problem.fewest_rooms > 1).sum()),
        "degree": float(problem.enrolments.graph.degree.mean()),
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def _set_up(exams: int, rooms: int, periods: int) -> Row:
    """Each room is closed in a random tenth of the periods."""
    solve(synthetic_problem(*SIZES[0]), "construct")  # loads the kernels
    enrolments = generate(exams, STUDENTS_PER_EXAM * exams, periods).enrolments
    closed = np.random.default_rng(0).random((rooms, periods)) < 0.1
    seats, began = np.resize(np.geomspace(20, 400, 20).round(), rooms), time.perf_counter()
    problem = Problem(enrolments, periods, rooms=Rooms(seats, closed=closed, split=True))
    model_of(units_of(problem).problem), venue_of(problem)
    ready = time.perf_counter() - began
    if not solve(problem, "construct").feasible:
        raise RuntimeError(f"no timetable was constructed for {exams:,} exams")
    return {"set_up": ready, "constructed": time.perf_counter() - began}


def _in_a_fresh_process(exams: int, rooms: int) -> Row:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measure, (exams, rooms))


def run() -> None:
    ledger = Ledger("rooms_at_scale")
    for exams, rooms in SIZES:
        ledger.measure(str(exams), _in_a_fresh_process, exams, rooms)
    for size in SET_UPS:
        ledger.measure(f"set-up {size}", _set_up, *size)


def headlines() -> list[Headline]:
    small, large = (Ledger("rooms_at_scale").rows[str(exams)] for exams, _ in SIZES)
    ratio = large["nanoseconds"] / small["nanoseconds"]
    return [
        Headline(
            "10,000 synthetic exams in 200 rooms",
            f"{large['megabytes']:.0f} MB; a move takes {ratio:.1f} times as long as with 1,000",
            "2 GB, and about as long",
            large["megabytes"] < 2048 and ratio <= 1.25,
        )
    ]


def section() -> str:
    forms = {
        "split": ("Split exams", "{:,}"),
        "degree": ("Mean degree", "{:.0f}"),
        "feasible_after": ("Constructed in, s", "{:.2f}"),
        "first_cost": ("Its cost", "{:.2f}"),
        "cost": ("Annealed", "{:.2f}"),
        "nanoseconds": ("ns per proposal", "{:.0f}"),
        "megabytes": ("Peak MB", "{:.0f}"),
    }
    measured = Ledger("rooms_at_scale").rows
    rows = [
        [f"{exams:,}", rooms, *(form.format(measured[str(exams)][key]) for key, (_, form) in forms.items())]
        for exams, rooms in SIZES
    ]
    set_ups = [
        [*(f"{count:,}" for count in size), f"{row['set_up']:.2f}", f"{row['constructed']:.2f}"]
        for size in SET_UPS
        if (row := measured.get(f"set-up {size}"))
    ]
    return f"""## Rooms at scale

`python -m benchmarks.rooms_at_scale`: synthetic instances with rooms, lengths and links in {PERIODS} periods,
annealed once on one core for {PROPOSALS_PER_EXAM:,} proposals per exam. Memory is the whole process's.

{table(["Exams", "Rooms", *(heading for heading, _ in forms.values())], rows)}

Setting up is all that comes between the enrolments and a search, here with each room closed in a random tenth
of the periods. The last row is at the stated limits.

{table(["Exams", "Rooms", "Periods", "Set up, s", "With a first timetable, s"], set_ups)}"""


if __name__ == "__main__":
    run()
