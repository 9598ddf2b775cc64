"""Putting a timetable on a line that the user has described."""
