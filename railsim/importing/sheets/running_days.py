"""Notes of the days on which a train runs, such as `SX`, `Mon-Fri` and `Sundays only`."""

import re
from functools import lru_cache
from typing import NamedTuple

from railsim.core.errors import InputError
from railsim.railway.spelling.days import days_of

EVERY_DAY = frozenset(range(7))  # 0 is Monday
SATURDAY, SUNDAY = 5, 6
_LETTERS = {"M": 0, "Th": 3, "T": 1, "W": 2, "F": 4, "Su": SUNDAY, "S": SATURDAY}
_LETTER = "|".join(_LETTERS)
_CODE = re.compile(rf"((?:{_LETTER})+)([OX])")
_SHORT = {"Mo": "mon", "Tu": "tue", "We": "wed", "Th": "thu", "Fr": "fri", "Sa": "sat", "Su": "sun", "So": "sun"}
_EXCEPT = re.compile(r"^(daily )?(not( on)?|except|ex\.?) | excepted$")
_HOLIDAYS = re.compile(r"\s*(and|&|,|\+|/)\s*((public|bank) )?holidays?$")
_NO_HEADING = re.compile(
    r"^\W|^\w{1,3}\s*[=:]|^(?!Up\b)\w{1,2}\s|\b(on|no|not|from|until|runs?|only|except\w*)\b", re.I
)


class DayNote(NamedTuple):
    """What a note says."""

    text: str
    days: frozenset[int]
    is_footnote: bool = False  # it is about one train, as `SO` is, and never heads several
    is_weekdays: bool = False  # older timetables count Saturday among those
    beside: str = ""  # other footnotes that stand with it, as the D in `SO D`


@lru_cache(maxsize=4096)
def day_note(text: str, digits: bool = False) -> DayNote | None:
    """Return what the text says, if it is such a note. With `digits`, `12345` and `1111100` are Monday to Friday."""
    plain = text.strip("()[]. ")
    if not plain or len(plain) > 60:
        return None
    plain = plain.upper() if plain in ("so", "sx", "Sx") else plain
    if code := _CODE.fullmatch(plain):
        days = frozenset(_LETTERS[letter] for letter in re.findall(_LETTER, code[1]))
        return DayNote(plain, days if code[2] == "O" else EVERY_DAY - days - {SUNDAY}, is_footnote=True)
    if any(map(str.isdigit, plain)):
        return _numbered(plain) if digits else None
    if note := _among_footnotes(plain):
        return note
    words = re.sub(r"\b[A-Z][a-z]\b", lambda word: _SHORT.get(word[0], word[0]), plain)
    words = re.sub(r"^m[-–]f$", "mon-fri", _HOLIDAYS.sub("", " ".join(words.lower().split())))
    words, excepted = _EXCEPT.subn("", words)
    words, only = re.subn(r" only$", "", words)
    words = re.sub(r"week[ -]?days?", "weekdays", re.sub(r"(day|sat|sun|mon|wed|fri)s\b", r"\1", words))
    words = re.sub(r"weekend\b", "weekends", re.sub(r"[/+]", ",", words))
    try:
        days = frozenset(day.number for day in days_of(words, 0))
    except InputError:
        return None
    if excepted:
        return DayNote(plain, EVERY_DAY - days, is_footnote=True)
    return DayNote(plain, days, is_footnote=bool(only), is_weekdays=words == "weekdays")


def _among_footnotes(text: str) -> DayNote | None:
    """Read a code such as `SO` that stands with signs or single letters."""
    parts = re.findall(r"[^\W_]+|[^\w\s,;/.()]", text)
    codes = [part for part in parts if _CODE.fullmatch(part)]
    others = [part for part in parts if part not in codes]
    if len(codes) != 1 or not others or any(len(part) > 1 for part in others):
        return None
    note = day_note(codes[0])
    return note and note._replace(beside=" ".join(others))


def _numbered(text: str) -> DayNote | None:
    if re.fullmatch("[01]{7}", text):
        return DayNote(text, frozenset(day for day in EVERY_DAY if text[day] == "1"), is_footnote=True)
    if not re.fullmatch(r"[1-7][1-7, -]*", text):
        return None
    spans = re.findall(r"(\d)(?:-(\d))?", text)
    days = frozenset(day for first, last in spans for day in range(int(first) - 1, int(last or first)))
    return DayNote(text, days, is_footnote=True)


def days_in_title(title: str) -> DayNote | None:
    """Return the days that a title ends with or has as a part, as `Down - Sundays` does. A footnote is no title."""
    if whole := day_note(title):
        return whole
    if _NO_HEADING.search(title):
        return None
    for part in re.split(r"\s[-–—]\s|[,:(_]", title[:200])[::-1]:
        words = re.sub(r"(?i)\b(up|down|trains|services?|timetable)\b", "", part).split()
        for start in range(len(words)):
            if note := day_note(" ".join(words[start:])):
                return note
    return None
