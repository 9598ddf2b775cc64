"""Edits: each change of a scenario is one of these values, with a pure function from a Spec to a Spec."""
