"""Counts and lists of names, as messages and reports word them."""

from collections.abc import Iterable


def counted(count: int, words: str) -> str:
    """`3 trips that are late`. `words` has its singular and plural endings as in `trip/trips that is/are late`."""
    return " ".join([str(count), *(word.split("/")[-1 if count != 1 else 0] for word in words.split())])


def listed(names: Iterable[str], most: int | None = None) -> str:
    """`A, B and C`. Beyond the `most` names, the rest are counted: `A, B and 7 more`."""
    found = list(names)
    if most is not None and len(found) > most:
        found[most:] = [f"{len(found) - most} more"]
    return " and ".join(filter(None, (", ".join(found[:-1]), *found[-1:])))
