"""How fast a construction, a whole Kempe scan and a proposal are, beside release 1.0.0."""

from benchmarks.harness import Headline, Ledger, beside_first_release, table

INSTANCES = ("hec-s-92", "car-f-92", "car-s-91")
ROUNDS, SCANS, PROPOSALS = 21, 3000, 500_000  # many short turns, since the machine drifts within seconds
_PROGRAM = f"""
import itertools, json, sys, time
from data import load_instance
from data.presets import load_preset
from search import Budget, solve
problem = load_instance(sys.argv[1]).problem
asmuni, pais, attention = map(load_preset, ("asmuni", "pais", "attention"))
names = [each.name for each in asmuni.parameters() if each.group == "cp"]
grid = [asmuni.with_parameters(dict(zip(names, cp))) for cp in itertools.product((0.25, 0.5, 0.75), repeat=4)]
for _ in sys.stdin:
    began = time.perf_counter()
    built = [solve(problem, "construct", each, options=dict(repair=False)) for each in grid]
    figures = dict(construct=(time.perf_counter() - began) / len(grid))
    tabu = solve(problem, "tabu", pais, Budget(iterations={SCANS}))
    anneal = solve(problem, "anneal", attention, Budget(iterations={PROPOSALS}))
    figures |= dict(tabu=tabu.seconds / tabu.iterations, anneal=anneal.seconds / anneal.iterations)
    penalties = sum(each.penalty or 0 for each in (*built, tabu, anneal))
    print(json.dumps(dict(figures, penalties=penalties)), flush=True)
"""
UNITS = {
    "construct": ("A construction, ms", 1e3, 2),
    "tabu": ("A whole Kempe scan, µs", 1e6, 1),
    "anneal": ("A proposal, ns", 1e9, 0),
}


def run() -> None:
    ledger = Ledger("search_speed")
    for name in INSTANCES:
        ledger.measure(name, beside_first_release, _PROGRAM, ROUNDS, name)


def headlines() -> list[Headline]:
    rows = Ledger("search_speed").rows.values()
    ratios = [row["now"][method] / row["then"][method] for row in rows for method in UNITS]
    what = "Time of `construct`, `tabu` and `anneal` against release 1.0.0, on three Toronto instances"
    return [Headline(what, f"{min(ratios):.2f} to {max(ratios):.2f} times")]


def section() -> str:
    measured = Ledger("search_speed").rows
    rows = [
        [
            name,
            *(
                f"{scale * row['now'][method]:,.{digits}f} ({scale * row['then'][method]:,.{digits}f})"
                for method, (_, scale, digits) in UNITS.items()
            ),
            "yes" if row["now"]["penalties"] == row["then"]["penalties"] else "no",
        ]
        for name, row in measured.items()
    ]
    return f"""## The speed of the searches

`python -m benchmarks.search_speed`, one core, with release 1.0.0 in brackets. The two take turns, and each
figure is the median of {ROUNDS}. A construction is a whole `solve` call with `asmuni`, over a grid of 81 cp
values. `tabu` makes {SCANS:,} scans with `pais`, and `anneal` {PROPOSALS:,} proposals with `attention`.

{table(["Instance", *(title for title, *_ in UNITS.values()), "The same costs"], rows)}"""


if __name__ == "__main__":
    run()
