"""Enrolments, calendars and timetables in files; the benchmark catalogue, the samples and the generator."""

from data.calendars.calendar import Calendar
from data.calendars.file import calendar_toml, load_calendar, read_calendar, save_calendar
from data.catalogue.download import fetch, import_benchmarks
from data.catalogue.itc2007 import competition_sets
from data.catalogue.toronto import benchmarks
from data.enrolments.generator import generate
from data.enrolments.options import ReadOptions
from data.enrolments.reading import preview, read_enrolments
from data.instances import Instance, load_instance, make_instance, published, samples
from data.tables.questions import AmbiguousInput
from data.timetables.reading import load_timetable, read_timetable
from data.timetables.writing import save_timetable, write_timetable

__all__ = [
    "AmbiguousInput",
    "Calendar",
    "Instance",
    "ReadOptions",
    "benchmarks",
    "calendar_toml",
    "competition_sets",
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
