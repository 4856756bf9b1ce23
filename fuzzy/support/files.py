"""Reading and writing files: one size limit, one way to decode text, and writes that cannot be torn."""

import codecs
import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path

from fuzzy.support.code_pages import guess_code_page
from fuzzy.support.errors import InputError

MAX_BYTES = 50 * 2**20
MAX_LINES = 500_000

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def refuse_oversize(size: int, source: object) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the content is larger than the limit of {MAX_BYTES >> 20} MB a file", source)


def check_line_count(text: str) -> None:
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the file has more lines than the limit of {MAX_LINES:,}")


def read_bytes(path: str | Path) -> bytes:
    try:
        with Path(path).open("rb") as file:
            refuse_oversize(os.fstat(file.fileno()).st_size, path)
            raw = file.read(MAX_BYTES + 1)  # a pipe has no size to ask for
    except FileNotFoundError:
        raise InputError("there is no such file", path) from None
    except OSError as error:
        cause = "it is a folder" if os.path.isdir(path) else error.strerror  # noqa: PTH112 (never raises)
        raise InputError(f"cannot be read: {cause}", path) from None
    refuse_oversize(len(raw), path)
    return raw


def read_text(path: str | Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), path, encoding)


def decode(raw: bytes, source: object, encoding: str | None = None) -> str:
    """Text with `\\n` line ends and no byte-order mark, from any usual encoding."""
    refuse_oversize(len(raw), source)
    encoding = encoding or detect_encoding(raw)
    try:
        text = raw.decode(encoding)
    except LookupError:
        raise InputError(f"there is no text encoding called {encoding!r}", source) from None
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"the text is not valid {encoding}; save the file as UTF-8"
        raise InputError(cause, source, f"line {line}") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("there is a NUL byte, so this is damaged or not a text file", source, f"line {line}")
    # Joined files carry marks in the middle, and DOS programs end with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def detect_encoding(raw: bytes) -> str:
    """The encoding of `raw`. A name that does not start with `utf` is a guess among code pages."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < len(head) / 32:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        return "utf-8" if 0 in head else guess_code_page(raw)
    return "utf-8"


def encoding_note(raw: bytes) -> str | None:
    """What to tell the user if the encoding had to be guessed."""
    if (encoding := detect_encoding(raw)).startswith("utf"):
        return None
    return f"the file is not Unicode, and was read as {encoding}; if names look wrong, save it as UTF-8"


def write_atomic(path: str | Path, content: str | bytes) -> None:
    """Replace the file in one step, so that a crash or a full disk leaves the old content whole."""
    raw = content.encode("utf-8") if isinstance(content, str) else content
    try:
        given = Path(path)
        if given.exists() and not given.is_file():
            given.write_bytes(raw)  # a pipe or a device must not be replaced; a folder fails here
        else:
            _replace(given.resolve(), raw)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from None


def _replace(path: Path, raw: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            file.write(raw)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def check_format(found: object, newest: int, kind: str, source: object) -> None:
    """Refuse a stored file whose format version is missing, or later than this release can read."""
    if isinstance(found, bool) or not isinstance(found, int) or found < 1:
        raise InputError(f"a {kind} file needs a format version, such as {newest}", source, "format")
    if found > newest:
        cause = f"this {kind} has format {found}, and this release reads up to {newest}; upgrade to open it"
        raise InputError(cause, source)
