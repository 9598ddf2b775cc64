"""Writing a run's public times as a GTFS feed."""
