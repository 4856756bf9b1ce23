"""The user's own enrolments: upload, look, settle what is ambiguous, and save."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from data import AmbiguousInput
from data.enrolments.options import NotEnrolments, Reading
from data.enrolments.uploads import Inspection, inspect_upload
from data.tables.names import counted
from search.problem.limits import MAX_PERIODS
from workbench.pages.instances import reading_fields
from workbench.pages.instances.browsing import browse
from workbench.pages.instances.reading_fields import SLOT, Upload
from workbench.shell import jobs, state, store
from workbench.text import capitalised, markdown_text, one_line, sentence
from workbench.widgets import progress
from workbench.widgets.controls import with_controls
from workbench.widgets.files import ask_for_files
from workbench.widgets.layout import show_figures, show_notes, show_rows

_ASKED = {
    "columns": "Choose the columns on the left.",
    "sheet": "Choose the sheets on the left.",
    "layout": "Choose the layout on the left.",
    "together": "Do these files belong together?",
}


def render() -> None:
    upload = state.shared(Upload)
    if not upload.files:
        _ask(upload)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(
            markdown_text(", ".join(name for name, _ in upload.files)), anchor=False, width="content"
        )
        st.button("Choose another file", icon=":material/close:", on_click=upload.replace_files, args=((),))
    files, options = upload.files, upload.options
    job = jobs.ensure(SLOT, lambda _: inspect_upload(files, options), "Reading", (upload.serial, options))
    job.wait(1.0)
    if job.cancelled:
        upload.replace_files(())
        st.rerun()
    if not progress.watch(job, SLOT, stop_label="Cancel") or job.result is None:
        return
    found = job.result
    if isinstance(found.trouble, NotEnrolments):
        st.error(markdown_text(sentence(with_controls(found.trouble))), icon=":material/error:")
        overruled = state.kept(upload.key("overruled"), False)
        if found.preview is None or not st.toggle(
            "It does hold enrolments: choose how to read it", **overruled
        ):
            return
    left, right = st.columns([3, 2], gap="medium")
    with left:
        if found.reading is None or found.reading.exam_file is None:
            reading_fields.render(upload, found)
        if found.preview is None and found.reading is not None:
            _show_first_students(found.reading)
    with right, st.container(border=found.reading is not None):
        if found.reading is not None:
            _offer_to_save(upload, found, found.reading)
        elif isinstance(found.trouble, AmbiguousInput):
            _show_question(upload, found, found.trouble)
        elif not isinstance(found.trouble, NotEnrolments):
            st.error(markdown_text(sentence(with_controls(found.trouble))), icon=":material/error:")


def _ask(upload: Upload) -> None:
    with st.container(width=760):
        ask_for_files("upload.files", "Who sits which exam", upload.replace_files, accept_multiple_files=True)
        st.markdown(
            "- **CSV, TSV, xlsx, xls or ods**, as your records system exports it: a row for each student and "
            "exam, a row for each student, or a row for each exam. Several files are read together.\n"
            "- **A .stu file**, in the Toronto or the pair layout. Add its .crs, or its .exm and .slo.\n"
            "- **An .exam file** of ITC2007, with its periods, rooms and rules.\n"
            "- Any of these in a **zip**."
        )
        st.caption("You see how the file was read before anything is saved. It never leaves this computer.")


def _show_question(upload: Upload, found: Inspection, doubt: AmbiguousInput) -> None:
    cause = markdown_text(sentence(capitalised(with_controls(doubt.cause))))
    st.warning(f"**{_ASKED[doubt.option]}** {cause}", icon=":material/help:")
    table = found.preview
    if doubt.option == "columns" and table is not None and table.guess.exam_columns:
        st.button("The columns are right as shown", on_click=upload.confirm, args=(table,))


def _show_first_students(reading: Reading) -> None:
    enrolments = reading.enrolments
    sittings = zip(enrolments.students[:10], enrolments.offsets, enrolments.offsets[1:], strict=False)
    show_rows(
        [
            {"student": student, "exams": [enrolments.exams[exam] for exam in enrolments.taken[start:end]]}
            for student, start, end in sittings
        ]
    )
    st.caption("The first students, as they were read.")


def _ask_for_periods(upload: Upload, found: Inspection, column: DeltaGenerator) -> int:
    fewest, enough = found.period_bounds
    kept = state.kept(upload.key("periods"), found.suggested_periods)
    periods = column.number_input("Periods", 1, MAX_PERIODS, **kept)
    st.caption(
        f"It takes at least {counted(fewest, 'period')} to avoid clashes, and {enough} will certainly do. "
        "More periods spread the exams better. A calendar with dates and rooms can replace this count later."
    )
    if periods < fewest:
        st.warning(f"{fewest} exams all clash, so no timetable fits in {counted(periods, 'period')}.")
    return int(periods)


def _offer_to_save(upload: Upload, found: Inspection, reading: Reading) -> None:
    enrolments = reading.enrolments
    counts = {"Exams": enrolments.exams, "Students": enrolments.students, "Enrolments": enrolments.taken}
    show_figures({label: f"{len(items):,}" for label, items in counts.items()})
    known = [f"This is the benchmark {found.benchmark.name}."] if found.benchmark else []
    show_notes((*map(with_controls, reading.notes), *reading.account[-1:], *known))
    left, right = st.columns([2, 1])
    name = left.text_input("Name", **state.kept(upload.key("name"), one_line(reading.name)))
    if reading.exam_file is None:
        periods = _ask_for_periods(upload, found, right)
    else:
        periods = reading.exam_file.problem.periods
        st.caption(f"An ITC2007 file. Its {counted(periods, 'period')}, rooms and rules are saved with it.")
    if store.workspace().instances.versions(name.strip()):
        st.caption("You have an instance of this name. This will be its newest version.")
    if st.button("Save the instance", type="primary", icon=":material/save:"):
        browse(store.workspace().save_instance(reading, name, periods).name)
        upload.replace_files(())
        st.rerun()
