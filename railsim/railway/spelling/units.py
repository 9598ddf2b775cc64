"""Lengths and speeds with their units. Each function raises InputError with the cause."""

import re

from railsim.core.errors import InputError
from railsim.core.words import shown
from railsim.railway.clock import MILE
from railsim.railway.spelling import values

_METRES = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), 1000.0),
    **dict.fromkeys(("mi", "mile", "miles"), MILE),
    **dict.fromkeys(("ch", "chain", "chains"), MILE / 80),
    **dict.fromkeys(("yd", "yds", "yard", "yards"), MILE / 1760),
    **dict.fromkeys(("ft", "foot", "feet"), MILE / 5280),
}
_KMH = {**dict.fromkeys(("km/h", "kmh", "kph", "km/hr"), 1.0), "mph": MILE / 1000, "mi/h": MILE / 1000, "m/s": 3.6}
_WITH_UNIT = re.compile(r"(.*?[0-9.,])\s*([a-z/]+)\.?")
_MILES_AND_CHAINS = re.compile(r"([0-9]{1,5})\s*(?:m|mi|miles?)\s*([0-9]{1,2}(?:\.[0-9]+)?)\s*(?:ch|chains?)")


def measure(text: str, unit: str, least: float) -> float:
    """In `unit`, which is km/h, m, km or miles. That is also the unit of a bare number."""
    plain, table = values.decimal(text).strip().lower(), _KMH if unit in _KMH else _METRES
    if table is _METRES and (both := _MILES_AND_CHAINS.fullmatch(plain)):
        plain = f"{80 * int(both[1]) + float(both[2])} ch"
    number, given = match.groups() if (match := _WITH_UNIT.fullmatch(plain)) else (plain, unit)
    if given not in table:
        known = "km/h, mph or m/s" if table is _KMH else "m, km, mi, ch, yd or ft"
        raise InputError(f"{shown(text)} has an unknown unit: write {known}.")
    if (given, unit) == ("m", "miles"):
        raise InputError(f"{shown(text)} is ambiguous: write mi for miles, or give metres under `km`.")
    value = values.amount(number, "km" if table[given] >= 1000 else "")
    value = value if table[given] == table[unit] else round(value * table[given] / table[unit], 6)
    if not least <= value <= 100_000:
        raise InputError(f"{shown(text)} must be from {least:g} to 100000 {unit}.")
    return value


def miles_as_km(text: str, least: float) -> float:
    """To the metre."""
    return round(measure(text, "miles", least) * MILE / 1000, 3)
