"""Spec → Scenario: routes are found, running times computed, repeats expanded, and slow orders applied."""
