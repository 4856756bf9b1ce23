"""The two layouts that share the extension `.stu`.

Toronto has a line of exam numbers per student, and a `.crs` that lists the exams. The pair layout has a
`student exam` pair per line, an `.exm` that lists the exams, and a `.slo` with the period count.
"""

from collections.abc import Callable, Mapping
from itertools import chain

import numpy as np

from data.enrolments.options import Reading, ReadOptions
from data.enrolments.roster import enrol, number_names
from data.tables.names import NameIndex, counted, natural_order, quoted, some
from data.tables.questions import AmbiguousInput
from data.tables.rows import refuse_too_many_lines
from data.tables.sources import File
from data.tables.survey import Coded
from fuzzy.support.errors import InputError
from search import Enrolments
from search.problem.limits import MAX_EXAMS, MAX_STUDENTS, refuse_above

Lines = list[tuple[str, ...]]


def read_stu(file: File, companions: Mapping[str, File], options: ReadOptions) -> Reading:
    notes: list[str] = []

    def lines_of(other: File) -> Lines:
        text = other.text(options.encoding, notes).rstrip()
        refuse_too_many_lines(text, other.name)
        if not text:
            raise InputError("the file is empty", other.name)
        return [tuple(line.split()) for line in text.replace(",", " ").replace(";", " ").split("\n")]

    lines = lines_of(file)
    toronto = (options.layout or _find_layout(file, lines, companions)) == "toronto"
    listing = companions.get(".crs" if toronto else ".exm")
    sizes = None if listing is None else _exam_sizes(listing.name, lines_of(listing))
    enrolments = (_toronto if toronto else _pairs)(file.name, lines, sizes, notes)
    if listing is not None and sizes is not None:
        found = zip(enrolments.exams, enrolments.sizes.tolist(), strict=True)
        if wrong := [name for name, size in found if sizes[name] not in (size, None)]:
            what = counted(len(wrong), "exam")
            notes.append(
                f"The {listing.suffix} file gives other sizes than the .stu for {what}: {some(wrong)}."
            )
    slots = None if toronto else companions.get(".slo")
    periods = None if slots is None else _period_count(slots.name, lines_of(slots))
    return Reading(file.stem, enrolments, periods, tuple(notes))


def _find_layout(file: File, lines: Lines, companions: Mapping[str, File]) -> str:
    if ".exm" in companions and ".crs" not in companions:
        return "pairs"
    filled = [line for line in lines if line]
    twos = [line for line in filled if len(line) == 2]
    if len(twos) < 0.9 * len(filled):  # not every line, so that a damaged pair file is still one
        return "pairs" if filled and not any(_is_number(line[0]) for line in filled) else "toronto"
    if sum(not (_is_number(first) and _is_number(second)) for first, second in twos) > len(twos) / 2:
        return "pairs"
    if (".crs" in companions) != (".exm" in companions or ".slo" in companions):
        return "toronto" if ".crs" in companions else "pairs"
    numbers = [
        (int(first), int(second)) for first, second in twos if _is_number(first) and _is_number(second)
    ]
    firsts, seconds = {first for first, _ in numbers}, {second for _, second in numbers}
    if all(first < second for first, second in numbers) and firsts & seconds:
        return "toronto"  # rising numbers from one range: student numbers would overtake their exams'
    raise AmbiguousInput(
        "each line has two numbers, which may be two exams of one student, or a student and an exam; "
        "add the .crs or .exm file, or choose with --layout toronto or --layout pairs",
        file.name,
        option="layout",
        choices=("toronto", "pairs"),
    )


def _is_number(word: str) -> bool:
    return word.isdecimal() and len(word) < 19


def _exam_sizes(source: str, lines: Lines) -> dict[str, int | None]:
    refuse_above(sum(map(bool, lines)), MAX_EXAMS, "exams", source)
    sizes: dict[str, int | None] = {}
    for number, line in enumerate(lines, 1):
        if len(line) > 2 or not all(map(_is_number, line[1:])):
            raise InputError("expected an exam and its number of students", source, f"line {number}")
        if line and line[0] in sizes:
            raise InputError(f"exam {quoted(line[0])} is listed twice", source, f"line {number}")
        if line:
            sizes[line[0]] = int(line[1]) if len(line) == 2 else None
    return sizes


def _period_count(source: str, lines: Lines) -> int:
    words = list(chain.from_iterable(lines))
    if len(words) != 1 or not _is_number(words[0]):
        raise InputError("expected one number, the count of periods", source, "line 1")
    return int(words[0])


def _toronto(source: str, lines: Lines, sizes: Mapping[str, object] | None, notes: list[str]) -> Enrolments:
    """A blank line between students is a student with no exams: only that gives the published counts."""
    refuse_above(len(lines), MAX_STUDENTS, "students", source)
    words = list(chain.from_iterable(lines))
    student = np.repeat(np.arange(len(lines)), [len(line) for line in lines])

    def fail(word: str, cause: str) -> InputError:
        return InputError(cause, source, f"line {student[words.index(word)] + 1}")

    spellings: dict[int, str] = {}
    for word in dict.fromkeys(words):
        if not _is_number(word):
            raise fail(word, f"{quoted(word)} is not an exam number")
        spellings.setdefault(int(word), word)
    refuse_above(len(spellings), MAX_EXAMS, "exams", source)
    exams = sorted(sizes or spellings.values(), key=natural_order)
    exam = _look_up(words, exams, ".crs", fail)
    return enrol(student, exam, [str(number + 1) for number in range(len(lines))], exams, source, notes)


def _pairs(source: str, lines: Lines, sizes: Mapping[str, object] | None, notes: list[str]) -> Enrolments:
    for number, line in enumerate(lines, 1):
        if len(line) not in (0, 2):
            raise InputError("expected a student and one exam", source, f"line {number}")
    written = Coded.of([line[0] for line in lines if line])
    student, students = number_names([written], "student", source, notes)
    words = [line[1] for line in lines if line]

    def fail(word: str, cause: str) -> InputError:
        number = next(number for number, line in enumerate(lines, 1) if line[1:] == (word,))
        return InputError(cause, source, f"line {number}")

    if sizes:
        exams = sorted(sizes, key=natural_order)
        exam = _look_up(words, exams, ".exm", fail)
    else:
        exam, exams = number_names([Coded.of(words)], "exam", source, notes)
    return enrol(student, exam, students, exams, source, notes)


def _look_up(
    words: list[str], exams: list[str], listing: str, fail: Callable[[str, str], InputError]
) -> np.ndarray:
    index = NameIndex(exams)
    found = {word: index.find(word) for word in dict.fromkeys(words)}
    for word, exam in found.items():
        if exam is None:
            raise fail(word, f"exam {quoted(word)} is not in the {listing} file")
    return np.fromiter(map(found.__getitem__, words), np.int64, len(words))
