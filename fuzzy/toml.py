"""Our own format: TOML that a person can read, edit and diff, with one line for each term and rule."""

import json
import re
import tomllib
from collections.abc import Collection, Mapping
from typing import Any

from fuzzy.definition import DEFUZZIFIERS, OPERATORS, Defined, Definition, check_counts
from fuzzy.model import LowerCurve, Term, Variable, check_choice, check_distinct, shown
from fuzzy.rules import Rule
from fuzzy.shapes import SHAPES
from fuzzy.support.errors import InputError, located
from fuzzy.support.files import check_format, check_line_count

FORMAT_VERSION = 3
_TOP_KEYS = ("format", "name", "description", "kind", "delta", "rules", "operators", "inputs", "outputs")
_TYPE_NAMES = {dict: "a table", list: "a list", str: "text", bool: "true or false"}


def write_toml(controller: Definition) -> str:
    """In the oldest format that can hold the controller, so that earlier releases open it if they can."""
    lines = [f"format = {_oldest_format(controller)}", f"name = {_value(controller.name)}"]
    if controller.description:
        lines.append(f"description = {_value(controller.description)}")
    lines += [f"kind = {_value(controller.kind)}", f"delta = {controller.delta!r}", "", "rules = ["]
    lines += [f"    {_value(str(rule))}," for rule in controller.rules]
    lines += ["]", "", "[operators]"]
    unused: tuple[str, ...] = ()
    if all(controller.kind_of(output) == "sugeno" for output in controller.outputs):
        unused = ("implication",) if controller.asked_outputs else ("implication", "aggregation")
    lines += [f"{name} = {_value(getattr(controller, name))}" for name in OPERATORS if name not in unused]
    if controller.threshold:
        lines.append(f"threshold = {controller.threshold!r}")
    for side, variables in (("inputs", controller.inputs), ("outputs", controller.outputs)):
        for variable in variables:
            lines += ["", f"[{side}.{_key(variable.name)}]", *_variable_lines(variable)]
    return "\n".join(lines) + "\n"


def _oldest_format(controller: Definition) -> int:
    terms = [term for variable in controller.variables for term in variable.terms]
    rules = controller.rules
    if (
        len(controller.inputs) > 16
        or controller.asked_outputs
        or any(output.defuzzifier or output.saturate for output in controller.outputs)
        or any(getattr(controller, operator).startswith("bounded") for operator in OPERATORS)
        or any(term.height != 1 or term.lower for term in terms)
        or not all(rule.has_only_powers for rule in rules)
    ):
        return 3
    return max([1 + any(rule.grouping for rule in rules), *(SHAPES[t.shape].file_format for t in terms)])


def _variable_lines(variable: Variable) -> list[str]:
    lines = [f"range = {_value([variable.low, variable.high])}"]
    if not variable.clamp:
        lines.append("clamp = false")
    if variable.saturate:
        lines.append("saturate = true")
    if variable.default is not None:
        lines.append(f"default = {variable.default!r}")
    if variable.defuzzifier:
        lines.append(f"defuzzifier = {_value(variable.defuzzifier)}")
    if variable.cp is not None:
        return [*lines, f"cp = {variable.cp!r}", f"terms = {_value(variable.term_names)}"]
    for term in variable.terms:
        own, lower = _entries(term), _entries(term.lower_term)
        written = {"shape": term.shape, **own}
        if term.height == 1:
            del written["height"]
        if term.lower:
            written["lower"] = {key: value for key, value in lower.items() if value != own[key]}
        lines.append(f"terms.{_key(term.name)} = {_value(written)}")
    return lines


def _entries(term: Term) -> dict[str, Any]:
    named: dict[str, Any] = dict(zip(term.fields, term.parameters, strict=False))
    if term.shape == "linear":
        named = {"coefficients": term.parameters[:-1], "constant": term.parameters[-1]}
    elif term.shape == "piecewise":
        named = {"points": term.points}
    return {**named, "height": term.height}


def _value(value: object) -> str:
    """JSON's strings, numbers and lists are TOML's too, and unlike a TOML writer's stay on one line."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{key} = {_value(each)}" for key, each in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    text = json.dumps(value, ensure_ascii=False)
    return re.sub("[\x7f-\x9f\u2028\u2029\ufeff]", lambda found: f"\\u{ord(found[0]):04x}", text)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def read_toml(kind: type[Defined], text: str, source: object = None) -> Defined:
    with located(source):
        _check_size(text)
        document = _document(text)
        version = next((value for key, value in document.items() if key.lower() == "format"), None)
        check_format(version, FORMAT_VERSION, "controller", source)
        document = _table(document, _TOP_KEYS, "the file")
        inputs, outputs = (_typed(document.get(side, {}), dict, side) for side in ("inputs", "outputs"))
        sentences = _typed(_required(document, "rules"), list, "rules")
        check_counts(len(inputs), len(outputs), len(sentences))
        return kind(
            name=_required(document, "name"),
            inputs=tuple(_variable(name, table, "input") for name, table in inputs.items()),
            outputs=tuple(_variable(name, table, "output") for name, table in outputs.items()),
            rules=tuple(_rule(number, sentence) for number, sentence in enumerate(sentences, 1)),
            delta=document.get("delta", 1.0),
            description=document.get("description", ""),
            **_operators(document),
        )


def _check_size(text: str) -> None:
    """Parsing TOML is slow, so what is plainly past a limit is refused before it."""
    check_line_count(text)
    check_counts(rules=len(re.findall(r"""(?i)[\n,][ \t]*+["']if\s""", text)))
    if re.search(r"(?m)^(?:[^.=\n#]*+\.){1000}", text):
        raise InputError("this is not a controller: a key is nested too deeply")


