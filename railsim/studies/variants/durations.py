"""Durations as a client reads them. A file's `5m` would be taken for metres."""

import re

_LONG = 600  # seconds, from which a duration is told in whole minutes
_WRITTEN = re.compile(r"(?<![\w-])(?=\d+[hms])(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s)?(?![\w-])")


def duration(seconds: float) -> str:
    """Return `45 s`, `4 min` or `1 h 30 min`."""
    minutes, second = divmod(round(seconds), 60)
    parts = zip((*divmod(minutes, 60), second), ("h", "min", "s"), strict=True)
    return " ".join(f"{amount} {unit}" for amount, unit in parts if amount) or "0"


def rough(seconds: float) -> int:
    """Return a duration as precisely as a client needs it: a long one in whole minutes."""
    return 60 * int(seconds / 60 + 0.5) if seconds >= _LONG else round(seconds)


def rough_duration(seconds: float) -> str:
    """Return a measured duration in words. All parts of the report round it alike."""
    return duration(rough(seconds))


def spelled_out(text: str) -> str:
    """Return a text that has durations as a file writes them, with those in words."""

    def in_words(match: re.Match[str]) -> str:
        hours, minutes, seconds = map(int, match.groups("0"))
        return duration(3600 * hours + 60 * minutes + seconds)

    return _WRITTEN.sub(in_words, text)
