"""A user's file and the neighbours that it imports, as they stood at one moment.

Workers import from this copy. So an edit cannot change a study halfway, and a cluster needs no shared disk.
"""

import ast
import hashlib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice
from pathlib import Path

from fuzzy import InputError
from fuzzy.support.files import read_bytes
from fuzzy.support.packages import PACKAGES, ROOT

MAX_FILES = 2000


@dataclass(frozen=True)
class Program:
    folder: str
    main: str  # the file's name
    sources: dict[str, bytes]  # by path from the folder, with forward slashes
    uses_ours: bool = False  # it imports a package of ours that in turn imports the others

    @cached_property
    def digests(self) -> dict[str, str]:
        """Of each file. The main one goes by no name, so that it can be moved or renamed."""
        return {
            "" if name == self.main else name: hashlib.sha256(source).hexdigest()
            for name, source in self.sources.items()
        }

    @cached_property
    def digest(self) -> str:
        """That of the file itself, if it imports no neighbour."""
        if list(self.digests) == [""]:
            return self.digests[""]
        return hashlib.sha256(repr(sorted(self.digests.items())).encode()).hexdigest()


def read_program(path: Path) -> Program:
    """Nothing is run: the neighbours are found by reading the imports."""
    sources, outside, waiting = dict[str, bytes](), set[str](), [path]
    while waiting:
        file = waiting.pop()
        if (name := file.relative_to(path.parent).as_posix()) in sources:
            continue
        if len(sources) == MAX_FILES:
            raise InputError(f"imports more than the limit of {MAX_FILES:,} files from its folder", path)
        sources[name] = read_bytes(file)
        for module in _imports(sources[name]):
            files = _neighbour(path.parent, module)
            if files and not (files == [file] and file.parent == path.parent):  # its own name means a library
                waiting += files
            else:
                outside.add(module.partition(".")[0])
    return Program(str(path.parent), path.name, sources, not outside.isdisjoint(PACKAGES[1:]))


def _neighbour(folder: Path, module: str) -> list[Path]:
    """The files that importing `module` may reach: one, or all of a package."""
    top, *below = module.split(".")
    if not top.isidentifier() or (top in PACKAGES and folder.resolve() == ROOT.resolve()):
        return []
    package, file = folder / top, folder / f"{top}.py"
    if not (package / "__init__.py").is_file():
        if file.is_file():
            return [file]
        if not (below and ((package / f"{below[0]}.py").is_file() or any(package.glob(f"{below[0]}/*.py")))):
            return []
    return list(islice((each for each in package.rglob("[!.]*.py") if each.is_file()), MAX_FILES + 1))


@lru_cache(maxsize=MAX_FILES)
def _imports(source: bytes) -> tuple[str, ...]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return tuple(_named_modules(ast.parse(source)))
    except (SyntaxError, ValueError, RecursionError):  # the worker reports it, with its place
        return ()


def _named_modules(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case ast.Import(names=names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module=str(module), names=names, level=0):
                yield from (f"{module}.{alias.name}".removesuffix(".*") for alias in names)
            case ast.Call(
                func=ast.Name(id="import_module") | ast.Attribute(attr="import_module"),
                args=[ast.Constant(value=str(module)), *_],
            ) if module.replace(".", "_").isidentifier():
                yield module
