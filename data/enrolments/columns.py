"""Which columns of an enrolment table hold the students and the exams. In doubt, it asks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from data.enrolments.headings import BARE, NOUN, TITLE
from data.enrolments.lookalikes import refuse_other_table
from data.enrolments.options import Columns, ReadOptions
from data.enrolments.statuses import find_status
from data.enrolments.survey import FEW_ROWS, EnrolmentSurvey
from data.tables.names import some
from data.tables.rows import Table, cell
from search.problem.limits import MAX_PERIODS

_SUBJECT = r"(course|exam)?(subj|subject|dept|department|prefix|discipline)(code|area|id|prefix)?"
_BARE_NUMBER = r"(no|nr|nbr|num|numb|number)"
_NUMBER = rf"(course|crse?|cat|catalog|catalogue|module|unit|paper)?{_BARE_NUMBER}|catalog(ue)?"
_TITLE = r"(course|long)?(title|descr?|description)"
_COURSE_NUMBER = r"[A-Za-z]?\d{1,5}[A-Za-z]{0,2}"
_SEVERAL = r"(?s).+[;|].+|(\S*\d\S*)( +\S*\d\S*)+"
_EMAIL = r"[^@\s]+@[^@\s]+\.\w+"


class ColumnFinder(EnrolmentSurvey):
    """Judges one table by its headings and its content."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        super().__init__(table, options)
        self.status = find_status(self)
        self.title = None if options.title_column is None else self.column(options.title_column)
        self.candidates = [column for column in self.used if column not in (self.status, self.title)]

    def find(self) -> Columns:
        if not self.sample:
            raise self.table.error("there are no enrolments below the header", self.header)
        options = self.options
        chosen = tuple(dict.fromkeys(map(self.column, options.exam_columns)))
        student = None if options.student_column is None else self.column(options.student_column)
        if student in chosen:
            raise self.table.error("one column cannot hold both the students and the exams")
        if student is None and options.layout in (None, "table"):
            refuse_other_table(self)
        if options.layout in ("exam-rows", "exam-columns") or (
            options.layout is None and self._has_exam_rows(student, chosen)
        ):
            found = self._exam_rows(student, chosen)
        elif options.layout == "lists" or (student is None and not chosen and self._has_no_students()):
            found = self._spread(
                None, chosen or self._series(self._named("exam")) or self.candidates or self.used
            )
        else:
            student = self._student(chosen) if student is None else student
            found = self._student_rows(student, chosen)
        return replace(found, status=self.status, title=self._titles(found))

    def _named(self, role: str) -> list[int]:
        return [column for column in self.named(role) if column not in (self.status, self.title)]

    def _student_rows(self, student: int | None, chosen: tuple[int, ...]) -> Columns:
        if parts := self._name_parts(student, chosen):
            return Columns(self.header, student, parts, joined=True)
        if self.options.layout == "joined":
            raise self.question("it is not clear which columns together name an exam")
        return self._spread(student, chosen or self._exams(student))

    def _spread(self, key: int | None, columns: Sequence[int]) -> Columns:
        """What belongs to the `key` of each row stands in `columns`: across, ticked or listed."""
        first, last = columns[0], columns[-1]
        if len(columns) > 1:
            return Columns(self.header, key, tuple(columns), ticks=self.are_ticks((first, last)))
        lists = (self.headings[first].plural or self.is_listed(first)) and self.is_key(key, 0.95)
        return Columns(self.header, key, (first,), lists=lists)

    def _has_no_students(self) -> bool:
        """Whether the first column holds exams like the others, so that a row is a student with no name."""
        if self._named("student") or not self.candidates:
            return False
        first, *rest = self.candidates
        if not rest:
            return self.is_listed(first)
        if self.are_ticks(self.candidates):
            return True
        if not self.overlap(first, rest) or self.are_ticks(rest[-2:]):
            return False
        if not self.holds(first, r"\d+"):
            return True
        # Numbered students overlap with numbered exams, so it takes more.
        ragged = not all(map(self.is_full, rest))
        return not self.is_key(first, 1) and (self.rows_rise() or (ragged and self.header is None))

    def _has_exam_rows(self, student: int | None, chosen: Sequence[int]) -> bool:
        exams = chosen or self._named("exam")
        if not exams or self.headings[exams[0]].plural or not self.is_key(exams[0], 1):
            return False
        if students := self._named("student") if student is None else [student]:
            spills = len(self._with_overflow(students[-1], exams[0])) > 1
            listed = self.is_listed(students[-1]) or self.holds(students[-1], _SEVERAL, 0.5)
            return self.headings[students[-1]].plural and (spills or listed)
        rest = [column for column in self.candidates if column not in exams]
        if len(rest) < 2 or exams[0] > rest[0] or self.overlap(exams[0], rest):
            return False
        return self.are_ticks(rest) or all(self.headed(column, r"(student|candidate)\d+|") for column in rest)

    def _exam_rows(self, student: int | None, chosen: Sequence[int]) -> Columns:
        if len(chosen) > 1 or len(self.candidates) < 2:
            raise self.question("with a row per exam, one column names the exam and others hold its students")
        named = self._named("exam")
        exam = chosen[0] if chosen else self._best(named, "exams") if named else self.candidates[0]
        rest = [column for column in self.candidates if column != exam]
        rest = [column for column in rest if column not in named] or rest
        first = next((column for column in self._named("student") if column != exam), None)
        first = first if student is None else student
        students = rest if first is None else self._with_overflow(first, exam)
        return replace(self._spread(exam, students), by_exam=True)

    def _name_parts(self, student: int | None, chosen: tuple[int, ...]) -> tuple[int, ...]:
        """Columns that name an exam only together, as a subject and a number do."""
        if student is None:
            return ()
        if chosen:
            apart = all(self.is_full(column) and not self.overlap(column, chosen) for column in chosen)
            implied = len(chosen) > 1 and apart and not self.is_key(student) and self.options.layout is None
            return chosen if implied or self.options.layout == "joined" else ()
        others = [column for column in self.candidates if column != student]
        subjects = [each for each in others if self.headed(each, _SUBJECT) and self.holds(each, r"\D+", 0.9)]
        numbers = [
            column
            for column in others
            if (self.headings[column].role == "exam" or self.headed(column, _NUMBER))
            and not self.headings[column].numbered
            and self.holds(column, _COURSE_NUMBER, 0.9)
        ]
        pairs = [(subject, number) for subject in subjects for number in numbers]
        for subject, number in sorted(pairs, key=lambda pair: (abs(pair[1] - pair[0]), pair[1] < pair[0])):
            if self._belong_together(student, subject, number):
                return subject, number
        return ()

    def _belong_together(self, student: int, subject: int, number: int) -> bool:
        def describes_student(column: int) -> bool:
            """As their own department does, or their place in the list."""
            return self.headings[column].role != "exam" and self.determines([student], column)

        # A bare `no` is a part of the name only right after the subject. Elsewhere it counts rows or seats.
        stray = self.headed(number, _BARE_NUMBER) and number != subject + 1
        counts_rows = len(self.sample) > FEW_ROWS and self.is_key(number, 1)
        if stray or counts_rows or describes_student(subject) or describes_student(number):
            return False
        alone = self.headings[number].role == "exam" and self.distinct(number, subject) == self.distinct(
            number
        )
        wholes = (column for column in self._named("exam") if column not in (subject, number))
        coded = any(
            self.headings[each].rank < TITLE and self._names_both(each, subject, number) for each in wholes
        )
        return not alone and not coded

    def _names_both(self, column: int, subject: int, number: int) -> bool:
        """Whether one column has the whole code already."""
        same = (
            self.distinct(column) == self.distinct(subject, number) == self.distinct(column, subject, number)
        )
        return same and self.holds(column, r".*\d.*", 0.9)

    def _student(self, exams: Sequence[int]) -> int | None:
        if named := [column for column in self._named("student") if column not in exams]:
            return self._best(named, "students")
        exams = exams or self._named("exam")
        others = [column for column in self.candidates if column not in exams]
        if len(exams) > 1 and not others:
            return None
        if exams and len(others) == 1:
            return others[0]
        if mail := [column for column in others if self.holds(column, _EMAIL, 0.9)]:
            same = next(column for column in others if self.one_to_one(column, mail[0]))
            if len(mail) == 1 and not (exams and self.determines(exams, same)):  # else it is the teacher's
                return same
        if not exams and len(others) > 1:
            first, *rest = others
            if self._tick_columns(rest) and self.is_key(first):
                return first
            if self.header is None and len(rest) == 1 and self.distinct(first) >= self.distinct(rest[0]):
                return first
            if self.header is None and len(rest) > 1 and self.is_key(first) and not self.overlap(first, rest):
                return first
        lists = ", or use --layout lists if each row is just one student's exams"
        could_be = len(others) > 1 and self.overlap(others[0], others)
        raise self.question("it is not clear which column holds the students", lists * could_be)

    def _tick_columns(self, columns: Sequence[int]) -> tuple[int, ...]:
        ticked = [column for column in columns if self.is_ticked(column)]
        numbered = [column for column in ticked if self.label(column).isdecimal()]
        if len(numbered) > max(2, len(ticked) / 2):  # among numbered exams, a word heads something else
            ticked = [column for column in ticked if any(map(str.isdecimal, self.label(column)))]
        marked = [column for column in ticked if self.values[column]]
        if len(ticked) < 2 or not marked or not set(self._named("exam")) <= set(ticked):
            return ()
        # A few columns may describe the student. Ticks that are the lesser part must end the row.
        if len(ticked) <= len(columns) / 2 and (len(marked) < 3 or ticked != list(columns[-len(ticked) :])):
            return ()
        return tuple(column for column in columns if ticked[0] <= column <= ticked[-1])

    def _exams(self, student: int | None) -> tuple[int, ...]:
        others = [column for column in self.candidates if column != student]
        named = [column for column in self._named("exam") if column != student]
        if (ticked := self._tick_columns(others)) and self.is_key(student):
            return ticked
        if named := [column for column in named if not self._is_field_of_study(column, named)]:
            return self._series(named) or self._with_overflow(self._best(named, "exams"), student)
        if len(others) == 1:
            return (others[0],)
        full = [column for column in others[:MAX_PERIODS] if len(self.values[column]) > len(self.sample) / 2]
        if full and self.is_key(student) and all(self.overlap(column, others) for column in full):
            return tuple(others)
        if student is not None and not self.is_key(student):
            varying = [column for column in full if not self.determines([student], column)]
            same = varying and all(self.one_to_one(varying[0], column) for column in varying[1:])
            if same and not self.is_key(varying[0], 1):
                return (min(varying, key=lambda column: sum(map(len, self.values[column]))),)
        raise self.question("it is not clear which column holds the exams")

    def _is_field_of_study(self, column: int, named: Sequence[int]) -> bool:
        """`BOT` beside `BOT101`: a subject that the codes in another column begin with."""
        return self.headed(column, _SUBJECT) and any(
            self.distinct(other) > self.distinct(column)
            and all(cell(row, other).startswith(cell(row, column)) for row in self.sample)
            for other in named
        )

    def _titles(self, found: Columns) -> int | None:
        """A column that is headed as titles, and gives each exam one."""
        exam = (found.student,) if found.by_exam and found.student is not None else found.exams
        if not (found.by_exam or found.joined or (len(exam) == 1 and not found.lists)):
            return None
        if self.title is not None:
            return self.title
        others = (column for column in self.candidates if column not in (found.student, *found.exams))
        return next((column for column in others if self._holds_titles(column, exam)), None)

    def _holds_titles(self, column: int, exam: Sequence[int]) -> bool:
        heading = self.headings[column]
        if heading.role != "exam" and not self.headed(column, _TITLE):
            return False
        codes = heading.role and heading.rank != TITLE and self.holds(column, r"\S*\d\S*")
        if codes or not self.holds(column, r"(?s).*[^\W\d]{3}.*", 0.5):
            return False
        # `Title` may also be Mr or Ms: then an exam has several, and many exams have the same.
        one_each = self.distinct(*exam, column) <= 1.2 * self.distinct(*exam)
        return one_each and self.distinct(column, *exam) < 2 * self.distinct(column)

    def _series(self, named: list[int]) -> tuple[int, ...]:
        """Columns such as `exam 1`, `exam 2`, or `exam`, `exam`."""

        def kind(column: int) -> tuple[int, str]:
            return self.headings[column].rank, self.headings[column].noun

        repeated = sorted(key for key, count in Counter(map(kind, named)).items() if count > 1)
        if len(repeated) > 1 and repeated[1][0] <= BARE and repeated[0][1] != repeated[1][1]:
            raise self.question("several sets of columns could hold the exams")
        return tuple(column for column in named if kind(column) in repeated[:1])

    def _with_overflow(self, first: int, student: int | None) -> tuple[int, ...]:
        """One heading may stand over several columns of exams."""
        titled = (column for column in range(first + 1, self.width) if cell(self.titles, column))
        untitled = [column for column in range(first + 1, next(titled, self.width)) if column in self.used]
        # Beside lists, a rare further cell is what a stray separator has pushed along.
        if untitled and self.is_listed(first) and 2 * self.filled(untitled[0]) <= self.filled(first):
            return (first,)
        across = self.headings[first].plural or self.overlap(first, untitled)
        return (first, *untitled) if across and self.is_key(student) else (first,)

    def _best(self, named: list[int], what: str) -> int:
        """The best heading, provided that its rivals are lesser or only describe the same things."""
        best, *rivals = sorted(
            named, key=lambda column: (self.headings[column].noun == "class", self.headings[column].rank)
        )
        for rival in rivals:
            if self.values[rival] and not self._is_lesser(rival, best) and not self.one_to_one(best, rival):
                both = some([self.label(best), self.label(rival)])
                raise self.question(f"more than one column could hold the {what} ({both})")
        # Beside a column `code`, one called `course` holds titles.
        codes = (rival for rival in rivals if self.headings[rival].noun == "code" and self.values[rival])
        return next(codes, best) if self.headings[best].rank == NOUN else best

    def _is_lesser(self, column: int, best: int) -> bool:
        rival, winner = self.headings[column], self.headings[best]
        if (
            rival.noun == "id" and winner.rank == NOUN
        ):  # beside names it tells namesakes apart, or counts rows
            return self.is_key(column, 1) and not self.is_key(best)
        if rival.noun == "class" or (rival.noun == "unit" and rival.plural):  # a group; credits
            return rival.noun != winner.noun
        return rival.rank > winner.rank and (rival.noun in (winner.noun, "id") or rival.rank > BARE)
