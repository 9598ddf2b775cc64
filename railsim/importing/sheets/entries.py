"""A time as people type it: `10:00½`, `10.00`, `10 00`, `10h00`, `1000`, `(10:00)`, `10:00 pm` or `10:00s`."""

import re
from collections import Counter
from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from railsim.formats.common.cells import is_hhmm

AM, PM = "am", "pm"
_HALVES = {"am": AM, "mrn": AM, "morn": AM, "midnight": AM, "pm": PM, "aft": PM, "noon": PM}
_SIGNS = r"*†‡§¶#+•°¹²³"
_MARK = rf"(?:[^\W\d_¼½¾]|[{_SIGNS}])"
_DAY = r"(?:\d{4}-\d\d-\d\d[ T]|[Dd]ay ?\d+ )"
_AFTER = rf"(?P<share>\s?[¼½¾])?\)?\s*(?P<half>(?i:[ap]\.?\s?m\b\.?|noon))?\s*[(\[]?(?P<marks>{_MARK}{{0,4}})[)\].]?"
_SEPARATED = re.compile(
    rf"\(?(?P<day>{_DAY})?(?:(?P<before>{_MARK}{{1,3}})\.?\s?(?=\d+[:.]))?"
    rf"(?P<hours>\d{{1,3}})(?P<between>\s?h\s?|[:：.,/]|\s+|\s?{_MARK}\s?)(?P<minutes>\d\d?)"
    rf"(?P<seconds>[:.]\d\d(?:[.,]0+)?)?{_AFTER}"
)
_DIGITS = re.compile(rf"\(?(?P<digits>\d{{1,4}}){_AFTER}")
_SHARE_OF_A_DAY = re.compile(r"[0-2][.,]\d{3,}")
_WITH_THOUSANDS = re.compile(r"[12][.,'\s]\d{3}")  # 1019, formatted as a number
_BETWEEN_TWO = re.compile(r"\s*[/–-]\s*|\s+")
_COLON_WEIGHT = 3  # other numbers, such as distances, often look like times, but never have a colon


class Spelling(Enum):
    """What parts the hours from the minutes."""

    COLON = auto()  # or anything else that can only be a time
    POINT = auto()
    SPACE = auto()
    NOTHING = auto()
    SHARE = auto()  # a spreadsheet's time that has lost its format


class Entry(NamedTuple):
    """One time."""

    time: str  # with a colon, or as a share of the day
    spelling: Spelling
    half: str = ""  # AM or PM
    marks: str = ""  # the letters and signs beside it
    passes: bool = False
    is_short: bool = False  # it has lost a zero, as `8.1` has, and is a time only among others of its spelling


def half_of(text: str) -> str:
    """Return AM or PM, if the text says only that."""
    return _HALVES.get(re.sub(r"[.\s]", "", text.lower()), "")


@lru_cache(maxsize=16384)
def entries_in(text: str, usual: Spelling) -> tuple[Entry, ...]:
    """Return the time in a cell, or its arrival and departure. `usual` is the spelling of the table's times."""
    if len(text) > 60:
        return ()
    if (entry := _entry(text, usual)) and (not entry.is_short or entry.spelling is usual):
        return (entry,)
    for gap in _BETWEEN_TWO.finditer(text):
        first, second = _entry(text[: gap.start()], usual), _entry(text[gap.end() :], usual)
        if first and second and not first.is_short and not second.is_short:
            return first, second
    return ()


def is_time(text: str, usual: Spelling) -> bool:
    """Is the cell a time in its own right, and not merely if it stands among times?"""
    return any(entry.spelling in (usual, Spelling.COLON) for entry in entries_in(text, usual))


def usual_spelling(texts: Iterable[str]) -> Spelling:
    """Return the way in which most of the times among some cells are written."""
    count = Counter({Spelling.COLON: 0})
    for text in texts:
        for entry in entries_in(text, Spelling.COLON) or entries_in(text, Spelling.POINT):
            if not text.isdigit() or not entry.is_short:
                count[entry.spelling] += _COLON_WEIGHT if entry.spelling is Spelling.COLON else 1
    return count.most_common(1)[0][0]


def _entry(text: str, usual: Spelling) -> Entry | None:
    if usual is Spelling.NOTHING and _WITH_THOUSANDS.fullmatch(text):
        text = text[0] + text[2:]
    text = re.sub(r"^(\d{3,4})[.,]00?$", r"\1", text)
    if _SHARE_OF_A_DAY.fullmatch(text) or (usual is Spelling.SHARE and re.fullmatch(r"[01][.,]\d+", text)):
        return Entry(text.ljust(len("0.500"), "0"), Spelling.SHARE)
    if found := _SEPARATED.fullmatch(text):
        entry = _separated(found)
    elif found := _DIGITS.fullmatch(text):
        entry = _unseparated(found["digits"], bool(found["half"]), usual)
    if not found or not entry:
        return None
    marks = entry.marks + found["marks"]
    return entry._replace(
        time=entry.time + (found["share"] or "").strip(),
        half=half_of(found["half"] or ""),
        marks=re.sub(r"(?i)^(arr|dep|pass|h)$", "", marks),
        passes=entry.passes or text.startswith("(") or marks.lower() == "pass",
    )


def _separated(found: re.Match[str]) -> Entry | None:
    between, minutes = found["between"].strip(), found["minutes"]
    marks, is_short = found["before"] or "", len(minutes) == 1
    if between in (":", "：", "h"):
        if is_short:
            return None
        spelling = Spelling.COLON
    elif between in (".", ","):
        spelling, minutes = Spelling.POINT, minutes.ljust(2, "0")
    else:
        spelling, minutes = Spelling.SPACE, minutes.zfill(2)
        marks += between.strip("/H")
    seconds = f":{found['seconds'][1:3]}" if found["seconds"] else ""
    time = f"{found['day'] or ''}{found['hours']}:{minutes}{seconds}"
    return Entry(time, spelling, marks=marks, passes=between == "/", is_short=is_short)


def _unseparated(digits: str, has_half: bool, usual: Spelling) -> Entry | None:
    if len(digits) > 2:
        is_meant = is_hhmm(digits) or usual is Spelling.NOTHING
        return Entry(f"{digits[:-2]}:{digits[-2:]}", Spelling.NOTHING) if is_meant else None
    if has_half:
        return Entry(f"{digits}:00", Spelling.COLON)
    if usual is Spelling.POINT:
        return Entry(f"{digits}:00", Spelling.POINT, is_short=True)
    return Entry(f"0:{digits:0>2}", Spelling.NOTHING, is_short=True)
