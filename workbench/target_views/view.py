"""The plain view, which suits any target that lists its cases. A kind's view overrides what differs."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, NamedTuple

import streamlit as st

from fuzzy import Controller
from search import Budget
from tuning.targets.contenders import Contender
from tuning.targets.target import Case, Target
from workbench.shell import state
from workbench.shell.targets import current_target, follow_edits
from workbench.text import markdown_text, sentence
from workbench.widgets.failures import show_failure
from workbench.widgets.pickers import DRAFT

Opener = Callable[[Callable[[], Controller]], None]  # a button's callback, given what loads the new draft
NOTES_IN_BAR = 2
_LOADING_PATIENCE = 3.0  # seconds that a page waits for an edited file, before it shows the old one


class Contest(NamedTuple):
    """Who meets in a comparison, and on what terms."""

    contenders: list[Contender]
    budget: Budget | None = None
    resample: bool = False


class TargetView:
    kind: ClassVar[type[Target]]
    heading: ClassVar[str] = ""  # of its part of the Target page, if it has one

    def __init__(self, target: Target) -> None:
        self.target = target

    # Above every page

    def show_bar(self, editing: bool) -> None:
        """Says what is being judged on, and follows its file. `editing` adds what changes the draft."""
        follow_edits(_LOADING_PATIENCE)
        self.target = target = current_target()

        @st.fragment(run_every=1.0)
        def status() -> None:
            loading = follow_edits()
            if current_target() is not target:
                st.rerun()
            st.caption(f"Loading the edited {markdown_text(target.name)}…" if loading else self.describe())

        with st.container(key="target-bar", gap="xsmall"):
            with st.container(horizontal=True, vertical_alignment="center"):
                with st.container():
                    status()
                if editing:
                    self.offer_edits()
            if target.trouble:
                show_failure(f"{target.name} does not load", target.trouble)
            for text in target.notes[:NOTES_IN_BAR]:
                st.caption(f":material/warning: {markdown_text(sentence(text[0].upper() + text[1:]))}")

    def describe(self) -> str:
        return f"Judging by **{markdown_text(self.target.name)}**."

    def offer_edits(self) -> None:
        """Buttons for the changes to the draft that only this kind can make."""

    # The Target page

    @classmethod
    def invite(cls) -> None:
        """How to bring a target of this kind, while another is chosen."""

    def show_details(self) -> None:
        """In place of the invitation, once one is chosen."""

    # Choosing cases. Each choice is remembered under its `key`, by name.

    def pick_case(self, key: str, **look: Any) -> Case:
        names = [case.name for case in self.target.cases]
        kept = state.kept(self._key(key), self.target.usual_training[0].name, names)
        return self.target.cases[names.index(st.selectbox("Case", names, **look, **kept))]

    def pick_cases(
        self,
        key: str,
        label: str | None = None,
        default: Sequence[str] | None = None,
        verdict: bool = False,
        **look: Any,
    ) -> list[Case]:
        """Without a `default` that the target has, a `verdict` gets those that are held out, if any are."""
        names = [case.name for case in self.target.cases]
        kept = state.kept(self._key(key, verdict), self._usual(default, verdict), names)
        st.multiselect(label or "Cases", names, **look, **kept)
        return self.chosen_cases(key, default, verdict)

    def chosen_cases(self, key: str, default: Sequence[str] | None, verdict: bool = False) -> list[Case]:
        """What `pick_cases` will give, for a page that needs it before the picker is drawn."""
        cases = {case.name: case for case in self.target.cases}
        chosen = state.recall(self._key(key, verdict), self._usual(default, verdict))
        return [cases[name] for name in chosen if name in cases]

    def _key(self, key: str, verdict: bool = False) -> str:
        """Each list of cases has a choice of its own. So has a verdict, if some cases are held out for it."""
        key += ".held-out" * bool(verdict and self.target.usual_validation)
        return f"{key}.{hash(tuple(case.name for case in self.target.cases))}"

    def _usual(self, default: Sequence[str] | None, verdict: bool) -> list[str]:
        target = self.target
        if default is not None and {case.name for case in target.cases}.issuperset(default):
            return list(default)
        return [case.name for case in (target.usual_judged if verdict else target.usual_training)]

    # The Design page

    def starts(self) -> dict[str, Callable[[Opener], None]]:
        """The tabs of the Open menu that make a new draft."""
        return {"New": self._afresh}

    def _afresh(self, open_draft: Opener) -> None:
        st.markdown("A fresh rule table over your own inputs and outputs.")
        st.button("Start afresh", type="primary", on_click=open_draft, args=[self.target.starter])

    # The Compare page

    def usual_compared(self) -> list[str]:
        return [DRAFT]

    def unseen_by(self, controllers: Sequence[Controller]) -> list[str] | None:
        """The cases to begin with, where the usual ones would favour a controller that was tuned on them."""
        return None

    def pick_rivals(self, controllers: Sequence[Controller]) -> list[Contender]:
        plain = self.target.non_fuzzy(self.target.contender(controllers[0])) if controllers else None
        if plain is None:
            return []
        kept = state.kept(f"compare.rival.{plain.name}", [plain.name], [plain.name])
        return [plain] if st.multiselect("Non-fuzzy rival", [plain.name], **kept) else []

    def pick_contest(self, controllers: Sequence[Controller], rivals: Sequence[Contender]) -> Contest:
        return Contest([*map(self.target.contender, controllers), *rivals])
