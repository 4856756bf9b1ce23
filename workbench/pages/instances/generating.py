"""Makes a synthetic instance of any size."""

import streamlit as st

from data import generate
from data.enrolments.options import Reading
from search.problem.limits import MAX_EXAMS, MAX_PERIODS, MAX_STUDENTS
from workbench.pages.instances.browsing import browse
from workbench.shell import jobs, state, store
from workbench.widgets import progress

_SLOT = "generate"


def render() -> None:
    with st.container(width=760):
        st.markdown(
            "Synthetic enrolments with the shape of a university's: programmes, years, core exams and "
            "electives. A timetable without clashes is known to exist in the periods that you give."
        )
        with st.container(horizontal=True):
            exams = st.number_input("Exams", 1, MAX_EXAMS, step=50, **state.kept("generate.exams", 200))
            students = st.number_input(
                "Students", 1, MAX_STUDENTS, step=500, **state.kept("generate.students", 4000)
            )
            periods = st.number_input("Periods", 1, MAX_PERIODS, **state.kept("generate.periods", 24))
            seed = st.number_input("Seed", 0, 2**31 - 1, **state.kept("generate.seed", 0))
        usual = f"synthetic-{exams}-{students}-{periods}-{seed}"
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = (
                st.text_input("Name", placeholder=usual, **state.kept("generate.name", "")).strip() or usual
            )
            if st.button("Generate and save", type="primary", icon=":material/casino:"):
                _start(name, exams, students, periods, seed)
        job = jobs.current(_SLOT)
        if job is not None and progress.watch(job, _SLOT, stop_label="Cancel"):
            browse(str(job.result))
            jobs.forget(_SLOT)
            st.rerun()


def _start(name: str, exams: int, students: int, periods: int, seed: int) -> None:
    workspace = store.workspace()

    def work(job: jobs.Job[str | None]) -> str | None:
        enrolments = generate(exams, students, periods, seed).enrolments
        job.report(0.6, "Saving")
        return None if job.cancelled else workspace.save_instance(Reading(name, enrolments, periods)).name

    jobs.start(_SLOT, work, "Generating").wait(0.5)
