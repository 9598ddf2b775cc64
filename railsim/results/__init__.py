"""What is read off a timetable: runs, checks, stress tests, meets and verdicts."""