def _document(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text.removeprefix("\ufeff"))
    except RecursionError:
        raise InputError("this is not valid TOML: it is nested too deeply") from None
    except ValueError as error:
        if "\xa0" in text:  # pasted from a web page or a word processor
            return _document(text.replace("\xa0", " "))
        cause, _, place = str(error).removesuffix(")").partition(" (at ")
        raise InputError(f"this is not valid TOML: {cause[:200]}", place=place or None) from None


def _operators(document: Mapping[str, Any]) -> dict[str, Any]:
    given = _table(document.get("operators", {}), (*OPERATORS, "threshold"), "operators")
    operators = {name: _word(value) for name, value in given.items()}
    if "kind" in document:
        kind = _word(document["kind"])
        check_choice(kind, DEFUZZIFIERS, "kind")
        choices = DEFUZZIFIERS[kind]
        check_choice(operators.setdefault("defuzzifier", choices[0]), choices, f"{kind} defuzzifier")
    return operators


def _rule(number: int, sentence: object) -> Rule:
    with located(place=f"rule {number}"):
        return Rule.parse(_typed(sentence, str, "a rule"))


def _variable(name: str, given: object, side: str) -> Variable:
    with located(place=f"{side} {shown(name)}"):
        table = _table(
            given, ("range", "cp", "terms", "clamp", "default", "defuzzifier", "saturate"), "a variable"
        )
        extent = table.get("range", [0.0, 1.0])
        if not isinstance(extent, list) or len(extent) != 2:
            raise InputError(f"range must be two numbers, such as [0, 1], not {shown(extent)}")
        if "cp" in table:
            names = _typed(_required(table, "terms"), list, "with a cp, terms")
            terms = Variable.partition(name, names).terms
        else:
            listed = _typed(table.get("terms", {}), dict, "without a cp, terms")
            terms = tuple(_term(term, entry) for term, entry in listed.items())
        clamp = _typed(table.get("clamp", True), bool, "clamp")
        saturate = _typed(table.get("saturate", False), bool, "saturate")
        settings = (table.get("cp"), clamp, table.get("default"), _word(table.get("defuzzifier")))
        return Variable(name, terms, extent[0], extent[1], *settings, saturate)


def _term(name: str, given: object) -> Term:
    what = f"term {shown(name)}"
    table = {key.lower(): value for key, value in _typed(given, dict, what).items()}
    shape = _word(_required(table, "shape", what))
    check_choice(shape, SHAPES, "shape")
    fields = SHAPES[shape].fields or (("points",) if shape == "piecewise" else ("coefficients", "constant"))
    table = {"height": 1.0, **_table(given, ("shape", *fields, "height", "lower"), what)}
    lower = None
    if "lower" in table:
        changed = table | _table(table["lower"], (*fields, "height"), f"the lower curve of {what}")
        lower = LowerCurve(_parameters(shape, fields, changed, what), changed["height"])
    return Term(name, shape, _parameters(shape, fields, table, what), table["height"], lower)


def _parameters(shape: str, fields: Collection[str], table: Mapping[str, Any], what: str) -> tuple[Any, ...]:
    values = [_required(table, field, what) for field in fields]
    if shape == "piecewise":
        points = _typed(values[0], list, "points")
        if not all(isinstance(point, list) and len(point) == 2 for point in points):
            raise InputError(f"each point of {what} must be two numbers, such as [2.5, 1]")
        return tuple(value for point in points for value in point)
    return (*_typed(values[0], list, "coefficients"), values[1]) if shape == "linear" else tuple(values)


def _table(given: object, keys: Collection[str], what: str) -> dict[str, Any]:
    """A table with its keys in lower case. A misspelt key is refused, never ignored."""
    table = _typed(given, dict, what)
    for key in table:
        check_choice(key.lower(), keys, f"key in {what}:")
    check_distinct((key.lower() for key in table), f"keys of {what}")
    return {key.lower(): value for key, value in table.items()}


def _required(table: Mapping[str, Any], key: str, what: str = "") -> Any:
    if key not in table:
        raise InputError(f"{what} has no {key!r}" if what else f"{key!r} is missing")
    return table[key]


def _typed(value: object, kind: type, what: str) -> Any:
    if not isinstance(value, kind):
        raise InputError(f"{what} must be {_TYPE_NAMES[kind]}, not {shown(value)}")
    return value


def _word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value
