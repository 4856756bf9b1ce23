"""Starting, watching and stopping a study, whichever process runs it."""

from functools import lru_cache
from pathlib import Path

import streamlit as st

from tuning import Findings, Study, tune
from tuning.studies.storage import RECIPE_FILE
from workbench.shell import jobs, state, store
from workbench.shell.targets import current_target
from workbench.text import markdown_text
from workbench.widgets import progress
from workbench.widgets.workers import Workers, pick_workers

_QUICK_READ_SECONDS = 0.3


def find(name: str) -> Study:
    """One object for each study, so that its journal is read only once."""
    folder = store.workspace().studies_folder / name
    return _study(folder, (folder / RECIPE_FILE).stat().st_mtime_ns)


@lru_cache(maxsize=4)
def _study(folder: Path, _begun: int) -> Study:
    return Study(folder)


def loaded(study: Study) -> bool:
    """Read the journal in the background, so that a long one does not hold up the page."""
    job = jobs.ensure("tune.read", lambda _: len(study.trials()), "Reading the study", study)
    if job.wait(_QUICK_READ_SECONDS) and job.result is not None:
        return True
    ready = progress.watch(job, "tune.read")
    if job.error:
        jobs.forget("tune.read")  # try again once the file is mended
    return ready


def start(study: Study, trials: int | None, workers: Workers, rules: int | None = None) -> None:
    study.revive(current_target())

    def work(job: jobs.Job[Findings]) -> Findings:
        with workers.open() as executor:
            return tune(
                study,
                trials,
                rules=rules,
                executor=executor,
                stop=job.stop,
                on_progress=lambda at: job.report(at.overall),
            )

    jobs.start(_slot(study), work, "Tuning")


def controls(study: Study) -> bool:
    """Progress and Stop, or else Resume or Extend. Returns whether the study is running."""
    if _is_running(study):
        progress.poll("tune", lambda: _is_running(study), lambda: _show_progress(study))
        return True
    done, findings = len(study.trials()), study.findings()
    recipe = study.recipe
    most = recipe.limit_of(recipe.space)
    suggested = min(most, 2 * done if findings else max(study.planned_trials(), done, 1))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if findings and done >= most:
            if most:
                st.caption("Every point of the grid has been tried.")
            return False
        kept = state.kept(f"tune.total.{study.name}.{done}.{bool(findings)}", suggested)
        least = done + 1 if findings else max(done, 1)
        total = st.number_input("Trials in all", least, most, width=160, **kept) if most else None
        workers = pick_workers("tune")
        if st.button("Extend" if findings else "Resume", icon=":material/play_arrow:"):
            start(study, total, workers)
            st.rerun()
    job = jobs.current(_slot(study))
    if job and job.error:
        st.error(markdown_text(job.error), icon=":material/error:")
    return False


def _show_progress(study: Study) -> None:
    job, status = jobs.current(_slot(study)), study.progress()
    message, stop = (job.message, job.cancel) if job and job.running else ("", study.request_stop)
    progress.show_progress(
        "tune", status.overall if status else 0.0, message or str(status or "Starting"), stop
    )


def _is_running(study: Study) -> bool:
    job = jobs.current(_slot(study))
    return bool(job and job.running) or study.progress() is not None


def _slot(study: Study) -> str:
    return f"tune:{study.name}"
