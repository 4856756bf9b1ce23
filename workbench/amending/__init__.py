"""A timetable that a person amends: the edits, and what the grid shows of them. It needs no page."""
