"""At which minutes should trains run? Chooses the times that are written as ranges. Exits with 1 if none do.

With --build --cheapest, it finds the cheapest works with which the service can run.
"""
