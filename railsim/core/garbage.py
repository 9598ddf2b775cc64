"""Keeping Python's collector of garbage from looking through objects that all live on."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collection() -> Iterator[None]:
    """Reading makes many objects that all live on, and looking among them for garbage would double its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def collecting_later() -> Iterator[None]:
    """Leave what is made in this block to the next `gc.collect()`, or to the end of the process.

    Otherwise Python would look through the new objects as soon as it may. Freezing and thawing them makes them old.
    That is not done where others are frozen for good, since it would thaw those too.
    """
    with without_collection():
        try:
            yield
        finally:
            if not gc.get_freeze_count():
                gc.freeze()
                gc.unfreeze()
