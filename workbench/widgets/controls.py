"""The app's controls that stand for the command line's flags, which the readers' messages name."""

import re

CONTROLS = {
    "--student-column": "Student column",
    "--exam-column": "Exam columns",
    "--title-column": "Title column",
    "--status-column": "Status column",
    "--drop-status": "Statuses to leave out",
    "--keep-dropped": "Statuses to leave out",
    "--header-row": "Row of the headings",
    "--sheet": "Sheets",
    "--together": "Read all together",
    "--encoding": "Encoding",
    "--calendar": "Calendar",
    "--periods": "Periods",
}
LAYOUTS = {
    "table": "Students and their exams",
    "joined": "Exam named by several columns",
    "lists": "A row per student, with no name",
    "exam-rows": "A row per exam",
    "exam-columns": "A column per exam",
    "toronto": "Toronto: a student's exams on each line",
    "pairs": "Pairs: a student and an exam on each line",
}
_FLAG = re.compile(rf"(?<![\w'-])(?:--layout ({'|'.join(LAYOUTS)})|{'|'.join(CONTROLS)})\b")


def with_controls(message: object) -> str:
    return _FLAG.sub(
        lambda flag: f"the layout “{LAYOUTS[flag[1]]}”" if flag[1] else f"“{CONTROLS[flag[0]]}”", str(message)
    )
