"""What does each variant give? Sets versions of a line side by side, against the first, in a report for a client."""
