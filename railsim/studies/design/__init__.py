"""Designing a timetable from end to end: from a file with ranges to one with times."""
