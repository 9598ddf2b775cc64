"""What to do now: the rest of a day, planned again after a disruption."""
