"""Least running times and dwells that the trains are seen to beat."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railsim.core.problem import Ints
from railsim.railway.compiling.trains import TrainMaker, with_departures
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.entries import SetKeys
from railsim.railway.edits.finding import IdWithTrain, trains_of
from railsim.railway.edits.moving import as_written_for
from railsim.railway.edits.stops import SetStop
from railsim.railway.spec.model import TrainSpec
from railsim.railway.spec.values import Span
from railsim.results.losses.causes import Losses
from railsim.results.losses.sources import Source, Sources
from railsim.results.observations import resolution_of
from railsim.results.timetable_events import Floats

_STEP = 10  # seconds, of which a cut is a multiple
_BEATEN_SHARE = 0.05  # of the times at a place. Fewer may be wrong records
_FEWEST_BEATEN = 3
_QUICKEST = 0.15  # the share of the times whose mean is taken for the least
_OUTLIER = 120  # seconds above a train's median, from which on a time says no more of its usual one


class Cut(NamedTuple):
    """One least time of an entry's trains gets shorter."""

    entry: int  # its place in the file's list
    step: int  # the event of each of those trains that ends this time, counted from the train's first
    source: Source
    seconds: int


def cuts_of(losses: Losses, sources: Sources) -> list[Cut]:
    """Return the cuts that the times bear out. One counts as beaten only by more than rounding can explain."""
    events = losses.events
    counted = sources.counted(losses, sources.lack_sure_times(losses))
    is_free = counted & ~losses.was_held & (losses.ready <= losses.before + events.least)
    spare = np.where(is_free, losses.primary, np.nan)
    times = np.where(losses.days.is_known, losses.times, np.nan)
    by_source: dict[int, dict[tuple[int, int], Floats]] = defaultdict(dict)
    for place, firsts in _first_events(losses):
        for step in range(1, int(np.diff(events.first)[events.train[firsts[0]]])):
            own = spare[:, np.add(firsts, step)]
            if events.least[firsts[0] + step] and np.isfinite(own).any():
                by_source[int(sources.of_event[firsts[0] + step])][place, step] = own[np.isfinite(own)]
    return sorted(
        Cut(*key, sources.all[source], seconds)
        for source, samples in by_source.items()
        for key, seconds in _cuts_at_one_place(samples, _rounding(times, np.flatnonzero(sources.of_event == source)))
    )


def _rounding(times: Floats, ends: Ints) -> int:
    """Return the seconds by which the times up to some events may be off, since one of their ends is rounded."""
    return max(_STEP, resolution_of(times[:, ends]), resolution_of(times[:, ends - 1]))


def _first_events(losses: Losses) -> Iterator[tuple[int, list[int]]]:
    """Yield each entry's place, with the first event of each of its trains. One with a `start` is left as it is."""
    scenario = losses.events.scenario
    first = dict(zip(scenario.train, losses.events.first.tolist(), strict=False))
    for place, entry in enumerate(with_departures(scenario.spec).trains):
        if not entry.start and (firsts := [first[each.train_id(entry.id)] for each in trains_of(entry)]):
            yield place, firsts


def _cuts_at_one_place(samples: dict[tuple[int, int], Floats], rounding: int) -> Iterator[tuple[tuple[int, int], int]]:
    """Each entry's least time is its usual one, less the amount by which all trains' quickest runs beat theirs."""
    pooled = np.concatenate(list(samples.values()))
    if (pooled <= -rounding).sum() < max(_FEWEST_BEATEN, _BEATEN_SHARE * len(pooled)):
        return
    usual = {key: np.minimum(own, np.median(own) + _OUTLIER).mean() for key, own in samples.items()}
    deviations = np.sort(np.concatenate([own - usual[key] for key, own in samples.items()]))
    quicker = deviations[: 1 + int(_QUICKEST * len(deviations))].mean()
    for key, own in samples.items():
        seconds = _STEP * int(-max(usual[key] + quicker, own.min()) / _STEP)
        if own.min() <= -rounding and seconds > 0:
            yield key, seconds


def edits_of(cuts: list[Cut], losses: Losses) -> list[Edit]:
    """Return the edits that make these cuts. A planned arrival that followed from the old times is written."""
    scenario = losses.events.scenario
    maker = TrainMaker(scenario.spec)
    entries = with_departures(scenario.spec).trains
    by_entry = defaultdict(list)
    for cut in cuts:
        by_entry[cut.entry].append(cut)
    return [edit for place, own in by_entry.items() for edit in _edits(entries[place], own, maker)]


def _edits(entry: TrainSpec, cuts: list[Cut], maker: TrainMaker) -> Iterator[Edit]:
    train = maker.train(entry)
    name = IdWithTrain(entry.id, trains_of(entry)[0].train_id(entry.id))
    if not entry.arrive:
        yield SetKeys("trains", name, {"arrive": as_written_for(entry, train, train.due)})
    run = list(train.run)
    for cut in cuts:
        call = cut.step // 2
        if cut.source.kind == "run":
            run[call] = max(run[call] - cut.seconds, run[call] // 2)
        else:
            yield SetStop(name, call, {"dwell": Span(max(train.stops[call].dwell - cut.seconds, 0))})
    if run != list(train.run):
        yield SetKeys("trains", name, {"run": tuple(run)})
