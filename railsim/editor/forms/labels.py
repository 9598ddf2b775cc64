"""What the forms call each key, and where it stands.

Nothing here is needed for a key to have a field. One that is not named goes by its own name, among the further fields.
"""

from railsim.editor.requests import Kind

NOUNS: dict[Kind, str] = {
    "trains": "train",
    "stations": "station",
    "sections": "section",
    "closures": "closure",
    "connections": "connection",
    "duties": "duty",
    "delays": "rule of delays",
    "classes": "class",
    "file": "file",
}
_LABELS = {  # by a key, or by the kind of thing or the key that it stands in and a key
    "id": "Name",
    "depart": "Departs",
    "arrive": "Arrives",
    "dwell": "Least stop",
    "run": "Running time",
    "next": "Next working or portions",
    "formed_by": "Formed by coupling",
    "duties.kind": "Worked by",
    "duties.change": "Time to change",
    "siding": "Waits in a siding",
    "accelerate": "Time lost starting",
    "brake": "Time lost stopping",
    "reverse": "Time to reverse",
    "margin": "Running margin",
    "stock": "Rolling stock",
    "color": "Colour",
    "weight": "Importance",
    "public": "For passengers",
    "public_origin": "Passengers get on at the origin",
    "request": "On request",
    "from_call": "Feeder's arrival no.",
    "to_call": "Train's departure no.",
    "one_of": "Taken out of",
    "km": "km",
    "lat": "Latitude",
    "lon": "Longitude",
    "prefer": "Preferred tracks",
    "platforms": "Platform tracks",
    "reach": "Tracks to a neighbour",
    "sides": "Neighbours at each end",
    "pathing": "Most pathing time",
    "max_journey": "Longest journey",
    "max_wait": "Longest wait in a design",
    "after.train": "Leaves after",
    "after.by": "Leaves after it by",
    "block_signal": "Signal if removed",
    "run_delays": "Random delays",
    "profile": "Speed limits and gradients",
    "speed_back": "Speed back",
    "pass": "Passes",
    "must_pass": "May never stop",
    "count": "Number",
    "until": "Last",
    "except": "Repeats left out",
    "start": "Already on the line",
    "remaining": "Time left",
    "period": "Repeats after",
    "clock": "Times without a colon",
    "days_as_written": "Small hours are on day 1",
    "trains.track": "Leaves from track",
    "trains.run": "Running times",
    "trains.speed": "Top speed",
    "classes.speed": "Top speed",
    "sections.km": "Length, km",
    "sections.miles": "Length, miles",
    "closures.at": "Or at the station",
    "closures.speed": "Only slowed, to",
    "closures.km": "Slow from km, to km",
    "closures.to": "Until",
    "connections.from": "Feeder",
    "connections.to": "Train that waits",
    "connections.change": "Time to change",
    "connections.wait": "Longest wait",
    "delays.departure": "At the origin",
    "delays.run": "On each section",
    "delays.dwell": "At each stop",
    "delays.share": "Chance",
    "delays.at": "Only at",
    "delays.between": "Or only from, to",
    "delays.during": "Only during",
    "file.dispatch": "When trains are late",
    "defaults.speed": "Line speed",
    "defaults.tracks": "Station tracks",
    "file.name": "Title",
}
_HEADS = {  # of a table that has a value at each of some stations
    "prefer": ("For trains to", "Track"),
    "reach": ("To and from", "Only these tracks"),
    "sides": ("Neighbour", "Lies at"),
}
_IF_EMPTY = {
    "stations.platforms": "all",
    "sections.tracks": "1",
    "sections.blocks": "1",
    "trains.weight": "1",
    "trains.units": "1",
    "classes.units": "1",
    "classes.weight": "1",
}
_MAIN = {  # the fields that a form shows at once, in their order
    "trains": "id from to class depart arrive repeat.every repeat.count repeat.until",
    "stations": "name km miles tracks platforms separation halt public",
    "sections": "tracks km miles speed run headway blocks reversible",
    "closures": "between at track from to speed km",
    "connections": "from to at change wait",
    "duties": "name kind change trains",
    "delays": "class train share departure run dwell at between during",
    "classes": "name speed length weight dwell turnround color colour public stops",
    "file": "name defaults.speed defaults.headway defaults.dwell defaults.turnround defaults.tracks",
}
_GROUPS = {  # further fields that are folded away under a title of their own
    "trains": ("Units and workings", "units fleet formed_by next turnround siding"),
}
_MAIN_OF_NEW = {
    "trains": "id from to class speed dwell stops depart repeat.every repeat.until return return_id turnround",
    "stations": "name km miles tracks where halt public",
    "sections": "between tracks km miles speed run",
}
_DISPLACED = {  # setting the one takes the others away, since no entry can have both
    "repeat.count": "until",
    "repeat.until": "count",
    "start.at": "between remaining",
    "start.between": "at track",
    "stations.halt": "tracks separation prefer platforms reach sides",
    "stations.tracks": "halt",
    "closures.at": "between speed km",
    "closures.between": "at",
    "delays.class": "train",
    "delays.train": "class",
    "delays.at": "between run",
    "delays.between": "at departure dwell",
}


def label_of(owner: str, key: str) -> str:
    """Return the words for a key, which stands in a kind of thing or in another key."""
    return _LABELS.get(f"{owner}.{key}") or _LABELS.get(key) or key.replace("_", " ").capitalize()


def heads_of(key: str) -> tuple[str, str]:
    """Return the words above the stations and above the values, in a table that has a value at each of some."""
    return _HEADS.get(key, ("Station", "Value"))


def if_empty(owner: str, key: str) -> str:
    """Return the value that holds for a key which nothing in the file gives, where that is worth showing."""
    return _IF_EMPTY.get(f"{owner}.{key}", "")


def main_paths(kind: Kind, is_new: bool) -> list[str]:
    """Return the paths of the fields that a form shows at once."""
    if is_new and kind in _MAIN_OF_NEW:
        return _MAIN_OF_NEW[kind].split()
    return _MAIN[kind].split()


def group_of(kind: Kind, path: str) -> str:
    """Return the title under which a further field stands, if it has one of its own."""
    title, paths = _GROUPS.get(kind, ("", ""))
    return title if path in paths.split() else ""


def displaced_by(owner: str, key: str) -> list[str]:
    """Return the keys beside this one that go when it is set."""
    return _DISPLACED.get(f"{owner}.{key}", "").split()
