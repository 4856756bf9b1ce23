"""A program written against a release keeps working: each fixture holds what one release offered.

`python tests/release/test_promise.py` pins the version that is checked out. A pin is never edited.
"""

import contextlib
import inspect
import io
import json
import os
import tempfile
from dataclasses import fields, is_dataclass
from hashlib import sha256
from importlib import import_module
from pathlib import Path

import pytest
import typer

import search
from data import load_instance
from data.presets import load_preset, preset_names
from search.methods.options import as_first_given, read_options
from workbench import cli

FIXTURES = Path(__file__).with_name("fixtures")
PINS = {path.stem: json.loads(path.read_text("utf-8")) for path in sorted(FIXTURES.glob("*.json"))}
each_release = pytest.mark.parametrize("pin", PINS.values(), ids=PINS)

MODULES = ("fuzzy", "fuzzy.editing", "fuzzy.scikit", "search", "data", "data.presets", "tuning")
COMMANDS = (
    "solve sample-small --method construct --out plan.sol",
    "check sample-small plan.sol",
    "runs",
    "repeat last",
    "data list",
    "tune asmuni --train sample-small --trials 4 --verdict-runs 3 --jobs 1",
    "compare asmuni linear --on sample-small --seeds 2 --jobs 1",
    "compare --list",
    "solve sample-small --from plan.sol --iterations 10",
    "design difficulty --train sample-small --trials 4 --draws 1 --verdict-runs 3 --jobs 1",
)
# The method, its controller, its options, the iterations, and whether seats are limited (or "rooms").
SEARCHES = [
    ("construct", "asmuni", {}, 1, False),
    ("construct", "ordering-tuned", {}, 1, True),
    ("construct", None, {"ordering": "linear"}, 1, False),
    ("tabu", "pais", {}, 500, False),
    ("tabu", "tenure-tuned", {"neighbourhood": "single"}, 500, True),
    ("tandem", None, {}, 2000, False),
    ("tandem", "pais", {"solver": "sampling"}, 2000, True),
    ("hyper", None, {}, 2000, False),
    ("hyper", "asmuni", {"acceptance": "annealed"}, 2000, True),
    ("memetic", None, {}, 300, False),
    ("memetic", "asmuni", {"refinement_sweeps": 1}, 30, True),
    ("anneal", "attention", {"moves": "kempe"}, 400_000, False),
    ("anneal", None, {"moves": "soft", "population": 3}, 400_000, False),
    ("anneal", "attention", {}, 400_000, True),
    ("construct", "placement-designed", {}, 1, True),
    ("construct", "ordering-designed", {}, 1, "rooms"),
    ("tabu", "tenure-designed", {}, 200, "rooms"),
    ("hyper", "choice-designed", {}, 2000, False),
    ("anneal", "attention", {"moves": "soft"}, 200_000, "rooms"),
    ("anneal", "attention", {"moves": "soft"}, 2_000_000, False),
]


def arguments(function):
    """Each argument's name, kind and default. Defaults that are not plain values only count as present."""
    described = []
    for each in inspect.signature(function).parameters.values():
        plain = isinstance(each.default, str | int | float | tuple | None)
        default = "required" if each.default is each.empty else repr(each.default) if plain else "given"
        described.append([each.name, each.kind.name, default])
    return described


def offered(name, value):
    """The name with its arguments, and those of a class's members."""
    found = {name: arguments(value) if callable(value) else None}
    if inspect.isclass(value):
        own = {key for base in value.__mro__ if base.__module__ != "builtins" for key in vars(base)}
        own |= {field.name for field in fields(value)} if is_dataclass(value) else set()
        for key in sorted(key for key in own if not key.startswith("_")):
            member = getattr(value, key, None)
            found[f"{name}.{key}"] = arguments(member) if callable(member) else None
    return found


def public_names():
    found = {}
    for name in ("run", "amend"):
        found |= offered(f"tuning.runs.{name}", getattr(import_module("tuning.runs"), name))
    for module in map(import_module, MODULES):
        own = [key for key, value in vars(module).items() if inspect.getmodule(value) is module]
        for key in getattr(module, "__all__", own):
            if not key.startswith("_"):
                found |= offered(f"{module.__name__}.{key}", getattr(module, key))
    return found


