"""A long anneal of every benchmark instance, beside one a tenth as long, and our best timetables."""

from benchmarks.best_timetables import best_timetables, keep_if_best
from benchmarks.harness import Headline, Ledger, Row, table
from benchmarks.solving import ITC2007, TORONTO, instance, percent_above
from data import benchmarks
from search import Budget
from tuning import runs

SHORT, LONG = 10**8, 10**9
# The lowest totals that OptHub lists, with no time limit, quoted at second hand. It gave none for itc-8.
REPORTED = dict(
    zip(ITC2007, (3085, 380, 7041, 10448, 2327, 25120, 3225, None, 898, 12878, 22186, 5095), strict=True)
)
AIMS = {"ITC2007": 6, "Toronto": 5}


def _attempt(name: str, iterations: int) -> Row:
    result = runs.run(instance(name), "anneal", budget=Budget(iterations=iterations)).result
    keep_if_best(instance(name), result, f"fwb solve {name} --iterations {iterations}")
    return {"cost": result.cost, "penalty": result.penalty}


def run() -> None:
    ledger = Ledger("records")
    for name in (*ITC2007, *TORONTO):
        for iterations in (SHORT, LONG):
            ledger.measure(f"{name} {iterations}", _attempt, name, iterations)


def _figure(name: str, row: Row) -> float:
    """ITC2007 is published as totals, and Toronto as costs per student, to six decimals."""
    return row["penalty"] if name in ITC2007 else round(row["cost"], 6)


def _reference(name: str) -> float | None:
    return REPORTED[name] if name in ITC2007 else benchmarks()[name].best_known


def headlines() -> list[Headline]:
    kept = {name: _figure(name, row) for name, row in best_timetables().items()}
    reported = [kept[name] <= total for name, total in REPORTED.items() if total]
    below = sum(kept[name] < _reference(name) for name in TORONTO)
    return [
        Headline(
            "Our best ITC2007 timetables against the reported best totals, which we could not verify",
            f"At or below on {sum(reported)} of {len(reported)}",
            f"{AIMS['ITC2007']} of {len(reported)}",
            sum(reported) >= AIMS["ITC2007"],
        ),
        Headline(
            "Our best Toronto timetables against the best known costs",
            f"Below on {below} of {len(TORONTO)}",
            f"{AIMS['Toronto']} of {len(TORONTO)}",
            below >= AIMS["Toronto"],
            in_readme=True,
        ),
    ]


def section() -> str:
    measured, kept, rows = Ledger("records").rows, best_timetables(), []
    ends: dict[str, list[str]] = {"lower": [], "level": [], "higher": []}
    for name in (*ITC2007, *TORONTO):
        short, long = (_figure(name, measured[f"{name} {each}"]) for each in (SHORT, LONG))
        best, reference = _figure(name, kept[name]), _reference(name)
        style = "," if name in ITC2007 else ".4f"
        rows.append(
            [
                f"[{name}](../benchmarks/records/{kept[name]['file']})",
                *(format(each, style) if each else "" for each in (short, long, best, reference)),
                f"{percent_above(best, reference):+.3f}%" if reference else "",
            ]
        )
        ends["lower" if long < short else "level" if long == short else "higher"].append(name)
    header = ["Instance", "Short run", "Long run", "Our best", "Reference", "Our best against it"]
    level, higher = (", ".join(ends[how]) or "none" for how in ("level", "higher"))
    return f"""## Long runs, and our best timetables

`python -m benchmarks.records` runs `fwb solve INSTANCE --iterations N` with seed 0, for {SHORT:,} proposals
and for ten times as many. The long run takes one to six minutes. It ends lower on {len(ends["lower"])} of
{len(rows)} instances, level on {level}, and higher on {higher}.

"Our best" is the lowest that we have kept from many runs, so it is not what one run can be expected to give.
Those runs had other seeds and options, and some restarted from a good timetable at a low temperature, which
no command offers. Each name links to the timetable, which `fwb check INSTANCE FILE` recounts.
`benchmarks/records/index.json` says how it was found.

{table(header, rows)}

For ITC2007 the reference is the best total that OptHub is reported to list. We have those at second hand and
could not verify them, so we claim no record from them. For Toronto it is the best known cost in the survey by
Ceschia, Di Gaspero and Schaerf (arXiv:2201.07525), and lower ones may have been published since."""


if __name__ == "__main__":
    run()
