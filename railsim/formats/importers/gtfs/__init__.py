"""GTFS feeds (gtfs.org)."""
