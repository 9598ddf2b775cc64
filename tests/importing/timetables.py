"""Invented timetables in a short form: `X A 8:00 B 8:10/8:12 C 8:20; Y C 9:00 A 9:20`."""


def calls(text):
    """Each call's train, station, arrival and departure."""
    for train, *words in map(str.split, text.split(";")):
        for station, times in zip(words[::2], words[1::2], strict=True):
            yield train, station, times.split("/")[0], times.split("/")[-1]


def table(text):
    return "\n".join(["train,station,arrive,depart", *map(",".join, calls(text))])


def sections(scenario):
    return " ".join(sorted("".join(sorted(section.ends)) for section in scenario.sections))


def doubles(scenario):
    return " ".join(sorted("".join(sorted(section.ends)) for section in scenario.sections if section.double))


def loops(scenario):
    return "".join(sorted(station.name for station in scenario.stations if station.has_loop))
