"""What the parts of the Design page share: the draft as it stands, and the way to change it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import streamlit as st

from fuzzy import Controller, Finding, InputError, Variable, lint
from search.sockets.socket import Socket
from tuning.judging.series import behaviour
from tuning.targets.target import Observations, Target
from workbench.editor.bench import PLAIN, Bench
from workbench.editor.focus import Focus
from workbench.editor.sections import Floats, Section
from workbench.pages.design import conditions, following, live
from workbench.shell import jobs, state, warmup
from workbench.shell.drafts import draft
from workbench.shell.targets import current_target
from workbench.text import markdown_text, sentence
from workbench.widgets.sections import chosen_section

REPLACED = "replaced"  # the place of a refusal that belongs to no one part of the page


@dataclass(frozen=True)
class View:
    """`socket` is None for a user's own target. Without a `bench`, `trouble` says why nothing can be run."""

    target: Target
    controller: Controller
    socket: Socket | None
    ready: bool  # whether inference has been compiled; until then no part may call for it
    bench: Bench | None
    trouble: str
    live: live.Live | None
    focus: Focus
    section: Section
    findings: list[Finding]
    observations: list[Observations]

    @property
    def fits(self) -> bool:
        """False for a controller made elsewhere, whose inputs have yet to be given signals."""
        return not self.target.needs_signals(self.controller)

    @property
    def shares(self) -> Floats | None:
        return self.live.watched.shares if self.live and self.live.watched else None

    @property
    def asked(self) -> Floats | None:
        return self.live.watched.asked if self.live and self.live.watched else None

    def meaning(self, variable: Variable) -> str:
        meanings = {**self.socket.signals, self.socket.name: self.socket.help} if self.socket else {}
        return meanings.get(variable.name.lower(), "")

    def rule_findings(self) -> dict[int, list[str]]:
        found: dict[int, list[str]] = {}
        for finding in self.findings:
            for rule in finding.rules:
                found.setdefault(rule, []).append(finding.message)
        return found


def current_view() -> View:
    target, controller, ready = current_target(), draft().controller, warmup.ready()
    edits = state.session(_Edits)
    edits.drawn, edits.drawn_origin = controller, draft().origin
    socket = target.socket_for(controller)
    bench, shown, trouble = None, None, None if socket else target.misfit(controller)
    if not trouble:
        try:
            bench = conditions.chosen_bench(target, controller, socket)
        except InputError as error:  # the editor still works
            trouble = str(error)
    if bench is None:
        jobs.forget(live.SLOT)
    else:
        offered = conditions.offered_rivals(target, controller)
        against = conditions.chosen_rival(controller, offered)
        shown = live.follow(controller, bench, against, None if against == PLAIN else offered[against])
    asked = shown.watched.asked if shown and shown.watched else None
    return View(
        target=target,
        controller=controller,
        socket=socket,
        ready=ready,
        bench=bench,
        trouble=trouble or "",
        live=shown,
        focus=following.follow(controller, asked, bench and bench.key),
        section=chosen_section(following.SECTION, controller),
        findings=_findings(controller, socket is not None) if ready else [],
        observations=target.observations(controller) if ready and bench else [],
    )


@lru_cache(maxsize=8)
def _findings(controller: Controller, reads_signals: bool) -> list[Finding]:
    return lint(controller, [variable.name for variable in controller.inputs] if reads_signals else None)


@dataclass(frozen=True)
class Refusal:
    """A half-made edit. It stays on the page, with its message, until the draft changes."""

    place: str
    typed: Any
    message: str
    controller: Controller


@dataclass
class _Edits:
    """This tab's latest refusal, and the draft that it last drew."""

    latest: Refusal | None = None
    drawn: Controller | None = None
    drawn_origin: Controller | None = None

    def is_behind(self) -> bool:
        """Whether another tab has since put a different controller in the draft's place."""
        current = draft()
        if self.drawn is None or self.drawn_origin == current.origin:
            return False
        return behaviour(self.drawn) != behaviour(current.controller)


def edit(place: str, typed: object, label: str, change: Callable[[Controller], Controller]) -> bool:
    """Change the draft, or else remember what was `typed` at `place` and why it was refused."""
    refusals = state.session(_Edits)
    if refusals.is_behind():
        name = draft().controller.name
        message = f"Not applied: {label}. Another tab had replaced the draft with {name}, which is shown now."
        refusals.latest = Refusal(REPLACED, typed, message, draft().controller)
        return False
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
    latest = state.session(_Edits).latest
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
