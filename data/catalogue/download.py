"""Puts benchmarks in the data folder, from the network or from a copy, checked against their sums."""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from data.catalogue.itc2007 import CompetitionSet, competition_sets
from data.catalogue.toronto import Benchmark, benchmarks, data_folder
from data.tables.sources import File, file_at, files_at, unpack
from fuzzy.support.errors import InputError
from fuzzy.support.files import decode, write_atomic

_HOST = "https://raw.githubusercontent.com"
ARCHIVE_URL = (
    f"{_HOST}/nunocsleite/cMA-ETP-Toronto/a3a601ff7695172f332880ca53a90642fc1b681b"
    "/ETTP-Benchmarks/Toronto/all_file.zip"
)
ARCHIVE_SHA256 = "3d85eabaf97f3d2ce251d61f3482d9c883de17fc7dd6f515a55621b5382d8dd7"
FILES_URL = (
    f"{_HOST}/Sajib-006/Eaxam-Scheduler-Using-Graph-Coloring-and-Kempe-Chain"
    "/942bc6828b413c0bde72158f271635a3e3465a80/Toronto/"
)
COLLECTIONS = {"toronto": "Toronto", "itc2007": "ITC2007"}
_TIMEOUT_SECONDS = 15
_OFFLINE = "If this computer is offline, copy the files to it and use `fwb data import`"

OnProgress = Callable[[str, float], None]  # what is being fetched, and the share done


@dataclass(frozen=True)
class Installed:
    """The benchmarks that are now complete, and the files that had a benchmark's name but not its content."""

    folder: Path
    names: tuple[str, ...]
    rejected: tuple[str, ...] = ()


def members_of(collection: str) -> tuple[str, ...]:
    if collection not in COLLECTIONS:
        raise InputError(
            f"there is no such set of benchmarks; there are {', '.join(COLLECTIONS)}", collection
        )
    return tuple(benchmarks() if collection == "toronto" else competition_sets())


def fetch(on_progress: OnProgress | None = None, collection: str = "toronto") -> Installed:
    """Download whatever is missing of one of the `COLLECTIONS`.

    `FWB_ARCHIVE_URL` names a mirror of Toronto's archive, and `FWB_FILES_URL` one of all single files.
    """
    report = on_progress or (lambda what, share: None)
    if missing := _missing(members_of(collection)):
        (_fetch_toronto if collection == "toronto" else _fetch_competition)(missing, report)
        report(f"the {COLLECTIONS[collection]} set", 1.0)
    return _installed()


def _fetch_competition(missing: list[str], report: OnProgress) -> None:
    mirror = os.environ.get("FWB_FILES_URL", "").rstrip("/")
    entries = [entry for entry in competition_sets().values() if entry.path.name in missing]
    for done, entry in enumerate(entries):
        report(entry.name, done / len(entries))
        url = f"{mirror}/{entry.path.name}" if mirror else entry.address
        try:
            _install([_download(url, entry.sha256, lambda share: None)])
        except InputError as error:
            raise InputError(f"the ITC2007 set could not be downloaded. {error}. {_OFFLINE}") from None


def _fetch_toronto(missing: list[str], report: OnProgress) -> None:
    """The archive, or else the single files."""
    archive_url = os.environ.get("FWB_ARCHIVE_URL") or ARCHIVE_URL
    files_url = (os.environ.get("FWB_FILES_URL") or FILES_URL).rstrip("/")
    try:
        archive = _download(archive_url, ARCHIVE_SHA256, lambda share: report("the archive", share))
    except InputError as first:
        try:
            for done, name in enumerate(missing):
                report(name, done / len(missing))
                _install([_download(f"{files_url}/{name}", _checksums()[name], lambda share: None)])
        except InputError as second:
            cause = f"the Toronto set could not be downloaded. {first}. {second}. {_OFFLINE}"
            raise InputError(cause) from None
    else:
        _install(unpack([archive]))


