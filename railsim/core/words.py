"""Names and counts, as files spell them and as messages word them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence


def counted(count: int, words: str) -> str:
    """`3 trips that are late`. `words` has its singular and plural endings as in `trip/trips that is/are late`."""
    return " ".join([str(count), *(word.split("/")[-1 if count != 1 else 0] for word in words.split())])


def from_to(first: str, last: str) -> str:
    """`A–B`, or `A to A–B loop` where a name has a dash of its own."""
    return f"{first} to {last}" if "–" in first + last else f"{first}–{last}"


def listed(names: Iterable[str], most: int | None = None) -> str:
    """`A, B and C`. Beyond the `most` names, the rest are counted: `A, B and 7 more`."""
    found = list(names)
    if most is not None and len(found) > most:
        found[most:] = [f"{len(found) - most} more"]
    return " and ".join(filter(None, (", ".join(found[:-1]), *found[-1:])))


def names_in(text: str, known: Sequence[str]) -> list[str]:
    """The names in `A,B`. A name may itself have commas."""
    parts, names = text.split(","), []
    while parts:
        joined = [",".join(parts[:count]).strip() for count in range(1, len(parts) + 1)]
        count = max((n for n, name in enumerate(joined, 1) if name in known), default=1)
        names.append(joined[count - 1])
        del parts[:count]
    return names


def shown(text: str) -> str:
    """Text fit to quote in a message."""
    return '"' + "".join(c if printable(c) else "?" for c in text[:60]) + ('…"' if len(text) > 60 else '"')


def tidy(text: str) -> str:
    """A name without stray spaces, and with its accents in one form."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").replace("\u200b", "")).strip()


def printable(text: str) -> bool:
    """Joiners count, since Persian names and emoji need them. So does the full-width space of Chinese and Japanese."""
    return re.sub("[\u200c\u200d\u3000]", "", text).isprintable()


def key_of(text: str) -> str:
    """A key or header, in any letter case and spacing."""
    return re.sub(r"[\s_-]+", "_", tidy(text).lower())
