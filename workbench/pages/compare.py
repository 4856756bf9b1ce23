"""Compare: controllers and methods by instances by seeds."""

from collections.abc import Sequence

import streamlit as st

from data.presets import DEFAULTS, FROM_PAPERS
from search import METHODS, Budget
from tuning import Comparison, Contender, compare, read_contender
from tuning.judging.tables import EXPORTS, cost_table, significance_table
from tuning.targets.contenders import PLAIN_RULES
from tuning.targets.timetabling.target import TIMETABLING
from workbench.plots.comparison_boxes import boxes_figure
from workbench.shell import jobs, state
from workbench.shell.guard import guard
from workbench.shell.navigation import go_to
from workbench.text import markdown_text
from workbench.widgets import charts, progress
from workbench.widgets.pickers import pick_controllers, pick_instances
from workbench.widgets.text_tables import show_table
from workbench.widgets.workers import pick_workers

_FORMATS = {".csv": "CSV", ".md": "Markdown", ".tex": "LaTeX"}
_BUDGETS = ("usual", "seconds", "iterations")
_TABS = ["Costs", "Box plots", "Significance"]


def render() -> None:
    with guard():
        _set_up()
    job = jobs.current("compare")
    if job is None:
        st.caption("Everything runs on the same seeds, and a test says which differences are more than luck.")
    elif progress.watch(job, "compare") and job.result is not None:
        _show(job.result)
    elif not job.running and not job.error:
        st.info("Stopped. A part of the runs would not be a fair comparison, so none is shown.")


def open_comparison(controllers: Sequence[str], instances: Sequence[str]) -> None:
    """Switch to this page, set up for these. Resampling keeps a fitted controller's luck out of it."""
    state.remember("compare.controllers", list(controllers))
    state.remember("compare.instances", list(instances))
    state.remember("compare.resample", True)
    if not ((job := jobs.current("compare")) and job.running):
        jobs.forget("compare")  # an earlier result would pass for this one
    go_to("compare")


def _set_up() -> None:
    left, middle, right = st.columns(3)
    with left:
        controllers = pick_controllers(
            "compare.controllers", default=[FROM_PAPERS[0], DEFAULTS["difficulty"]]
        )
    with middle:
        names = _methods_and_rules()
        rivals = st.multiselect(
            "Methods and non-fuzzy rules",
            names,
            help="A method comes with its default controller. The others use no controller.",
            **state.kept("compare.methods", ["linear"], names),
        )
    with right:
        instances = pick_instances("compare.instances")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        seeds = st.number_input("Seeds", 1, 1000, width=130, **state.kept("compare.seeds", 10))
        budget = _pick_budget()
        resample = st.toggle(
            "Resample",
            help="Each run after the first keeps a random 85% of the students, as another term's data might.",
            **state.kept("compare.resample", False),
        )
        with st.popover("Where to run"):
            workers = pick_workers("compare")
        ready = bool(instances and (controllers or rivals))
        if not st.button("Compare", type="primary", icon=":material/play_arrow:", disabled=not ready):
            return
    contenders = [*map(Contender.of, controllers), *map(read_contender, rivals)]

    def work(job: jobs.Job[Comparison | None]) -> Comparison | None:
        with workers.open() as executor:
            return compare(
                contenders,
                instances,
                seeds=seeds,
                budget=budget,
                resample=resample,
                executor=executor,
                stop=job.stop,
                on_progress=lambda done, total: job.report(done / total, f"Run {done:,} of {total:,}"),
            )

    jobs.start("compare", work, "Comparing")


def _methods_and_rules() -> list[str]:
    singles = [
        f"construct:ordering={each.options['ordering']}"
        for each in TIMETABLING.untuned_rivals(read_contender("linear"))
    ]
    return [*METHODS, *(name for name, method in PLAIN_RULES.items() if method in METHODS), *singles]


def _pick_budget() -> Budget | None:
    unit = st.segmented_control(
        "Budget of a run",
        _BUDGETS,
        required=True,
        help="The usual budget is a short run of each method. Equal seconds are fair between methods.",
        **state.kept("compare.unit", "usual"),
    )
    if unit == "seconds":
        kept = state.kept("compare.seconds", 1.0)
        return Budget(seconds=st.number_input("Seconds", 0.01, 1e5, step=1.0, format="%g", width=140, **kept))
    if unit == "iterations":
        kept = state.kept("compare.iterations", 10_000)
        return Budget(iterations=st.number_input("Iterations", 1, 10**15, step=1000, width=170, **kept))
    return None


def _show(comparison: Comparison) -> None:
    tests = significance_table(comparison)
    costs_tab, boxes_tab, tests_tab = st.tabs(_TABS, **state.kept_tabs("compare.tab", _TABS))
    with costs_tab:
        show_table(cost_table(comparison))
        _findings(tests.rows)
    with boxes_tab:
        columns = st.columns(min(2, len(comparison.instances)))
        for place, instance in enumerate(comparison.instances):
            with columns[place % len(columns)]:
                cells = [cell for cell in comparison.cells if cell.instance == instance]
                charts.show(boxes_figure(cells), f"compare.boxes.{place}")
    with tests_tab:
        if tests.rows:
            show_table(tests)
        else:
            st.caption("A test needs two contenders.")
    for remark in comparison.notes:
        st.caption(markdown_text(remark))
    with st.container(horizontal=True):
        for suffix, label in _FORMATS.items():
            content = EXPORTS[suffix](comparison)
            st.download_button(
                label, content, f"comparison{suffix}", on_click="ignore", icon=":material/download:"
            )


def _findings(rows: Sequence[Sequence[str]]) -> None:
    clear = [row for row in rows if row[3] in ("better", "worse")]
    if rows and not clear:
        st.info("No clear difference between any two of them.")
    elif clear:
        lines = (
            markdown_text(f"On {place}, {contender} is {finding} than {reference} ({change}).")
            for place, contender, reference, finding, change, *_ in clear[:5]
        )
        more = f"  \nSee Significance for {len(clear) - 5} more." if len(clear) > 5 else ""
        st.info("  \n".join(lines) + more)
