"""Numbers, times, days and lengths as people type them."""
