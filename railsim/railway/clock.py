"""Seconds and kilometres as people read them."""

from typing import NamedTuple

DAY = 86400
WEEK = 7 * DAY
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MILE = 1609.344  # metres


class Notation(NamedTuple):
    """How a scenario's file writes days and distances. Whatever people read of its results does the same."""

    first_day: int | None = None  # the weekday of day 1, with 0 for Monday, if the file has weekdays
    miles: bool = False
    period: int | None = None  # the days after which the timetable repeats, if the file says so

    def day_name(self, seconds: float) -> str:
        """The day that a time falls on: `Tue`; or `day 2`, without weekdays and after the first week."""
        day = round(seconds) // DAY
        return f"day {day + 1}" if self.first_day is None or day >= 7 else WEEKDAYS[(self.first_day + day) % 7][:3]

    def names_the_day(self, seconds: float) -> bool:
        """Is this time written with its day? The first day needs no number."""
        return self.first_day is not None or round(seconds) >= DAY

    def clock(self, seconds: float) -> str:
        """`08:05`, or `08:05:30` where seconds matter, after the day if that is named."""
        time_of_day = running_clock(round(seconds) % DAY)
        return f"{self.day_name(seconds)} {time_of_day}" if self.names_the_day(seconds) else time_of_day

    @property
    def unit(self) -> str:
        """Of distance."""
        return "miles" if self.miles else "km"

    def distance(self, km: float) -> float:
        """In its unit. Miles are to the hundredth, since they were read to the metre."""
        return round(km * 1000 / MILE, 2) if self.miles else km

    def speed(self, kmh: float) -> str:
        """`40 km/h`, or `25 mph`."""
        return f"{kmh * 1000 / MILE:.3g} mph" if self.miles else f"{kmh:.4g} km/h"

    def position(self, km: float) -> str:
        """`km 12.4`, or `mile 7.7`."""
        return f"{'mile' if self.miles else 'km'} {self.distance(km):g}"


def clock(seconds: float) -> str:
    """`08:05`, or `08:05:30` where seconds matter. After the first day, `day 2 08:05`."""
    return Notation().clock(seconds)


def rounded(seconds: int, step: int = 30) -> int:
    """To the nearest multiple of the step, as timetables and diagrams print times."""
    return (seconds + step // 2) // step * step


def running_clock(seconds: float, full: bool = False) -> str:
    """For files that programs read: hours run on past 24. With `full`, seconds are always written."""
    minutes, second = divmod(round(seconds), 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{second:02}" if second or full else text


def span(seconds: float) -> str:
    """A duration as a scenario file writes it: `45s`, `4m`, `1h30m`. `1h0m30s` is not mistaken for that last one."""
    all_minutes, second = divmod(round(seconds), 60)
    hours, minutes = divmod(all_minutes, 60)
    if hours and second:
        return f"{hours}h{minutes}m{second}s"
    parts = zip((hours, minutes, second), "hms", strict=True)
    return "".join(f"{amount}{unit}" for amount, unit in parts if amount) or "0"


def signed_span(seconds: float) -> str:
    """A duration that may be below 0."""
    return f"−{span(-seconds)}" if round(seconds) < 0 else span(seconds)