def import_benchmarks(source: str | Path | Iterable[tuple[str, bytes]]) -> Installed:
    """Copy benchmarks from a file, a folder, a zip, or uploaded `(name, content)` pairs. Content decides."""
    if not isinstance(source, str | Path):
        files, where = [File(*pair) for pair in source], None
    elif os.path.isdir(source):  # noqa: PTH112
        near = sorted(
            path for pattern in ("*", "*/*") for path in Path(source).glob(pattern) if path.is_file()
        )
        loose = [path for path in near if path.suffix.lower() in (".stu", ".crs", ".exam")]
        packed = [path for path in near if path.suffix.lower() == ".zip" and path.parent == Path(source)]
        files, where = [file_at(path) for path in loose or packed], source
    else:
        files, where = files_at(source), source
    accepted, rejected = _install(unpack(files))
    if not accepted:
        other = f"; these differ from the published ones: {', '.join(rejected)}" if rejected else ""
        advice = "Your own enrolments need no import: give their path to `fwb solve`"
        raise InputError(f"no file of the Toronto benchmark or of ITC2007 is here{other}. {advice}", where)
    return _installed(rejected)


def _files() -> dict[str, dict[str, str]]:
    """For each benchmark, the checksums of its files by their names."""
    toronto = {
        name: {f"{name}.{suffix}": digest for suffix, digest in entry.sha256.items()}
        for name, entry in benchmarks().items()
    }
    return toronto | {name: {entry.path.name: entry.sha256} for name, entry in competition_sets().items()}


def _checksums() -> dict[str, str]:
    return {name: digest for files in _files().values() for name, digest in files.items()}


def _digest(raw: bytes) -> str:
    return hashlib.sha256(raw).hexdigest()


def _is_sound(name: str) -> bool:
    path = data_folder() / name
    return path.is_file() and _digest(file_at(path).raw) == _checksums()[name]


def _missing(names: Iterable[str]) -> list[str]:
    files = _files()
    return [file for name in names for file in files[name] if not _is_sound(file)]


def _installed(rejected: Iterable[str] = ()) -> Installed:
    entries: dict[str, Benchmark | CompetitionSet] = {**benchmarks(), **competition_sets()}
    sound = (name for name, entry in entries.items() if _is_sound(entry.path.name))
    return Installed(data_folder(), tuple(sound), tuple(rejected))


def _install(files: Iterable[File]) -> tuple[list[str], list[str]]:
    by_digest = {digest: name for name, digest in _checksums().items()}
    accepted, rejected = [], []
    for file in files:
        raw = file.raw
        if _digest(raw) not in by_digest:
            with suppress(InputError):  # a checkout may change the line ends, either way
                raw = decode(raw, file.name).encode()
                raw = raw if _digest(raw) in by_digest else raw.replace(b"\n", b"\r\n")
        if name := by_digest.get(_digest(raw)):
            accepted.append(name)
            if not _is_sound(name):
                write_atomic(data_folder() / name, raw)
        elif (own_name := (file.stem + file.suffix).lower()) in by_digest.values():
            rejected.append(own_name)
    return accepted, rejected


class _Meter:
    """The progress bar that pooch expects."""

    def __init__(self, report: Callable[[float], None]) -> None:
        self.report, self.total, self.done = report, 0, 0

    def update(self, count: int) -> None:
        self.done += count
        self.report(min(1.0, self.done / self.total) if self.total else 0.0)

    def reset(self) -> None:
        self.done = 0

    def close(self) -> None:
        pass


def _download(url: str, sha256: str, report: Callable[[float], None]) -> File:
    import pooch

    pooch.get_logger().setLevel(logging.ERROR)
    downloader = pooch.HTTPDownloader(
        progressbar=_Meter(report), chunk_size=1 << 15, timeout=_TIMEOUT_SECONDS
    )
    with tempfile.TemporaryDirectory() as folder:
        try:
            path = pooch.retrieve(url, f"sha256:{sha256}", "download", folder, downloader=downloader)
        except OSError as error:  # what requests raises
            response = getattr(error, "response", None)
            cause = "no connection" if response is None else f"the server answered {response.status_code}"
            raise InputError(cause, url) from None
        except ValueError:
            raise InputError("the content does not match its checksum", url) from None
        return File(url, Path(path).read_bytes())
