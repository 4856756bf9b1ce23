"""What the controller decides and what the cost measures, for someone who has not read the papers."""

from typing import Any

from data.tables.names import counted
from workbench.components.mount import mount
from workbench.pages.design.view import View

GLOSSARY = {
    "controller": "A set of if-then rules that turns a few inputs into one answer.",
    "term": "A word such as small or high, with a curve that says how well it fits each value.",
    "membership": "How well a term fits a value: 0 is not at all, and 1 is fully.",
    "cp": "Where an input's middle term peaks. The other terms follow it.",
    "rule": "A sentence of the form “if … then …”. The answer blends all the rules that apply.",
    "firing": "How well a rule's conditions are met, and so how much say it has.",
    "surface": "The controller's answer over two inputs, with the others held still.",
    "visits": "The places where the controller was really asked during a run.",
    "Mamdani": "Rules conclude with terms, whose shapes are merged and then reduced to one number.",
    "Sugeno": "Rules conclude with numbers, which are weighed by each rule's firing.",
    "interval": "The range in which the true difference lies, with 95% confidence.",
}
_MOST_NAMED = 4


def show(view: View) -> None:
    controller, words = view.controller, view.target.words
    inputs, outputs = ([v.name for v in side] for side in (controller.inputs, controller.outputs))
    meanings = "\n".join(f"{v.name}: {view.meaning(v)}" for v in controller.inputs if view.meaning(v))
    steps = [
        _step(
            "signals",
            counted(len(inputs), "signal" if view.socket else "input"),
            meanings or _listed(inputs),
        ),
        _step("rules", counted(len(controller.rules), "rule"), GLOSSARY["rule"]),
        _step(
            "answer",
            counted(len(outputs), "output") if outputs[1:] else outputs[0],
            view.meaning(controller.outputs[0]),
        ),
    ]
    if view.fits:
        if words.solution:
            steps.append(_step(words.solution, words.solution, words.solution_meaning))
        steps.append(_step("cost", words.cost.lower(), words.cost_meaning))
    lines, glossary = _lines(view, inputs, outputs), {**GLOSSARY, **words.glossary}
    mount(("intro",), "design-intro", {"lines": lines, "steps": steps, "words": glossary})


def _listed(names: list[str]) -> str:
    *first, last = names if len(names) <= _MOST_NAMED else [*names[:3], f"{len(names) - 3} more"]
    return f"{', '.join(first)} and {last}" if first else last


def _step(picture: str, label: str, meaning: str) -> dict[str, str]:
    return {"picture": picture, "label": label, "meaning": meaning}


def _lines(view: View, inputs: list[str], outputs: list[str]) -> list[list[Any]]:
    """Each line's pieces: text, a word of the glossary as `{"word": …}`, or `{"bold": …}`."""
    subject = ["This ", {"word": "controller"}]
    if view.socket:
        about = view.socket.help[:1].lower() + view.socket.help[1:]
        return [
            [*subject, " decides ", {"bold": view.socket.name}, f": {about}"],
            [
                "The ",
                {"bold": "cost"},
                " counts how close together each student's exams fall. Lower is better.",
            ],
        ]
    decides = [*subject, " sets ", {"bold": _listed(outputs)}, f" from {_listed(inputs)}."]
    if not view.fits:
        return [decides, ["To see timetables, give each input a ", {"word": "signal"}, " on the right."]]
    measure = {"bold": view.target.cost_label.lower()}
    return [decides, ["It is judged by its ", measure, f" on {view.target.name}. Lower is better."]]
