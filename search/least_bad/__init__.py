"""The least bad timetable, for a problem that has no feasible one."""
