"""How does it stand up to delays? Tests a plan under random ones, and exits with 1 if a run cannot finish.

Without --plan, it plans first.
"""
