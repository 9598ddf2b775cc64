"""A train is stuck: what now? Plans the rest of the day again after a disruption. Without --plan, it plans first."""
