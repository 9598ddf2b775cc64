"""A scenario's trains, from trips on the line."""

from collections import Counter
from collections.abc import Callable, Iterator

from rich.cells import cell_len, set_cell_size

from railsim.core.words import counted
from railsim.importing.account import Account
from railsim.importing.inference.leeway import Leeway, departure, least_stay
from railsim.importing.trips import LONGEST_ID, Trip, clean_name, unique
from railsim.railway.clock import running_clock
from railsim.railway.line import Hop
from railsim.railway.trains import Stop, Train, with_times

_ORIGIN_WIDTH = 6
_LONG_WAIT = 300  # seconds
StopCosts = Callable[[Hop], tuple[int, int]]  # what a stop before a section adds to it, and a stop after it


def of_this_day(trips: list[Trip], account: Account) -> Iterator[Trip]:
    """Without the earlier days' trips that end before this day's first one leaves."""
    begins = min((trip.depart for trip in trips if not trip.earlier), default=0)
    for trip in trips:
        if trip.earlier and trip.arrive < begins:
            account.leave_out("night train/trains that ends/end before this day's first", trip.id, trip=trip.identity)
        else:
            yield trip


def named(trips: list[Trip], account: Account) -> list[Trip]:
    """With distinct ids. A name that tells no train from another, such as a line's, gives way to the source's key.

    One that is too long to print gives way to the train's origin and time.
    """
    count, taken = Counter(name for name, _ in {(trip.id, trip.key) for trip in trips}), set[str]()
    useless = 2 * len(count) <= count.total()

    def name(trip: Trip) -> str:
        shared = count[trip.id] > (3 if any(map(str.isdigit, trip.id)) else 1)
        return (clean_name(trip.key) if useless or shared else "") or trip.id

    names = [name(trip) for trip in trips]
    long = [n for n, own in enumerate(names) if cell_len(own.partition(" (")[0]) > LONGEST_ID]
    if long:
        cause = f"{counted(len(long), 'id/ids is/are')} too long to print, such as {names[long[0]]}"
        account.warn(f"{cause}. Such a train is named by its origin and time.")
    for n in long:
        origin = set_cell_size(trips[n].stations[0], _ORIGIN_WIDTH).strip()
        names[n] = f"{origin} {running_clock(trips[n].depart // 60 * 60)}"
    return [trip._replace(id=unique(own, taken)) for trip, own in zip(trips, names, strict=True)]


def train_of(trip: Trip, leeway: Leeway, costs: StopCosts) -> Train:
    """With the published times, and with shorter running times where its leeway has used them."""
    first, last = trip.calls[0], trip.calls[-1]
    run, stay = tuple(map(min, leeway.run, leeway.published_run)), last.goes - last.comes
    timed = Stop(first.station, depart=first.depart), *_on_the_way(trip, leeway, run), Stop(last.station, stay)
    stops = tuple(_with_use(stop, trip, call) for call, stop in enumerate(timed))
    train = Train(trip.id, stops, run, last.arrive, category=trip.category, color=trip.color, day=trip.day)
    return _with_costs(train, costs, leeway, (first.passes, last.passes))


def _with_use(stop: Stop, trip: Trip, call: int) -> Stop:
    """Return the stop with what the source says for passengers. Where it only passes, none get on or off.

    At the two ends it goes without saying that they only get on, or only off.
    """
    own = trip.calls[call]
    is_public = own.public and not own.passes
    if call == 0:
        return stop._replace(public=is_public and not own.set_down_only)
    if call + 1 == len(trip.calls):
        is_public = is_public and not own.pick_up_only
        return stop._replace(public=is_public, request=is_public and own.request)
    reverses = trip.calls[call - 1].station == trip.calls[call + 1].station
    if not reverses and (stop.passes or not (stop.timed or stop.listed)):
        return stop
    if not is_public:
        return stop._replace(public=False)
    return stop._replace(request=own.request, set_down_only=own.set_down_only, pick_up_only=own.pick_up_only)


def _on_the_way(trip: Trip, leeway: Leeway, run: tuple[int, ...]) -> Iterator[Stop]:
    """A long wait where the source has no time gets one. Without it, the train would run far ahead of its times."""
    alone = trip.depart
    for n, call in enumerate(trip.calls[1:-1], 1):
        alone, leaves = alone + run[n - 1], leeway.times[departure(n)]
        if call.binds:
            arrive = None if call.arrive == call.depart else call.arrive
            stop = Stop(call.station, least_stay(call), call.depart, arrive, call.passes)
        elif leaves > alone + _LONG_WAIT:
            stop = Stop(call.station, depart=leaves, passes=call.passes and not leeway.stands(n))
        else:
            stop = Stop(call.station, listed=not call.passes)
        alone = max(alone + stop.dwell, stop.not_before)
        yield stop


def _with_costs(train: Train, costs: StopCosts, leeway: Leeway, passes_its_ends: tuple[bool, bool]) -> Train:
    """Published times include what stops cost, those for a meet too. That comes out of each run: at most two thirds."""
    accelerate, brake = (list(times) for times in zip(*map(costs, train.hops), strict=True))
    if passes_its_ends[0]:
        accelerate[0] = 0
    if passes_its_ends[1]:
        brake[-1] = 0
    stands = [planned or leeway.stands(call) for call, planned in enumerate(train.stands)]

    def paid(n: int) -> int:
        return (accelerate[n] if stands[n] else 0) + (brake[n] if stands[n + 1] else 0)

    for n, time in enumerate(train.run):
        if 3 * (whole := paid(n)) > 2 * time:
            accelerate[n], brake[n] = (2 * time * cost // (3 * whole) for cost in (accelerate[n], brake[n]))
    run = [time - paid(n) for n, time in enumerate(train.run)]
    return with_times(train, train.stops, run, accelerate, brake)
