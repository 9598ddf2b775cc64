"""Editing a scenario as it is written."""
