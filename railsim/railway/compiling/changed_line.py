"""The Spec of a Scenario whose line has been changed in code, such as with `dataclasses.replace`."""

from dataclasses import replace

from railsim.railway.compiling.explicit import closure_specs, section_spec, station_spec
from railsim.railway.compiling.network import Line
from railsim.railway.railway import Railway
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import Spec
from railsim.railway.spec.values import UNLIMITED


def with_line_of(changed: Railway, source: Spec) -> Spec:
    """Return the source with the name, stations, sections and closures of the railway that was made from it.

    Its trains stay as they are written. Whether those still compile to the railway's is for the caller to check.
    """
    line = Line(source, Findings(quiet=True))
    station_entries = {entry.name: entry for entry in source.stations}
    stations = []
    for station in changed.stations:
        entry = station_spec(station, changed.notation)
        if station == line.stations.get(station.name):
            entry = station_entries[station.name]
        elif not station.halt:
            entry = replace(entry, tracks=entry.tracks or UNLIMITED, separation=station.separation)
        stations.append(entry)
    sections = []
    for section in changed.sections:
        written = section_spec(section, changed, line.defaults.headway or 0)
        if old := line.entries.get(section.ends):
            is_the_same = section == line.links[section.ends].section
            written = old if is_the_same else replace(written, speed=old.speed, run=old.run, profile=old.profile)
        sections.append(written)
    slow_orders = tuple(entry for entry in source.closures if entry.speed)
    return replace(
        source,
        name=source.name if changed.name == source.title else changed.name,
        stations=tuple(stations),
        sections=source.sections if changed.sections == line.sections else tuple(sections),
        closures=(*slow_orders, *closure_specs(changed)),
    )
