"""The source files on which a kernel's machine code can depend."""

import hashlib
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

_ROOT = Path(__file__).parents[2]
# Several times quicker than parsing, and every command starts with it. A test holds it against `ast`.
_IMPORT = re.compile(r"^ *(?:from ([\w.]+) )?import (\([^)]*|.*)", re.MULTILINE)
_PACKAGES = ("fuzzy", "search", "data", "tuning")


class _Import(NamedTuple):
    module: str
    names: tuple[str, ...]


def source_digest(source: Path) -> str:
    return hashlib.sha256(b"".join(sorted(_read(path)[0] for path in sources_of(source)))).hexdigest()


def sources_of(source: Path) -> set[Path]:
    """A file and every file of ours that it imports, directly or not."""
    files, followed, waiting = {source}, set(), list(_read(source)[1])
    while waiting:
        if (wanted := waiting.pop()) in followed:
            continue
        followed.add(wanted)
        base = _ROOT.joinpath(*wanted.module.split("."))
        if (module := base.with_suffix(".py")).is_file():
            files.add(module)
            waiting += _read(module)[1]
        elif (door := base / "__init__.py").is_file():
            files.add(door)
            waiting += _behind_door(door, wanted)
    return files


def _behind_door(door: Path, wanted: _Import) -> list[_Import]:
    """Of all that a package's front door imports, only what the wanted names can come from."""
    offered = _read(door)[1]
    found = [] if wanted.names else list(offered)
    for name in wanted.names:
        if (door.parent / name).is_dir() or (door.parent / f"{name}.py").is_file():
            found.append(_Import(f"{wanted.module}.{name}", ()))
        else:
            found += [each for each in offered if name in each.names] or offered
    return found


@cache
def _read(path: Path) -> tuple[bytes, list[_Import]]:
    """A file's digest and its imports, as they were when it was first asked for."""
    text, imports = path.read_bytes(), []
    for module, listed in _IMPORT.findall(text.decode()):
        names = tuple(re.findall(r"[\w.]+", re.sub("#.*", "", listed)))
        imports += [_Import(module, names)] if module else [_Import(name, ()) for name in names]
    return hashlib.sha256(text).digest(), [each for each in imports if each.module.split(".")[0] in _PACKAGES]
