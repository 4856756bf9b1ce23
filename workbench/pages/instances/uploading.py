"""The user's own enrolments: upload, look, settle what is ambiguous, and save."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from data import AmbiguousInput, ReadOptions
from data.enrolments.options import Preview, Reading
from data.enrolments.uploads import Inspection, inspect_upload
from data.tables.names import counted
from search.problem.limits import MAX_PERIODS
from workbench.pages.instances.browsing import browse
from workbench.shell import jobs, state, store
from workbench.text import markdown_text, one_line, sentence
from workbench.widgets import progress
from workbench.widgets.files import Files, ask_for_files
from workbench.widgets.layout import show_figures, show_notes, show_table
from workbench.widgets.markup import capitalised

_SLOT = "upload"
_MOST_COLUMNS = 30
_LAYOUTS = {
    None: "Find out",
    "table": "A table",
    "toronto": "Toronto: a student's exams on each line",
    "pairs": "Pairs: a student and an exam on each line",
}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1254", "mac-roman", "shift_jis", "gb18030")


@dataclass
class _Upload:
    """`serial` tells one upload's fields from the next one's."""

    files: Files = ()
    options: ReadOptions = field(default_factory=ReadOptions)
    serial: int = 0

    def replace_files(self, files: Files) -> None:
        self.files, self.options, self.serial = files, ReadOptions(), self.serial + 1
        jobs.forget(_SLOT)

    def choose(self, **choices: Any) -> None:
        self.options = replace(self.options, **choices)


def render() -> None:
    upload = state.shared(_Upload)
    if not upload.files:
        _ask(upload)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(
            markdown_text(", ".join(name for name, _ in upload.files)), anchor=False, width="content"
        )
        st.button("Choose another file", icon=":material/close:", on_click=upload.replace_files, args=((),))
    files, options = upload.files, upload.options
    job = jobs.ensure(_SLOT, lambda _: inspect_upload(files, options), "Reading", (upload.serial, options))
    job.wait(1.0)
    if job.cancelled:
        upload.replace_files(())
        st.rerun()
    if not progress.watch(job, _SLOT, stop_label="Cancel") or job.result is None:
        return
    found = job.result
    left, right = st.columns([3, 2], gap="medium")
    with left:
        _choose_reading(upload, found)
    with right, st.container(border=found.reading is not None):
        if found.reading is not None:
            _offer_to_save(upload, found, found.reading)
        elif isinstance(found.trouble, AmbiguousInput):
            st.warning(_question(found.trouble), icon=":material/help:")
        else:
            st.error(markdown_text(sentence(found.trouble)), icon=":material/error:")


def _ask(upload: _Upload) -> None:
    with st.container(width=760):
        ask_for_files("upload.files", "Who sits which exam", upload.replace_files, accept_multiple_files=True)
        st.markdown(
            "- **CSV, TSV, xlsx, xls or ods**, as your records system exports it: a row for each student and "
            "exam, or a row for each student with the exams across.\n"
            "- **A .stu file**, in the Toronto or the pair layout. Add its .crs, or its .exm and .slo.\n"
            "- Any of these in a **zip**."
        )
        st.caption("You see how the file was read before anything is saved. It never leaves this computer.")


def _question(doubt: AmbiguousInput) -> str:
    """The reader's advice after the semicolon is about the command line."""
    cause = doubt.cause.rsplit("; ", 1)[0]
    return f"**Choose the {doubt.option} on the left.** {markdown_text(sentence(capitalised(cause)))}"


