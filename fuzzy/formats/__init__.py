"""Controller files, by extension. What a format cannot carry is refused, or reported through `warn`."""

from pathlib import Path, PurePath

from fuzzy.controller import Controller
from fuzzy.formats.c.writer import write_c
from fuzzy.formats.common import Warn, warn_user
from fuzzy.formats.fcl.reader import read_fcl
from fuzzy.formats.fcl.words import DIALECTS
from fuzzy.formats.fcl.writer import write_fcl
from fuzzy.formats.fis.reader import read_fis
from fuzzy.formats.fis.writer import write_fis
from fuzzy.formats.fll.reader import read_fll
from fuzzy.formats.fll.writer import write_fll
from fuzzy.formats.script.writer import write_script
from fuzzy.model import check_choice
from fuzzy.support.errors import InputError, located
from fuzzy.support.files import decode, encoding_note, read_bytes, write_atomic

READABLE = (".toml", ".fis", ".fll", ".fcl")
WRITABLE = (*READABLE, ".py", ".c")


def load_controller(path: str | Path, warn: Warn = warn_user) -> Controller:
    return read_controller(read_bytes(path), str(path), warn)


def save_controller(
    controller: Controller, path: str | Path, warn: Warn = warn_user, dialect: str | None = None
) -> None:
    """A refusal leaves any existing file as it was."""
    with located(path):
        name = PurePath(path)
        write_atomic(path, write_controller(controller, name.suffix, warn, dialect, name.stem))


def read_controller(raw: bytes, file_name: str, warn: Warn = warn_user) -> Controller:
    """Read a file's content, as uploaded. Its name gives the format, and is quoted in errors."""
    suffix = PurePath(file_name.lower().removesuffix(".txt")).suffix  # Notepad adds .txt
    if suffix not in READABLE:
        known = ", ".join(READABLE)
        raise InputError(f"a controller is read from {known}; this name ends in none", file_name)
    text = decode(raw, file_name)
    if note := encoding_note(raw):
        warn(note)
    if not text.strip():
        raise InputError("the file is empty", file_name)
    if suffix == ".toml":
        return Controller.from_toml(text, file_name)
    return {".fis": read_fis, ".fll": read_fll, ".fcl": read_fcl}[suffix](text, file_name, warn)


def write_controller(
    controller: Controller, suffix: str, warn: Warn = warn_user, dialect: str | None = None, stem: str = ""
) -> str:
    """The text of a file with that extension. FCL's `dialect` is `fuzzylite` (the default) or `standard`.

    `stem` is the rest of the file's name, which goes into the name of a C file's function.
    """
    suffix = suffix.lower()
    if suffix not in WRITABLE:
        raise InputError(
            f"a controller is written as {', '.join(WRITABLE)}, not as {suffix or 'a bare name'!r}"
        )
    if suffix == ".fcl":
        check_choice(dialect := (dialect or "fuzzylite").lower(), DIALECTS, "dialect")
        return write_fcl(controller, warn, dialect)
    if dialect:
        raise InputError("only .fcl has dialects")
    if suffix == ".toml":
        return controller.to_toml()
    if suffix == ".c":
        return write_c(controller, warn, stem)
    return {".fis": write_fis, ".fll": write_fll, ".py": write_script}[suffix](controller, warn)
