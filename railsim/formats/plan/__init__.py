"""Plan files: who goes first."""