def _choose_reading(upload: _Upload, found: Inspection) -> None:
    options, table = upload.options, found.preview

    def field_for(
        name: str, value: object, on_change: Callable[[Any], object] | None = None
    ) -> dict[str, Any]:
        change = on_change or (lambda chosen: upload.choose(**{name: chosen}))
        return state.controlled(f"upload.{upload.serial}.{name}", value, change)

    def start_over(name: str, chosen: object) -> None:
        """Another sheet or layout has other columns."""
        upload.options = replace(ReadOptions(encoding=options.encoding), **{name: chosen})  # type: ignore[arg-type]

    with st.container(horizontal=True):
        if found.is_stu or table is None:
            layouts = [layout or "" for layout in _LAYOUTS]
            field = field_for(
                "layout", options.layout or "", lambda chosen: start_over("layout", chosen or None)
            )
            st.selectbox("Layout", layouts, format_func=lambda name: _LAYOUTS[name or None], **field)
        if table is not None and len(table.sheets) > 1:
            undecided = isinstance(found.trouble, AmbiguousInput) and found.trouble.option == "sheet"
            field = field_for("sheet", None if undecided else table.guess.sheet, partial(start_over, "sheet"))
            st.selectbox("Sheet", table.sheets, placeholder="Choose a sheet", **field)
        if table is not None or options.header_row is not None:
            row = options.header_row if table is None else table.guess.header_row
            st.number_input(
                "Row of the headings",
                0,
                help="0 if there are none.",
                width=180,
                **field_for("header_row", row),
            )
        if table is None or not table.sheets:
            _choose_encoding(options.encoding, field_for("encoding", options.encoding))
    if table is not None:
        _choose_columns(upload, table, field_for)
    elif found.reading is not None:
        _show_first_students(found.reading)


def _choose_encoding(chosen: str | None, field: dict[str, Any]) -> None:
    st.selectbox(
        "Encoding",
        list(dict.fromkeys(filter(None, (*_ENCODINGS, chosen)))),
        index=None,
        placeholder="Find out",
        accept_new_options=True,
        help="Change it only if names look wrong.",
        **field,
    )


def _choose_columns(upload: _Upload, table: Preview, field_for: Callable[..., dict[str, Any]]) -> None:
    labels = {str(number): f"{number}: {one_line(title)}" for number, title in enumerate(table.columns, 1)}
    student = upload.options.student_column or table.guess.student_column
    exams = [column for column in upload.options.exam_columns or table.guess.exam_columns if column in labels]
    left, right = st.columns([1, 2])
    left.selectbox(
        "Student column",
        list(labels),
        index=None,
        format_func=labels.__getitem__,
        placeholder="Choose a column",
        **field_for("student_column", student if student in labels else None),
    )
    right.multiselect(
        "Exam columns",
        list(labels),
        format_func=labels.__getitem__,
        placeholder="Choose one or more",
        **field_for("exam_columns", exams, lambda chosen: upload.choose(exam_columns=tuple(chosen))),
    )
    shown = list(labels.values())[:_MOST_COLUMNS]
    show_table([dict(zip(shown, row, strict=False)) for row in table.rows])
    cut = f", in the first {_MOST_COLUMNS} columns" if len(labels) > _MOST_COLUMNS else ""
    st.caption(f"The first rows of the file{cut}.")


def _show_first_students(reading: Reading) -> None:
    enrolments = reading.enrolments
    sittings = zip(enrolments.students[:10], enrolments.offsets, enrolments.offsets[1:], strict=False)
    show_table(
        [
            {"student": student, "exams": [enrolments.exams[exam] for exam in enrolments.taken[start:end]]}
            for student, start, end in sittings
        ]
    )
    st.caption("The first students, as they were read.")


def _offer_to_save(upload: _Upload, found: Inspection, reading: Reading) -> None:
    enrolments, (fewest, enough) = reading.enrolments, found.period_bounds
    counts = {"Exams": enrolments.exams, "Students": enrolments.students, "Enrolments": enrolments.taken}
    show_figures({label: f"{len(items):,}" for label, items in counts.items()})
    known = [f"This is the benchmark {found.benchmark.name}."] if found.benchmark else []
    show_notes((*reading.notes, *known))
    left, right = st.columns([2, 1])
    name = left.text_input("Name", **state.kept(f"upload.{upload.serial}.name", one_line(reading.name)))
    kept = state.kept(f"upload.{upload.serial}.periods", found.suggested_periods)
    periods = right.number_input("Periods", 1, MAX_PERIODS, **kept)
    st.caption(
        f"It takes at least {counted(fewest, 'period')} to avoid clashes, and {enough} will certainly do. "
        "More periods spread the exams better. A calendar with dates can replace this count later."
    )
    if periods < fewest:
        st.warning(f"One student sits {fewest} exams, so no timetable fits in {counted(periods, 'period')}.")
    if store.workspace().instances.versions(name.strip()):
        st.caption("You have an instance of this name. This will be its newest version.")
    if st.button("Save the instance", type="primary", icon=":material/save:"):
        browse(store.workspace().save_instance(reading, name, periods).name)
        upload.replace_files(())
        st.rerun()
