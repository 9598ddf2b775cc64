"""What a timetable does not say about its line, worked out from its trains."""
