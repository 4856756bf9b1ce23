"""Controller files, by extension. What a format cannot carry is refused, or reported through `warn`."""

from pathlib import Path, PurePath

from fuzzy.controller import Controller
from fuzzy.formats.common import Warn, located, warn_user
from fuzzy.support.errors import InputError
from fuzzy.support.files import decode, detect_encoding, read_bytes, write_atomic

__all__ = [
    "READABLE",
    "WRITABLE",
    "load_controller",
    "read_controller",
    "save_controller",
    "write_controller",
]

READABLE = (".toml", ".fis", ".fll")
WRITABLE = (*READABLE, ".py")


def load_controller(path: str | Path, warn: Warn = warn_user) -> Controller:
    return read_controller(read_bytes(path), str(path), warn)


def save_controller(controller: Controller, path: str | Path, warn: Warn = warn_user) -> None:
    """A refusal leaves any existing file as it was."""
    with located(path):
        write_atomic(path, write_controller(controller, PurePath(path).suffix, warn))


def read_controller(raw: bytes, file_name: str, warn: Warn = warn_user) -> Controller:
    """Read a file's content, as uploaded. Its name gives the format, and is quoted in errors."""
    suffix = PurePath(file_name.lower().removesuffix(".txt")).suffix  # Notepad adds .txt
    if suffix not in READABLE:
        raise InputError(
            f"a controller is read from {', '.join(READABLE)}; this name ends in none", file_name
        )
    text = decode(raw, file_name)
    if not (encoding := detect_encoding(raw)).startswith("utf"):
        warn(f"the file is not Unicode, and was read as {encoding}; if names look wrong, save it as UTF-8")
    if not text.strip():
        raise InputError("the file is empty", file_name)
    if suffix == ".fis":
        from fuzzy.formats.fis.reader import read_fis

        return read_fis(text, file_name, warn)
    if suffix == ".fll":
        from fuzzy.formats.fll.reader import read_fll

        return read_fll(text, file_name, warn)
    return Controller.from_toml(text, file_name)


def write_controller(controller: Controller, suffix: str, warn: Warn = warn_user) -> str:
    """The text of a file with that extension."""
    from fuzzy.formats.fis.writer import write_fis
    from fuzzy.formats.fll.writer import write_fll
    from fuzzy.formats.script import write_script

    suffix = suffix.lower()
    if suffix not in WRITABLE:
        raise InputError(
            f"a controller is written as {', '.join(WRITABLE)}, not as {suffix or 'a bare name'!r}"
        )
    if suffix == ".toml":
        return controller.to_toml()
    return {".fis": write_fis, ".fll": write_fll, ".py": write_script}[suffix](controller, warn)
