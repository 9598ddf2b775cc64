"""What a user should know of a fit, in sentences."""

import numpy as np

from railsim.railway.clock import span
from railsim.report.summary import percent
from railsim.results.punctuality import StopPunctuality
from railsim.studies.calibrate.model import Model
from railsim.studies.calibrate.terms import Terms

_POOR_STATION = 60  # seconds of mean lateness
_POOR_PUNCTUALITY = 0.03
_MUCH = 0.25  # a change of all delays together


def on_destinations(observed: StopPunctuality, fitted: StopPunctuality) -> list[str]:
    """Give the punctuality by which `stress` and `variants` lead. It is not fitted, so it can be further off."""
    real, model = observed.share_at_destinations, fitted.share_at_destinations
    if real is None or model is None:
        return []
    said = f"At the trains' destinations alone, {percent(model)} are punctual in the model, against {percent(real)}."
    if abs(model - real) > _POOR_PUNCTUALITY:
        said += " So trust the differences between variants more than their levels."
    return [said]


def on_misses(observed: StopPunctuality, fitted: StopPunctuality, is_plausible: bool) -> list[str]:
    """Say where the model is furthest off. It `is_plausible` if chance, rounding and gaps can explain that."""
    model = {each["name"]: each["mean_lateness"] for each in fitted.stations}
    misses = {each["name"]: abs(each["mean_lateness"] - model.get(each["name"], 0)) for each in observed.stations}
    if not misses:
        return []
    worst = max(misses, key=misses.__getitem__)
    said = [f"It is furthest from the mean lateness at {worst}, by {span(misses[worst])}."]
    if misses[worst] <= _POOR_STATION and abs((fitted.share or 0) - (observed.share or 0)) <= _POOR_PUNCTUALITY:
        return said
    if is_plausible:
        return [*said, "Chance and the records explain the differences: times rounded to minutes look more punctual."]
    return [*said, "That is a poor fit, so trust its stress tests less."]


def on_levelling(measured: Model, levelled: Model, terms: Terms) -> list[str]:
    """Say so if the delays had to be changed much, to give the observed lateness."""
    trains = np.bincount(terms.of_event, minlength=len(terms.all))
    before, after = measured.means @ trains, levelled.means @ trains
    if abs(after - before) <= _MUCH * before:
        return []
    change, passes_on = ("shorter", "more") if after < before else ("longer", "less")
    delays = f"The delays are {100 * abs(after / before - 1):.0f} % {change} in all than those that were measured"
    return [f"{delays}, since the file passes on {passes_on} delay than the real line does."]
