"""What to compare, on what, and the button that starts it."""

import streamlit as st

from tuning import Contender, compare
from tuning.targets.target import Case
from workbench.pages.compare import stored
from workbench.shell import jobs, state
from workbench.shell.targets import current_target
from workbench.target_views import current_target_view
from workbench.widgets.pickers import pick_controllers
from workbench.widgets.workers import pick_workers


def controllers_key() -> str:
    """Each target has a choice of its own, since another's controllers do not fit it."""
    return f"compare.controllers{current_target().identity}"


def show() -> tuple[list[Contender], list[Case]]:
    """Returns what is chosen."""
    view = current_target_view()
    left, middle, right = st.columns(3)
    with left:
        controllers = pick_controllers(controllers_key(), default=view.usual_compared())
    with middle:
        rivals = view.pick_rivals(controllers)
    with right:
        cases = view.pick_cases("compare.instances", default=view.unseen_by(controllers), verdict=True)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        seeds = 1
        if not (cases and all(case.parts for case in cases)):
            seeds = st.number_input("Seeds", 1, 1000, width=130, **state.kept("compare.seeds", 10))
        contenders, budget, resample = view.pick_contest(controllers, rivals)
        workers = pick_workers("compare")
        ready = bool(cases and contenders)
        if not st.button("Compare", type="primary", icon=":material/play_arrow:", disabled=not ready):
            return contenders, cases

    def work(job: jobs.Job[stored.Finished | None]) -> stored.Finished | None:
        with workers.open() as executor:
            comparison = compare(
                contenders,
                cases,
                seeds=seeds,
                budget=budget,
                resample=resample,
                executor=executor,
                stop=job.stop,
                on_progress=job.count_runs,
            )
        return None if comparison is None else stored.keep(comparison)

    stored.close()
    jobs.start(stored.SLOT, work, "Comparing")
    return contenders, cases
