"""A scenario's trains, from trips on the line."""

from collections import Counter
from collections.abc import Callable, Iterator

from railsim.importing.account import Account
from railsim.importing.inference.leeway import Leeway, least_stay
from railsim.importing.trips import Timing, Trip, clean_name, unique
from railsim.railway.scenario import Hop, Stop, Train, with_times

StopCosts = Callable[[Hop], tuple[int, int]]  # what a stop before a section adds to it, and a stop after it


def of_this_day(trips: list[Trip], account: Account) -> Iterator[Trip]:
    begins = min((trip.depart for trip in trips if not trip.earlier), default=0)
    for trip in trips:
        if trip.earlier and trip.arrive < begins:
            account.leave_out("night train/trains that ends/end before this day's first", trip.id)
        else:
            yield trip


def named(trips: list[Trip]) -> list[Trip]:
    """With distinct ids. A name that tells no train from another, such as a line's, gives way to the source's key."""
    count, taken = Counter(name for name, _ in {(trip.id, trip.key) for trip in trips}), set[str]()
    useless = 2 * len(count) <= count.total()

    def name(trip: Trip) -> str:
        shared = count[trip.id] > (3 if any(map(str.isdigit, trip.id)) else 1)
        return (clean_name(trip.key) if useless or shared else "") or trip.id

    return [trip._replace(id=unique(name(trip), taken)) for trip in trips]


def train_of(trip: Trip, leeway: Leeway, costs: StopCosts) -> Train:
    first, *calls, last = trip.calls
    stay = (last.depart or 0) - (last.arrive or 0)
    stops = Stop(first.station, depart=first.depart), *map(_stop, calls), Stop(last.station, stay)
    run = tuple(map(min, leeway.run, leeway.published_run))
    train = Train(trip.id, stops, run, last.arrive, category=trip.category, color=trip.color)
    return _with_costs(train, costs, leeway, (first.passes, last.passes))


def _stop(call: Timing) -> Stop:
    if not call.binds:
        return Stop(call.station, listed=not call.passes)
    arrive = None if call.arrive == call.depart else call.arrive
    return Stop(call.station, least_stay(call), call.depart, arrive, call.passes)


def _with_costs(train: Train, costs: StopCosts, leeway: Leeway, passes_its_ends: tuple[bool, bool]) -> Train:
    """Published times include what stops cost, those for a meet too. That comes out of each run: at most two thirds."""
    accelerate, brake = (list(times) for times in zip(*map(costs, train.hops), strict=True))
    accelerate[0], brake[-1] = accelerate[0] * (not passes_its_ends[0]), brake[-1] * (not passes_its_ends[1])
    stands = [planned or leeway.stands(call) for call, planned in enumerate(train.stands)]
    run = []
    for n, time in enumerate(train.run):
        if 3 * (paid := accelerate[n] * stands[n] + brake[n] * stands[n + 1]) > 2 * time:
            accelerate[n], brake[n] = (2 * time * cost // (3 * paid) for cost in (accelerate[n], brake[n]))
        run.append(time - accelerate[n] * stands[n] - brake[n] * stands[n + 1])
    return with_times(train, train.stops, run, accelerate, brake)
