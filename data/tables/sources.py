"""Files as named bytes, so that paths, uploads and members of archives are all read alike."""

import copy
import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from data.tables import implode
from fuzzy.support.errors import InputError
from fuzzy.support.files import MAX_BYTES, decode, detect_encoding, read_bytes, refuse_oversize

COMPANIONS = (".crs", ".exm", ".slo")
_CHOOSE_ENCODING = "choose another with --encoding"
_MAX_MEMBERS = 10_000


class File(NamedTuple):
    """A file's content. Its name is only shown and inspected, never opened."""

    name: str
    raw: bytes

    @property
    def suffix(self) -> str:
        return self._base.suffix.lower()

    @property
    def stem(self) -> str:
        return self._base.stem

    @property
    def _base(self) -> PurePosixPath:
        return PurePosixPath(self.name.replace("\\", "/"))

    def text(self, encoding: str | None, notes: list[str]) -> str:
        """The decoded content. A guessed code page is added to `notes`."""
        if encoding is None:
            encoding = detect_encoding(self.raw)
            if not encoding.startswith("utf"):
                notes.append(
                    f"{self._base.name} is not UTF-8, and was read as {encoding}. "
                    f"If names look wrong, {_CHOOSE_ENCODING}."
                )
        text = decode(self.raw, self.name, encoding)
        fenced = re.match(r"\s*```\w*\n", text)  # pasted from a page; the blank keeps line numbers
        return "\n" + text[fenced.end() :].rstrip().removesuffix("```") if fenced else text


def without_encoding_option(notes: Sequence[str]) -> tuple[str, ...]:
    """Only enrolments have that option, so a guess at another file's code page needs other advice."""
    return tuple(note.replace(_CHOOSE_ENCODING, "save it as UTF-8") for note in notes)


def file_at(path: str | Path) -> File:
    return File(str(path), read_bytes(path))


def files_at(path: str | Path) -> list[File]:
    return [file_at(each) for each in (Path(path), *companions_of(Path(path)))]


def companions_of(path: Path) -> list[Path]:
    """For a file of a `.stu` set, the others of the same name beside it."""
    family = {".stu", *COMPANIONS}
    if path.suffix.lower() in family:
        wanted = {(path.stem + suffix).lower() for suffix in family - {path.suffix.lower()}}
        with suppress(OSError):
            return [other for other in sorted(path.parent.iterdir()) if other.name.lower() in wanted]
    return []


def same_file(first: str | Path, second: str | Path) -> bool:
    """By identity, which sees through hard links, and through letter case where the disk ignores it."""
    try:
        return os.path.samefile(first, second)  # noqa: PTH121
    except (OSError, ValueError):
        return False


def is_workbook(file: File) -> bool:
    """Judged by content, since exports often carry the wrong extension."""
    if file.raw.startswith(b"\xd0\xcf\x11\xe0"):
        return True
    if not file.raw.startswith(b"PK\x03\x04"):
        return False
    with _archive(file) as archive:
        return not {"[Content_Types].xml", "content.xml"}.isdisjoint(archive.namelist())


def unpack(files: Sequence[File]) -> list[File]:
    """The files, with each `.zip` and `.gz` replaced by its content."""
    unpacked = []
    for file in files:
        refuse_oversize(len(file.raw), file.name)
        if file.raw.startswith(b"\x1f\x8b"):
            with _damage_reported(file):
                raw = gzip.GzipFile(fileobj=io.BytesIO(file.raw)).read(MAX_BYTES + 1)
            refuse_oversize(len(raw), f"{file.name} (unpacked)")
            unpacked.append(File(re.sub(r"(?i)\.gz$", "", file.name), raw))
        elif file.raw.startswith(b"PK\x03\x04") and not is_workbook(file):
            unpacked += members(file)
        else:
            unpacked.append(file)
    return unpacked


def members(file: File, most_bytes: int = MAX_BYTES) -> list[File]:
    """An archive's files, without the hidden ones that archivers add. The size limit is on their sum."""
    with _archive(file) as archive:
        entries = archive.infolist()
        if sum(entry.file_size for entry in entries) > most_bytes:
            cause = f"the content is larger than the limit of {most_bytes >> 20} MB a file"
            raise InputError(cause, f"{file.name} (unpacked)")
        if len(entries) > _MAX_MEMBERS:
            raise InputError(f"the archive holds more than the limit of {_MAX_MEMBERS:,} files", file.name)
        shown = (entry for entry in entries if not PurePosixPath(entry.filename).name.startswith("."))
        return [
            File(f"{file.name}/{entry.filename}", _content(archive, entry, file.name))
            for entry in shown
            if not entry.is_dir()
        ]


def _content(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, source: str) -> bytes:
    """No more is unpacked than the entry declares, and the checksum then exposes a false size."""
    if entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        with archive.open(entry) as member:
            return member.read(entry.file_size + 1)
    if entry.compress_type != implode.METHOD:
        raise InputError("the archive uses an unusual compression; unpack it first", source)
    # Told that the entry is stored, and with no checksum to test, zipfile hands over the packed bytes.
    packed = copy.copy(entry)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, entry.compress_size
    del packed.CRC
    with archive.open(packed) as member:
        raw = implode.explode(member.read(), entry.flag_bits, entry.file_size)
    if zlib.crc32(raw) != entry.CRC:
        raise zipfile.BadZipFile
    return raw


@contextmanager
def _archive(file: File) -> Iterator[zipfile.ZipFile]:
    with _damage_reported(file), zipfile.ZipFile(io.BytesIO(file.raw)) as archive:
        yield archive


@contextmanager
def _damage_reported(file: File) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        OSError,
        EOFError,
        ValueError,
        RuntimeError,
        IndexError,
        OverflowError,
    ):
        raise InputError("the file is damaged, cut short or locked with a password", file.name) from None
