"""The fields that say how an upload is read. Each shows the reader's own guess until it is changed."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from data import AmbiguousInput, ReadOptions
from data.enrolments.options import Preview
from data.enrolments.uploads import Inspection
from workbench.shell import jobs, state
from workbench.widgets.columns import pick_columns, show_excerpt
from workbench.widgets.controls import CONTROLS, LAYOUTS
from workbench.widgets.files import Files

SLOT = "upload"
_STU_LAYOUTS = ("toronto", "pairs")
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1254", "mac-roman", "shift_jis", "gb18030")


@dataclass
class Upload:
    """`serial` tells one upload's fields from the next one's."""

    files: Files = ()
    options: ReadOptions = field(default_factory=ReadOptions)
    serial: int = 0

    def replace_files(self, files: Files) -> None:
        self.files, self.options, self.serial = files, ReadOptions(), self.serial + 1
        jobs.forget(SLOT)

    def choose(self, **choices: Any) -> None:
        self.options = replace(self.options, **choices)

    def start_over(self, **choices: Any) -> None:
        """Another sheet, layout or header has other columns."""
        columns = dict.fromkeys(("student_column", "title_column", "status_column", "dropped"))
        self.choose(**{**columns, "exam_columns": (), **choices})

    def confirm(self, table: Preview) -> None:
        """Take the columns on show as the user's own choice, which the reader then does not doubt."""
        guess = table.guess
        self.choose(
            student_column=self.reference(table, guess.student_column),
            exam_columns=tuple(self.reference(table, column) for column in guess.exam_columns),
            layout=guess.layout,
        )

    def reference(self, table: Preview, number: str | None) -> str | None:
        """Tables that are read together may have their columns in different orders."""
        several = len(self.files) > 1 or self.options.together or self.options.more_sheets
        return table.heading_of(number) if several and number else number

    def key(self, name: str) -> str:
        return f"upload.{self.serial}.{name}"

    def bound(
        self, name: str, value: object, on_change: Callable[[Any], object] | None = None
    ) -> dict[str, Any]:
        change = on_change or (lambda chosen: self.choose(**{name: chosen}))
        return state.controlled(self.key(name), value, change)


def render(upload: Upload, found: Inspection) -> None:
    options, table = upload.options, found.preview
    asked = found.trouble.option if isinstance(found.trouble, AmbiguousInput) else None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _choose_layout(upload, with_stu=found.is_stu or table is None)
        if table is not None and len(table.sheets) > 1 and not options.together:
            _choose_sheets(upload, table, undecided=asked == "sheet")
        if table is not None or options.header_row is not None:
            row = options.header_row if table is None else table.guess.header_row
            row = 1 if row is None else row
            held = upload.bound("header_row", row, lambda chosen: upload.start_over(header_row=chosen))
            st.number_input(CONTROLS["--header-row"], 0, help="0 if there are none.", width=160, **held)
        if table is None or not table.sheets:
            _choose_encoding(upload)
    if asked in ("sheet", "together") or options.together:
        held = upload.bound(
            "together",
            options.together,
            lambda on: upload.start_over(together=on, sheet=None, more_sheets=()),
        )
        st.toggle(CONTROLS["--together"], help="Every sheet and file that holds enrolments.", **held)
    if table is not None:
        _choose_columns(upload, table)


def _choose_layout(upload: Upload, with_stu: bool) -> None:
    layouts = [name for name in LAYOUTS if with_stu or name not in _STU_LAYOUTS]
    held = upload.bound("layout", upload.options.layout, lambda chosen: upload.start_over(layout=chosen))
    st.selectbox(
        "Layout", layouts, index=None, format_func=LAYOUTS.__getitem__, placeholder="Find out", **held
    )


def _choose_sheets(upload: Upload, table: Preview, undecided: bool) -> None:
    def choose(sheets: list[str]) -> None:
        upload.start_over(sheet=next(iter(sheets), None), more_sheets=tuple(sheets[1:]), header_row=None)

    chosen = [] if undecided else [table.guess.sheet, *upload.options.more_sheets]
    held = upload.bound("sheets", chosen, choose)
    st.multiselect(CONTROLS["--sheet"], table.sheets, placeholder="Choose one or more", **held)


def _choose_encoding(upload: Upload) -> None:
    chosen = upload.options.encoding
    st.selectbox(
        CONTROLS["--encoding"],
        list(dict.fromkeys(filter(None, (*_ENCODINGS, chosen)))),
        index=None,
        placeholder="Find out",
        accept_new_options=True,
        help="Change it only if names look wrong.",
        width=160,
        **upload.bound("encoding", chosen),
    )


def _choose_columns(upload: Upload, table: Preview) -> None:
    options, guess = upload.options, table.guess

    def choose_one(flag: str, **look: Any) -> None:
        name = flag.removeprefix("--").replace("-", "_")
        shown = table.number_of(getattr(options, name) or getattr(guess, name))

        def choose(numbers: list[str]) -> None:
            upload.choose(**{name: upload.reference(table, next(iter(numbers), None))})

        pick_columns(upload.key(name), CONTROLS[flag], table, [shown] if shown else [], choose, **look)

    def choose_exams(chosen: list[str]) -> None:
        upload.choose(exam_columns=tuple(upload.reference(table, column) for column in chosen))

    with st.container(horizontal=True):
        choose_one(
            "--student-column", placeholder="None" if guess.exam_columns else "Choose a column", width=220
        )
        exams = list(filter(None, map(table.number_of, options.exam_columns or guess.exam_columns)))
        key, label = upload.key("exam_columns"), CONTROLS["--exam-column"]
        pick_columns(key, label, table, exams, choose_exams, many=True, placeholder="Choose one or more")
    if len(table.columns) > 2:
        with st.container(horizontal=True):
            choose_one("--title-column", width=220)
            choose_one("--status-column", width=180)
            if table.statuses:
                dropped = list(guess.dropped or ())
                held = upload.bound("dropped", dropped, lambda chosen: upload.choose(dropped=tuple(chosen)))
                st.multiselect(CONTROLS["--drop-status"], table.statuses, placeholder="None", **held)
    show_excerpt(table)
