"""Named things on disk, each a folder of numbered versions that are never overwritten."""

import datetime as dt
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from data.tables.names import name_key, natural_order, quoted, some
from fuzzy.support.errors import InputError
from fuzzy.support.files import refuse_oversize, write_atomic

_LONGEST_FOLDER = 200  # bytes


@dataclass(frozen=True)
class Version:
    name: str
    number: int
    path: Path

    @property
    def saved(self) -> dt.datetime:
        return dt.datetime.fromtimestamp(self.path.stat().st_mtime).astimezone()


def folder_name(name: str) -> str:
    """A name that is one folder on every system, and that `unquote` turns back."""

    def escape(match: re.Match[str]) -> str:
        return "".join(f"%{byte:02X}" for byte in match[0].encode("utf-8", "replace"))

    device = r"^(?=(con|prn|aux|nul|com\d|lpt\d)$)."  # reserved on Windows
    return re.sub(rf"(?i){device}|[^\w ()+,=-]", escape, name)


class Shelf:
    def __init__(self, folder: Path, kind: str, suffix: str) -> None:
        self.folder, self.kind, self.suffix = folder, kind, suffix

    def names(self) -> list[str]:
        return sorted({unquote(path.parent.name) for path in self._files()}, key=natural_order)

    def newest(self) -> str | None:
        """The name that was saved under last."""
        path = max(self._files(), key=lambda path: path.stat().st_mtime_ns, default=None)
        return None if path is None else unquote(path.parent.name)

    def versions(self, name: str) -> list[Version]:
        """Oldest first; empty if nothing has this name. Letter case does not matter."""
        folder = self._folder_of(name)
        files = (path for path in self._files() if path.parent == folder)
        found = (Version(unquote(folder.name), int(path.stem), path) for path in files)
        return sorted(found, key=lambda version: version.number)

    def version(self, name: str, number: int | None = None) -> Version:
        versions = self.versions(name)
        if not versions:
            saved = some(self.names()) or "none"
            raise InputError(f"there is no saved {self.kind} {quoted(name)}; those saved are: {saved}")
        fitting = [version for version in versions if number in (None, version.number)]
        if not fitting:
            raise InputError(f"there is no version {number}; the latest is {versions[-1].number}", name)
        return fitting[-1]

    def find(self, reference: str) -> Version | None:
        """The version that `name` or `name@3` means, if anything is saved under the name."""
        if self.versions(reference):
            return self.version(reference)
        numbered = re.fullmatch(r"(.+)@(\d{1,9})", reference)
        return (
            self.version(numbered[1], int(numbered[2])) if numbered and self.versions(numbered[1]) else None
        )

    def save(self, name: str, content: str) -> Version:
        """Add a version, unless the latest has this content already."""
        from filelock import FileLock

        raw = content.encode("utf-8")
        refuse_oversize(len(raw), name)  # it could not be read back
        if not name.strip() or len(folder_name(name).encode()) > _LONGEST_FOLDER:
            raise InputError(f"a {self.kind} needs a name, of up to about 60 characters")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / ".lock", timeout=30):
                versions = self.versions(name)
                if versions and versions[-1].path.read_bytes() == raw:
                    return versions[-1]
                number = versions[-1].number + 1 if versions else 1
                path = self._folder_of(name) / f"{number}{self.suffix}"
                write_atomic(path, raw)
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror or error}", self.folder) from None
        return Version(unquote(path.parent.name), number, path)

    def delete(self, name: str) -> None:
        shutil.rmtree(self.version(name).path.parent)

    def _folder_of(self, name: str) -> Path:
        same = (path for path in self.folder.glob("*") if name_key(unquote(path.name)) == name_key(name))
        return next(same, self.folder / folder_name(name.strip()))

    def _files(self) -> list[Path]:
        return [path for path in self.folder.glob(f"*/*{self.suffix}") if path.stem.isdecimal()]
