"""Amending a published timetable with as few moves as possible. Nothing here is compiled."""
