"""The default target: a search for a timetable, on an instance or a resample of it."""
