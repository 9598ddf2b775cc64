"""The line view: a row of fields for each station and section, and the limits and gradients along a corridor."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

from railsim.core.errors import InputError
from railsim.editor.forms.fields import described, with_value
from railsim.editor.forms.filling import settable
from railsim.editor.forms.form import is_other_unit
from railsim.editor.requests import Kind
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.line import Hop
from railsim.railway.scenario import Scenario
from railsim.railway.spec.entry import Entry
from railsim.railway.spec.model import SectionSpec, Spec
from railsim.report.corridors import Corridor

Json = dict[str, Any]
_COLUMNS: dict[Kind, list[str]] = {
    "stations": ["name", "km", "miles", "tracks", "halt"],
    "sections": ["tracks", "km", "miles", "speed", "blocks"],
}


def line_of(scenario: Scenario, corridor: Corridor) -> Json:
    """Return what `page/protocol.js` describes. Each section stands before the later of its stations."""
    spec = scenario.spec
    maker = TrainMaker(spec)
    number = scenario.station_number
    rows = []
    for station in spec.stations:
        for entry in maker.line.entries.values():
            if max(entry.between, key=number.__getitem__) == station.name:
                rows.append(_section_row(entry, maker))
        rows.append(_row("stations", station.name, station, spec))
    profile = settable("file")["profile"]
    pieces = [piece for hop in pairwise(corridor.stations) for piece in _pieces(maker, hop, *corridor.hops[hop])]
    return {"rows": rows, "profile": described(profile) | with_value(profile, spec, spec), "pieces": pieces}


def _row(kind: Kind, name: str | Hop, entry: Entry, spec: Spec) -> Json:
    fields = [settable(kind)[path] for path in _COLUMNS[kind]]
    shown = [field for field in fields if not is_other_unit(field, entry, spec)]
    return {
        "kind": kind,
        "name": name,
        "fields": [described(field) | with_value(field, entry, spec) for field in shown],
    }


def _section_row(entry: SectionSpec, maker: TrainMaker) -> Json:
    """Its empty length shows the one that its stations give, and its remark the limits that really hold."""
    row = _row("sections", entry.between, entry, maker.spec)
    km = maker.line.links[entry.between].section.km
    for field in row["fields"]:
        if field["path"] in ("km", "miles") and km is not None:
            field["placeholder"] = f"{round(km if field['path'] == 'km' else km / 1.609344, 3):g}"
    speeds = [piece["speed"] for piece in _pieces(maker, entry.between, 0, 1) if piece["speed"]]
    if speeds:
        limits = "–".join(dict.fromkeys(f"{speed:.3g}" for speed in (min(speeds), max(speeds))))
        row["remark"] = f"{limits}, by its own table" if entry.profile else limits
    return row


def _pieces(maker: TrainMaker, hop: Hop, start: float, end: float) -> Iterator[Json]:
    """Yield each piece of a section that has one limit and one gradient, between two positions of the corridor."""
    with suppress(InputError):
        pieces = maker.terrain.pieces(hop)
        length = sum(piece.metres for piece in pieces) or 1
        reached = start
        for piece in pieces:
            begins = reached
            reached += (end - start) * piece.metres / length
            speed = piece.speed if piece.speed < math.inf else None
            yield {"from": begins, "to": reached, "speed": speed, "gradient": piece.gradient}
