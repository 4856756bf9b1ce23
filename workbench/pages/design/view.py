"""What the parts of the Design page share: the draft as it stands, and the way to change it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import streamlit as st

from fuzzy import Controller, Finding, InputError, lint
from search.sockets.socket import Socket
from workbench.editor.quality import fitting_socket
from workbench.editor.sections import Floats, Section
from workbench.pages.design.live import Live, follow
from workbench.shell import state
from workbench.shell.drafts import draft
from workbench.text import markdown_text, sentence
from workbench.widgets.sections import chosen_section

TAB = "design.tab"
SECTION = "design.section"


@dataclass(frozen=True)
class View:
    controller: Controller
    socket: Socket | None
    section: Section
    findings: list[Finding]
    live: Live | None

    @property
    def shares(self) -> Floats | None:
        return self.live.shares if self.live else None

    def rule_findings(self) -> dict[int, list[str]]:
        found: dict[int, list[str]] = {}
        for finding in self.findings:
            for rule in finding.rules:
                found.setdefault(rule, []).append(finding.message)
        return found


def current_view() -> View:
    controller = draft().controller
    socket = fitting_socket(controller)
    return View(
        controller,
        socket,
        chosen_section(SECTION, controller),
        findings(controller),
        follow(controller, socket),
    )


@lru_cache(maxsize=8)
def findings(controller: Controller) -> list[Finding]:
    socket = fitting_socket(controller)
    names = [
        variable.name for variable in controller.inputs if socket and variable.name.lower() in socket.signals
    ]
    return lint(controller, names if socket else None)


@dataclass(frozen=True)
class Refusal:
    """A half-made edit. It stays on the page, with its message, until the draft changes."""

    place: str
    typed: Any
    message: str
    controller: Controller


@dataclass
class _Refusals:
    latest: Refusal | None = None


def edit(place: str, typed: object, label: str, change: Callable[[Controller], Controller]) -> bool:
    """Change the draft, or else remember what was `typed` at `place` and why it was refused."""
    refusals = state.session(_Refusals)
    try:
        draft().edit(label, change)
    except InputError as error:
        message = sentence(f"Not applied: {error.cause}")
        refusals.latest = Refusal(place, typed, message, draft().controller)
        return False
    refusals.latest = None
    return True


def refusal(place: str) -> Refusal | None:
    """The standing refusal at `place`, or at any place whose name starts with it."""
    latest = state.session(_Refusals).latest
    stands = latest is not None and latest.controller is draft().controller and latest.place.startswith(place)
    return latest if stands else None


def show_refusal(place: str) -> None:
    if refused := refusal(place):
        st.error(markdown_text(refused.message), icon=":material/error:")


def editing_field(
    key: str, value: object, label: str, change: Callable[[Controller, Any], Controller], keep: bool = False
) -> dict[str, Any]:
    """Arguments for a widget that shows `value` and edits the draft. `keep` leaves a refused entry in it."""
    refused = refusal(key)
    shown = refused.typed if keep and refused and refused.place == key else value
    return state.controlled(key, shown, lambda typed: edit(key, typed, label, lambda old: change(old, typed)))
