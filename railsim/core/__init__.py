"""Problem, Plan and Timetable: trains that compete for resources. Nothing here knows a station, or touches a file."""
