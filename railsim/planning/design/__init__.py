"""Choosing the times of a timetable in which every train of a repeat has the same minutes. See `model.py` first."""
