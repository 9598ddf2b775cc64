"""Seconds as people read them."""

DAY = 86400


def day_name(seconds: float) -> str:
    """The day that a time falls on, as it is written everywhere: `day 2`."""
    return f"day {round(seconds) // DAY + 1}"


def clock(seconds: float) -> str:
    """`08:05`, or `08:05:30` where seconds matter. After the first day, `day 2 08:05`."""
    time = round(seconds)
    return running_clock(time) if time < DAY else f"{day_name(time)} {running_clock(time % DAY)}"


def running_clock(seconds: float, full: bool = False) -> str:
    """For files that programs read: hours run on past 24. With `full`, seconds are always written."""
    minutes, second = divmod(round(seconds), 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{second:02}" if second or full else text


def span(seconds: float) -> str:
    """A duration as a scenario file writes it: `45s`, `4m`, `1h30m`."""
    minutes, second = divmod(round(seconds), 60)
    parts = zip((*divmod(minutes, 60), second), "hms", strict=True)
    return "".join(f"{amount}{unit}" for amount, unit in parts if amount) or "0"


def signed_span(seconds: float) -> str:
    """A duration that may be below 0."""
    return "−" * (round(seconds) < 0) + span(abs(seconds))
