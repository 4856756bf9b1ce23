"""The files that were last uploaded: how their tables were read, and what is still to be settled."""

from contextlib import suppress
from dataclasses import dataclass, field

import streamlit as st

from data import Calendar
from data.calendars.file import open_files
from data.calendars.sheet_kinds import KINDS
from data.calendars.sheets import TABLE, MatchedTable, match_sheets
from data.tables.questions import ColumnQuestion
from data.tables.roles import Chosen
from data.tables.sources import File
from fuzzy.support.errors import InputError
from workbench.pages.calendar.draft import CalendarDraft
from workbench.shell import state
from workbench.text import markdown_text, sentence
from workbench.widgets.columns import choose_columns, show_excerpt, show_question
from workbench.widgets.files import Files

_KEY = "calendar.columns"


@dataclass
class _Upload:
    """The files are applied to `before` whenever a choice changes, for as long as the draft is `after`."""

    files: list[File] = field(default_factory=list)
    choices: dict[tuple[str, str | None], Chosen] = field(default_factory=dict)
    sheets: list[MatchedTable] = field(default_factory=list)
    trouble: InputError | None = None
    before: Calendar | None = None
    after: Calendar | None = None

    def start(self, draft: CalendarDraft, files: list[File]) -> None:
        self.files, self.choices, self.before = files, {}, draft.calendar
        self._apply(draft)

    def choose(self, draft: CalendarDraft, sheet: MatchedTable, chosen: Chosen) -> None:
        self.choices[sheet.key] = {**chosen, TABLE: chosen.get(TABLE, sheet.kind.name)}
        self._apply(draft)

    def close(self) -> None:
        self.sheets = []

    def _apply(self, draft: CalendarDraft) -> None:
        assert self.before is not None
        self.sheets, self.trouble = [], None
        for file in self.files:
            with suppress(InputError):  # opening says the same
                self.sheets += [] if file.suffix == ".toml" else match_sheets(file, self.choices, [])
        try:
            draft.open(open_files(self.before, self.files, self.choices))
        except InputError as error:
            if not self.sheets:
                raise
            self.trouble = error
            draft.open(self.before)
        self.after = draft.calendar


def take(draft: CalendarDraft, files: Files) -> None:
    state.shared(_Upload).start(draft, [File(*pair) for pair in files])


def render(draft: CalendarDraft) -> None:
    upload = state.shared(_Upload)
    if upload.after != draft.calendar:
        upload.close()
    if not upload.sheets:
        return
    names = ", ".join(dict.fromkeys(sheet.key[0] for sheet in upload.sheets))
    if upload.trouble is None:
        with st.expander(
            markdown_text(f"How the columns of {names} were read"), expanded=bool(upload.choices)
        ):
            _show_sheets(draft, upload)
        return
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{markdown_text(names)}**: nothing is taken over yet.", width="stretch")
            st.button("Cancel", type="tertiary", on_click=upload.close)
        _show_sheets(draft, upload)


def _show_sheets(draft: CalendarDraft, upload: _Upload) -> None:
    trouble, sheets = upload.trouble, {sheet.name: sheet for sheet in upload.sheets}
    asked = None
    if isinstance(trouble, ColumnQuestion):
        place = (trouble.source, trouble.sheet)
        tables = ((sheet, sheet.matching.survey.table) for sheet in upload.sheets)
        asked = next((sheet for sheet, table in tables if (table.source, table.sheet) == place), None)
        if asked is not None:
            show_question(_KEY, trouble, asked.matching, lambda chosen: upload.choose(draft, asked, chosen))
    if trouble is not None and asked is None:
        st.error(markdown_text(sentence(trouble)), icon=":material/error:")
    sheet = asked or upload.sheets[0]
    with st.container(horizontal=True, gap="xsmall"):
        if len(sheets) > 1:
            kept = state.kept(f"{_KEY}.sheet.{sheet.name}", sheet.name, sheets)
            sheet = sheets[st.selectbox("Sheet", list(sheets), **kept)]
        kind = sheet.kind.name if sheet.is_known else None
        held = state.controlled(
            f"{_KEY}.kind", kind, lambda name: upload.choose(draft, sheet, {TABLE: name or ""})
        )
        st.selectbox("It lists", list(KINDS), index=None, placeholder="Choose what", width=190, **held)
    if sheet.is_known:
        choose_columns(_KEY, sheet.matching, lambda chosen: upload.choose(draft, sheet, chosen))
    else:
        show_excerpt(sheet.matching.survey.excerpt())
