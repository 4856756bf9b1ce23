"""Our own JSON files: the envelope that they share, and enrolments as the workspace keeps them."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from data.enrolments.options import Reading
from data.enrolments.roster import enrol
from data.itc2007.exam import read_exam_file
from data.tables.sources import File
from fuzzy.support.errors import InputError
from fuzzy.support.files import check_format, decode

FORMAT = 3  # 2 adds titles, and 3 an ITC2007 file. The oldest that can hold an instance is written


@contextmanager
def opened_json(file: File, kind: str, newest: int) -> Iterator[dict[str, Any]]:
    """The content of a file of this kind. A missing or ill-typed field met in the block is bad input."""
    try:
        content = json.loads(decode(file.raw, file.name))
        if not isinstance(content, dict) or content.get("kind") != kind:
            raise InputError(f"this is not a saved {kind} file", file.name)
        check_format(content.get("format"), newest, kind, file.name)
        yield content
    except InputError as error:
        raise InputError(error.cause, error.source or file.name, error.place) from None
    except json.JSONDecodeError as error:
        raise InputError(f"the JSON is damaged: {error.msg}", file.name, f"line {error.lineno}") from None
    except KeyError as error:
        raise InputError(f"the {kind} file lacks {error}", file.name) from None
    except (TypeError, ValueError, OverflowError, RecursionError, AttributeError):
        raise InputError(f"the {kind} file holds a value of the wrong kind", file.name) from None


def enrolments_json(reading: Reading) -> str:
    if reading.exam_file is not None:
        whole = {"name": reading.name, "itc2007": reading.exam_file.text}
        return json.dumps({"kind": "enrolments", "format": 3, **whole})
    enrolments = reading.enrolments
    content = {
        "kind": "enrolments",
        "format": 2 if reading.titles else 1,
        "name": reading.name,
        "periods": reading.periods,
        "exams": enrolments.exams,
        "students": enrolments.students,
        "loads": np.diff(enrolments.offsets).tolist(),
        "taken": enrolments.taken.tolist(),
        **({"titles": dict(reading.titles)} if reading.titles else {}),
    }
    return json.dumps(content, separators=(",", ":"))


def read_enrolments_json(file: File) -> Reading:
    with opened_json(file, "enrolments", FORMAT) as content:
        if "itc2007" in content:
            return Reading.of_exam_file(read_exam_file(content["itc2007"], file.name, str(content["name"])))
        students, exams = ([str(name) for name in content[key]] for key in ("students", "exams"))
        if sum(content["loads"]) != len(content["taken"]) or min(content["loads"]) < 0:
            raise InputError("the loads do not add up to the enrolments")
        student = np.repeat(np.arange(len(students)), content["loads"])
        enrolments = enrol(student, np.array(content["taken"], np.int64), students, exams, file.name, [])
        periods = None if content["periods"] is None else int(content["periods"])
        titles = {exam: str(title) for exam, title in content.get("titles", {}).items()}
        return Reading(str(content["name"]), enrolments, periods, titles=titles)
