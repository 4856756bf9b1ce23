"""Enrolments, calendars and timetables in files; the benchmark catalogue, the samples and the generator."""

from data.calendar_file import calendar_toml, load_calendar, read_calendar, save_calendar
from data.calendars import Calendar
from data.catalogue import benchmarks
from data.download import fetch, import_benchmarks
from data.generator import generate
from data.instances import Instance, load_instance, make_instance, published, samples
from data.options import AmbiguousInput, ReadOptions
from data.reading import preview, read_enrolments
from data.timetable_reading import load_timetable, read_timetable
from data.timetable_writing import save_timetable, write_timetable

__all__ = [
    "AmbiguousInput",
    "Calendar",
    "Instance",
    "ReadOptions",
    "benchmarks",
    "calendar_toml",
    "fetch",
    "generate",
    "import_benchmarks",
    "load_calendar",
    "load_instance",
    "load_timetable",
    "make_instance",
    "preview",
    "published",
    "read_calendar",
    "read_enrolments",
    "read_timetable",
    "samples",
    "save_calendar",
    "save_timetable",
    "write_timetable",
]