def flags(command=None, name="fwb"):
    command = command or typer.main.get_command(cli._application(None))
    found = [f"{name} {flag}" for each in command.params for flag in each.opts if flag.startswith("-")]
    for child, subcommand in getattr(command, "commands", {}).items():
        found += [f"{name} {child}", *flags(subcommand, f"{name} {child}")]
    return found


def key_paths(value, path):
    if isinstance(value, list):
        return {found for entry in value for found in key_paths(entry, path)}
    children = value.items() if isinstance(value, dict) else ()
    return {path}.union(*(key_paths(entry, f"{path}/{key}") for key, entry in children))


def json_keys():
    found = set()
    for command in COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
            cli.main([*command.split(), "--json"])
        found |= key_paths(json.loads(printed.getvalue()), command.split()[0])
    return sorted(found)


def vocabulary():
    from workbench.shell.navigation import ICONS

    words = [f"page {address}" for address in ICONS]
    for method in search.METHODS.values():
        for option in method.options:
            words.append(f"option {method.name} {option.name} = {option.default}")
            words += [f"option {method.name} {option.name} may be {each}" for each in option.choices or ()]
    words += [f"signal {each.name} {signal}" for each in search.SOCKETS.values() for signal in each.signals]
    for name in preset_names():
        preset = load_preset(name)
        content = (list(map(str, preset.rules)), [(each.name, each.value) for each in preset.parameters()])
        words.append(f"preset {name} {sha256(repr(content).encode()).hexdigest()[:16]}")
    return words


def timetable(method, preset, options, iterations, seated):
    problem = load_instance("sample-rooms" if seated == "rooms" else "sample-small").problem
    if seated is True:
        seats = round(1.6 * problem.enrolments.sizes.max())
        problem = search.Problem(problem.enrolments, problem.periods, seats=seats)
    budget = search.Budget(iterations=iterations)
    result = search.solve(problem, method, preset and load_preset(preset), budget, 7, options=options)
    return " ".join(map(str, result.timetable))


@pytest.mark.parametrize("release", PINS)
def test_public_names_take_the_same_arguments(release):
    pin, today = PINS[release], public_names()
    follows = {repr(release): repr(cli.VERSION)}  # a default that is the running version
    assert sorted(set(pin["names"]) - set(today)) == []
    for name, before in pin["names"].items():
        now = today[name] or []
        in_order = [each for each in before or () if each[1].startswith("POSITIONAL")]
        assert [each[:2] for each in now[: len(in_order)]] == [each[:2] for each in in_order], name
        defaults = {argument: default for argument, kind, default in now if not kind.startswith("VAR")}
        for argument, kind, default in before or ():
            if not kind.startswith("VAR"):
                wanted = follows.get(default, default)
                assert defaults.pop(argument) == wanted or default == "required", (name, argument)
        assert before is None or "required" not in defaults.values(), name


@each_release
def test_every_command_and_flag_remains(pin):
    assert sorted(set(pin["flags"]) - set(flags())) == []


@each_release
def test_every_json_key_remains(pin, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert sorted(set(pin["json"]) - set(json_keys())) == []


@each_release
def test_pages_options_signals_and_presets_remain(pin):
    assert sorted(set(pin["vocabulary"]) - set(vocabulary())) == []


@pytest.mark.parametrize(
    "case",
    [case for pin in PINS.values() for case in pin["timetables"]],
    ids=lambda case: f"{case['search'][0]}-{case['search'][1]}",
)
def test_a_seed_and_an_iteration_budget_give_the_same_timetable(case):
    method, preset, options, *rest = case["search"]
    options = as_first_given(search.METHODS[method].options, options)
    assert timetable(method, preset, options, *rest) == case["timetable"]


def pinned_search(method, preset, options, *rest):
    """With every option spelt out, as a stored run has them."""
    spelt_out = [method, preset, read_options(search.METHODS[method].options, options, method), *rest]
    return {"search": spelt_out, "timetable": timetable(*spelt_out)}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ |= {"FWB_HOME": folder, "FWB_DATA": folder}
        pinned = {
            "names": public_names(),
            "flags": flags(),
            "json": json_keys(),
            "vocabulary": vocabulary(),
            "timetables": [pinned_search(*each) for each in SEARCHES],
        }
    with (FIXTURES / f"{cli.VERSION}.json").open("x", encoding="utf-8") as file:
        file.write(json.dumps(pinned).replace("]], ", "]],\n").replace("}, ", "},\n") + "\n")
