"""`core/borrow.py`, under the name by which the search imports it."""

from railsim.core.borrow import Records, borrow, record

__all__ = ["Records", "borrow", "record"]
