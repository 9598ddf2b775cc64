"""Random delays in words."""

from collections.abc import Callable
from pathlib import Path

from railsim.railway.clock import running_clock, span
from railsim.railway.delays import Distribution
from railsim.railway.spec.entry import NamedFile
from railsim.railway.spec.model import DelaySpec


def delays_in_words(rule: DelaySpec, duration: Callable[[float], str] = span) -> str:
    """Return such as `freight: 10m on average at the origin`. `duration` words a number of seconds."""
    places = (
        (f"on starting from {rule.at}" if rule.at else "at the origin", rule.departure),
        ("from {} to {}".format(*rule.between) if rule.between else "on each section", rule.run),
        (f"on stopping at {rule.at}" if rule.at else "at each stop", rule.dwell),
    )
    parts = [f"{delay_in_words(delay, duration)} {place}" for place, delay in places if delay]
    chance = "" if rule.share is None else f", with a chance of {100 * rule.share:g} %"
    trains = rule.train or rule.category or "All trains"
    if not parts and (rule.at or rule.between):
        trains += f" at {rule.at}" if rule.at else f" {places[1][0]}"
    if rule.during:
        trains += f", {' – '.join(map(running_clock, rule.during))}"
    return f"{trains}: {', '.join(parts) or 'as the others'}{chance}"


def delay_in_words(delay: Distribution | NamedFile, duration: Callable[[float], str] = span) -> str:
    """Return how large a random delay is."""
    if isinstance(delay, NamedFile):
        return f"as observed in {delay.name}"
    if delay.file:
        return f"as observed in {Path(delay.file).name}"
    amounts = [duration(seconds) for seconds in delay.values]
    if delay.shape == "uniform":
        return " to ".join(amounts)
    return amounts[0] if delay.shape == "fixed" else f"{amounts[0]} on average"
