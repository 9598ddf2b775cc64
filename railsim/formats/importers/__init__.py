"""Scenarios from published timetables."""
