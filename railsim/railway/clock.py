"""Seconds as people read them."""

DAY = 86400


def clock(seconds: float, full: bool = False) -> str:
    """`08:05`, or `08:05:30` where seconds matter or `full` is set. Hours run on past 24."""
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
