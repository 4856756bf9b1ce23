"""Timetables in files, and what one means for periods and students."""
