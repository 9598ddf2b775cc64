"""A line from OpenStreetMap: its stations, loops, double track and speed limits."""

CREDIT = "Map data © OpenStreetMap contributors, under the ODbL: openstreetmap.org/copyright"
