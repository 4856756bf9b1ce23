"""Reading and writing files: one size limit, one way to decode text, and writes that cannot be torn."""

import codecs
import os
import re
import secrets
import stat
from contextlib import suppress
from itertools import filterfalse, islice
from pathlib import Path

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
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "koi8_r", "cp932", "gb18030", "big5", "cp949")
_USUAL_SYLLABLES = frozenset(
    "가각간갈감갑강개객거건걸검것게겨격견결겸경계고곡곤골공과곽관광괴교구국군굴궁권귀규균그극근글금급기길김"
    "나낙난날남납내너네년념노녹논농뇌누는능늘니다단달담답당대더덕데도독동되된두드득든들등디"
    "라락란람랑래략량러런럼레려력련렬령례로록론료룡루류륙률르른를름리린림립"
    "마막만말망매머메면명모목몰무문물미민및바박반발방배백번범법베변별병보복본봄봉부북분불브비빈"
    "사산살삼상새색생서석선설섭성세센소속손송수숙순술숭스슬습승시식신실심"
    "아악안알암애액야약양어언얼엄업없었에엔여역연열염영예오옥온올와완왕외요용우욱운울움웅원월위유육윤율융으은을음응의이익인일임입있"
    "자작장재저적전절점접정제조족존종좌주준중즈증지직진질집차찬찰참창채책처천철첨청체초총최추축출춘충측치"
    "카캠커컴케코크키타탁탄탐태택터테템토통투트특티파판퍼페편평포표품풍퓨프플피필"
    "하학한할함합항해했행향허헌험혁현혈협형혜호혼홍화확환활황회획효후훈휘휴흥희히"
)
_USUAL_SIGNS = "\xa0–—‘’“”…€£°§«»×"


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
        return "utf-8" if 0 in head else _guess_code_page(raw)
    return "utf-8"


def encoding_note(raw: bytes) -> str | None:
    """What to tell the user if the encoding had to be guessed."""
    if (encoding := detect_encoding(raw)).startswith("utf"):
        return None
    return f"the file is not Unicode, and was read as {encoding}; if names look wrong, save it as UTF-8"


def _guess_code_page(raw: bytes) -> str:
    lines = dict.fromkeys(islice(filterfalse(bytes.isascii, raw.splitlines()), 20_000))
    sample = b"\n".join(line[:10_000] for line in list(lines)[:500])
    runs = re.findall(rb"[\x80-\xff]+", sample) or [b""]
    if sum(_is_utf8(run) for run in runs) > len(runs) / 2:
        return "utf-8"  # damaged or mixed: decoding will name the line
    if (
        re.search("[ぁ-ヺ]{2}", japanese := sample.decode("shift_jis", "replace"))
        and "\ufffd" not in japanese
    ):
        return "cp932"
    if sum(map(len, runs)) > 2.5 * len(runs):  # whole words outside ASCII: not a Latin alphabet
        # Both take two bytes a sign. Common Chinese signs start below 0xD8, and Korean from 0xB0 to 0xC8.
        leads = b"".join(runs)[::2]
        if all(len(run) % 2 == 0 for run in runs) and sum(lead < 0xD8 for lead in leads) > 0.8 * len(leads):
            korean = sum(0xB0 <= lead <= 0xC8 for lead in leads) > 0.95 * len(leads)
            return "cp949" if korean and _reads_as_korean(b"".join(runs)) else "gb18030"
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=list(_OTHER_PAGES)).best():
            return match.encoding
    # Statistical detectors misjudge a few accents among codes, so ask which page spells sensible words.
    return min(_LATIN_PAGES, key=lambda page: _oddness(sample.decode(page, "replace")))


def _reads_as_korean(raw: bytes) -> bool:
    """Half of the common Chinese signs are valid Korean too, so a few must be its usual syllables."""
    syllables = set(raw.decode("cp949", "replace"))
    return len(syllables) > 4 or sum(syllable in _USUAL_SYLLABLES for syllable in syllables) > 0.7 * len(
        syllables
    )


def _is_utf8(raw: bytes) -> bool:
    return "\ufffd" not in raw.decode("utf-8", "replace")


def _oddness(text: str) -> int:
    odd = 0
    for match in re.finditer(r"[^\x00-\x7f]", text):
        before, letter, after = text[match.start() - 1], match[0], text[match.end() : match.end() + 1]
        if letter == "\ufffd":
            odd += 100
        elif letter.isalpha():
            odd += (letter.isupper() and before.islower()) or letter in "ƒˆµªº"
        else:
            inside_word = before.isalpha() and after.isalpha()
            odd += letter not in _USUAL_SIGNS or (inside_word and letter not in "’–—\xa0")
    return odd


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
