"""The rules as sentences, which can say what a table cannot: OR, NOT, brackets, hedges and weights."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from fuzzy import Clause, Controller, Rule, Variable
from fuzzy.editing.tables import with_rule
from fuzzy.sentences import clause_words, rule_parts
from workbench.components.mount import mount
from workbench.editor.edits import first_rule
from workbench.editor.focus import Focus
from workbench.pages.design.following import look_at
from workbench.pages.design.view import View, edit, editing_field, show_refusal
from workbench.shell import state
from workbench.shell.drafts import draft
from workbench.shell.guard import guarded_callback
from workbench.text import markdown_text

CHOSEN = "design.chosen-rule"
_KEY = "design.rule"
_PAGE = 100
_SYNTAX = (
    "For example: `if degree is very high or saturation is not high then difficulty is high with 0.5`. "
    "Brackets group conditions, and may follow `not`; without them, `and` binds tighter than `or`. "
    "The hedges are `somewhat`, `very`, `extremely`, `indeed` and `seldom`. A condition may name an output "
    "that other rules conclude on. Put a name with spaces in quotes."
)


def show(view: View) -> None:
    rules = view.controller.rules
    chosen = min(state.recall(CHOSEN, 0), len(rules) - 1)
    with st.container(horizontal=True, gap="xsmall"):
        wanted = st.text_input(
            "Find rules",
            placeholder=f"Find among {len(rules):,} rules, by words or by number",
            icon=":material/search:",
            label_visibility="collapsed",
            **state.kept("design.find", ""),
        )
        st.button("Add rule", icon=":material/add:", on_click=guarded_callback(_add))
        st.button(
            "Remove rule", icon=":material/delete:", disabled=not rules, on_click=_remove, args=[chosen]
        )
    with st.container(gap="xsmall"):
        _listing(view, _matching(rules, wanted), chosen)
    if rules:
        _builder(view.controller, chosen)
    show_refusal(_KEY)


def _matching(rules: tuple[Rule, ...], wanted: str) -> list[int]:
    wanted = wanted.strip().casefold()
    if wanted.isdecimal():
        return [at for at in range(len(rules)) if str(at + 1) == wanted]
    return [at for at, rule in enumerate(rules) if not wanted or wanted in str(rule).casefold()]


def _listing(view: View, matching: list[int], chosen: int) -> None:
    if not matching:
        st.caption("No rule matches." if view.controller.rules else "There are no rules yet.")
        return
    page, findings = matching.index(chosen) // _PAGE if chosen in matching else 0, view.rule_findings()
    pages = [matching[start : start + _PAGE] for start in range(0, len(matching), _PAGE)]
    rows = [
        {
            "index": at,
            "parts": rule_parts(view.controller.rules[at]),
            "share": None if view.shares is None else float(view.shares[at]),
            "findings": findings.get(at, []),
        }
        for at in pages[page]
    ]
    data = {"rules": rows, "chosen": chosen}
    mount(("rule_list",), "design-rule-list", data, lambda event: _choose(int(event["index"])))
    if len(matching) > _PAGE:
        starts = {f"Rules {part[0] + 1:,} to {part[-1] + 1:,}": part[0] for part in pages}
        turned = state.controlled(
            "design.page", list(starts)[page], lambda to: state.remember(CHOSEN, starts[to])
        )
        st.selectbox("Page of rules", list(starts), label_visibility="collapsed", width=220, **turned)


def _choose(index: int) -> None:
    state.remember(CHOSEN, index)
    look_at(Focus(rule=index))


def _builder(controller: Controller, index: int) -> None:
    rule = controller.rules[index]

    def field(part: str, value: object, change: Callable[[Rule, Any], Rule]) -> dict[str, Any]:
        def changed(old: Controller, typed: Any) -> Controller:
            return with_rule(old, index, change(old.rules[index], typed))

        return editing_field(
            f"{_KEY}.{part}", value, f"change rule {index + 1}", changed, keep=part.startswith("text")
        )

    typed = field(f"text.{index}", str(rule), lambda _, text: Rule.parse(text))
    st.text_input(f"Rule {index + 1}", help=_SYNTAX, **typed)
    asked = {clause.variable for clause in rule.conditions} - set(controller.output_names)
    if rule.grouping or len(asked) < len(rule.conditions):
        return  # one list per input cannot show brackets, a chain, or two conditions on one input
    with st.container(horizontal=True, gap="xsmall"):
        for at, variable in enumerate(controller.inputs):
            _clause_choice(controller, rule, variable, f"if.{at}", field)
        joined = field("connective", rule.connective, lambda old, word: replace(old, connective=word))
        st.selectbox("joined by", ["and", "or"], disabled=len(rule.conditions) < 2, width=80, **joined)
        for at, variable in enumerate(controller.outputs):
            _clause_choice(controller, rule, variable, f"then.{at}", field)
        weighted = field("weight", rule.weight, lambda old, weight: replace(old, weight=weight))
        st.number_input("weight", 0.0, 1.0, step=0.1, format="%g", width=60, **weighted)


def _clause_choice(
    controller: Controller, rule: Rule, variable: Variable, part: str, field: Callable[..., dict[str, Any]]
) -> None:
    is_input = variable in controller.inputs
    side, variables = ("conditions", controller.inputs) if is_input else ("conclusions", controller.outputs)
    label = f"{'' if is_input else 'then '}{markdown_text(variable.name)} is"
    now = next((clause for clause in getattr(rule, side) if clause.variable == variable.name), None)

    def with_clause(old: Rule, clause: Clause | None) -> Rule:
        clauses = {each.variable: each for each in getattr(old, side)} | {variable.name: clause}
        ordered: dict[str, Any] = {side: tuple(filter(None, (clauses.get(v.name) for v in variables)))}
        return replace(old, **ordered)

    is_sugeno = not is_input and controller.kind_of(variable) == "sugeno"
    if is_sugeno and not (isinstance(now.term, str) if now else variable.terms):
        number = field(
            f"{part}.number",
            now and now.term,
            lambda old, x: with_clause(old, None if x is None else Clause(variable.name, x)),
        )
        st.number_input(
            label, value=None, step=(variable.high - variable.low) / 100, format="%g", width=165, **number
        )
        return
    negations = (False,) if is_sugeno else (False, True)
    offered = [
        Clause(variable.name, term, negated) for negated in negations for term in variable.ordered_terms
    ]
    choices = {"any": None} | {clause_words(clause): clause for clause in (*offered, *([now] if now else []))}
    chosen = field(
        part, clause_words(now) if now else "any", lambda old, words: with_clause(old, choices[words])
    )
    st.selectbox(label, list(choices), width=116, **chosen)


def _add() -> None:
    if edit(_KEY, None, "add a rule", lambda old: with_rule(old, len(old.rules), first_rule(old))):
        state.remember(CHOSEN, len(draft().controller.rules) - 1)
        state.remember("design.find", "")


@guarded_callback
def _remove(index: int) -> None:
    edit(_KEY, None, f"remove rule {index + 1}", lambda old: with_rule(old, index, None))
