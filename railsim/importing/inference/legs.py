"""The legs between consecutive calls, with what all the trips that run them agree on."""

from collections import defaultdict
from itertools import pairwise
from statistics import median

import networkx

from railsim.importing.trips import Published
from railsim.railway.line import Hop


def leg_graph(published: Published) -> "networkx.Graph[str]":
    """An edge for each leg, with the number of its `trips`, its median `seconds` and its `length`.

    The length is in km if the graph is `by_km`, and else in seconds. It is `measured` if the source gives it along the
    track. What the source lacks is estimated from the straight line, or from the usual speed.
    """
    kms, times = (defaultdict[Hop, list[float]](list) for _ in range(2))
    graph: networkx.Graph[str] = networkx.Graph()
    for trip in published.trips:
        for a, b in pairwise(trip.calls):
            leg = min(a.station, b.station), max(a.station, b.station)
            graph.add_edge(*leg, trips=graph.get_edge_data(*leg, {"trips": 0})["trips"] + 1)
            kms[leg] += [abs(b.km - a.km)] if a.km is not None and b.km is not None else []
            times[leg] += [b.arrive - a.depart] if a.depart is not None and b.arrive is not None else []
    seconds = {leg: median(own) for leg, own in times.items() if own}
    measured = {leg: median(own) for leg, own in kms.items() if own}
    km = _from_the_map(published, list(kms), measured) | measured
    graph.graph["by_km"] = by_km = 2 * len(km) >= len(kms)
    speed = median([km[leg] / time for leg, time in seconds.items() if time and km.get(leg)] or [1 / 60])
    usual = median(seconds.values() or [60])
    for leg in kms:
        time = seconds.get(leg, km[leg] / speed if leg in km else usual)
        length = km.get(leg, time * speed) if by_km else time
        graph.add_edge(*leg, seconds=time, length=length, measured=by_km and leg in measured)
    return graph


def _from_the_map(published: Published, legs: list[Hop], measured: dict[Hop, float]) -> dict[Hop, float]:
    """Straight lines, lengthened by as much as the measured legs usually wind."""
    straight = {leg: km for leg in legs if published.on_a_map and (km := published.apart(*leg)) is not None}
    winding = median([measured[leg] / km for leg, km in straight.items() if km and leg in measured] or [1])
    return {leg: km * winding for leg, km in straight.items()}
