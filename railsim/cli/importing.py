"""Make a scenario from a published timetable, or a line from a map."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import railsim

if TYPE_CHECKING:
    from railsim.importing.imported import Imported

Between = Annotated[
    str | None,
    Option(
        metavar="A,B",
        help="Keep only the part between two stations: the way that most through trains take, or else the shortest.",
    ),
]
Headway = Annotated[
    str,
    Option(
        metavar="DURATION",
        help="Without --line: the time from one train leaving a section until the next may enter.",
    ),
]
Line = Annotated[
    Path | None,
    Option(metavar="LINE.yaml", help="Take stations, sections and defaults from this file, and guess none of them."),
]
Turnrounds = Annotated[
    bool, Option("--turnrounds", help="Guess which train each vehicle works next, where the source does not say.")
]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="The scenario to write. Default: print it.")
]


def _finish(text: "Imported", source: Path, line: Path | None, output: Path | None) -> None:
    """The summary goes to standard error if the scenario takes standard output."""
    from railsim.formats.common.text import refuse_overwrite, write_text
    from railsim.studies.importing import how_it_runs

    if output:
        refuse_overwrite([output], [source, line, *(source.rglob("*.txt") if source.is_dir() else ())])
        write_text(output, text)
    else:
        print(text, end="", flush=True)
    trains = text.scenario.trains
    print(
        *text.summary,
        *(how_it_runs(text.scenario) if trains else ()),
        sep="\n",
        file=sys.stdout if output else sys.stderr,
    )
    if output:
        then = f"then: railsim run {output}" if trains else "then add trains, or give it to another import as --line."
        print(f"Wrote {output}. Check the lines marked `guess`, {then}")


def gtfs(
    feed: Annotated[Path, Argument(metavar="FEED", help="A zip file or a folder.")],
    route: Annotated[
        list[str] | None,
        Option(metavar="ID", help="A route's id or name. Repeatable. With --between or --line, all trains by default."),
    ] = None,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="The day of service.")] = None,
    between: Between = None,
    headway: Headway = "0",
    line: Line = None,
    turnrounds: Turnrounds = False,
    output: Output = None,
) -> None:
    """One day of a GTFS feed. Without a route or a date, it lists those that the feed has."""
    text = railsim.import_gtfs(
        feed, route or [], date, between=between, headway=headway, line=line, turnrounds=turnrounds
    )
    _finish(text, feed, line, output)


def csv(
    table: Annotated[Path, Argument(metavar="SOURCE", help="A CSV or .xlsx file.")],
    sheet: Annotated[
        str | None,
        Option(metavar="NAME", help="The workbook's sheet, or several as A,B. Default: all that fit together."),
    ] = None,
    day: Annotated[
        str | None,
        Option(metavar="WEEKDAY", help="Which day's trains, where they have notes such as SO. Default: the busiest."),
    ] = None,
    between: Between = None,
    headway: Headway = "0",
    line: Line = None,
    turnrounds: Turnrounds = False,
    output: Output = None,
) -> None:
    """A timetable in a spreadsheet. It has a row for each call, or stations down the side and trains across."""
    text = railsim.import_csv(
        table, sheet=sheet, day=day, between=between, headway=headway, line=line, turnrounds=turnrounds
    )
    _finish(text, table, line, output)


def oudia(
    file: Annotated[Path, Argument(metavar="SOURCE", help="An .oud or .oud2 file.")],
    timetable: Annotated[
        str | None, Option(metavar="NAME", help="Which of its timetables. Default: the first.")
    ] = None,
    between: Between = None,
    headway: Headway = "0",
    line: Line = None,
    turnrounds: Turnrounds = False,
    output: Output = None,
) -> None:
    """A timetable from the editor OuDia or OuDiaSecond."""
    text = railsim.import_oudia(
        file, timetable=timetable, between=between, headway=headway, line=line, turnrounds=turnrounds
    )
    _finish(text, file, line, output)


def qetrc(
    file: Annotated[Path, Argument(metavar="SOURCE", help="A .pyetgr or .json file.")],
    ruler: Annotated[
        str | None, Option(metavar="NAME", help="Which ruler gives the costs of stopping. Default: the diagram's own.")
    ] = None,
    between: Between = None,
    headway: Headway = "0",
    line: Line = None,
    turnrounds: Turnrounds = False,
    output: Output = None,
) -> None:
    """A diagram from the editor qETRC or pyETRC."""
    text = railsim.import_qetrc(file, ruler=ruler, between=between, headway=headway, line=line, turnrounds=turnrounds)
    _finish(text, file, line, output)


def osm(
    file: Annotated[Path, Argument(metavar="MAP", help="An .osm.pbf or .osm file, or Overpass's JSON.")],
    between: Annotated[
        list[str] | None,
        Option(metavar="A,B", help="The line's ends. More names steer the way. Repeat it to add a branch."),
    ] = None,
    output: Output = None,
) -> None:
    """A line from OpenStreetMap, with its loops and speed limits. Without --between, it lists the stations."""
    _finish(railsim.import_osm(file, between or ()), file, None, output)


COMMANDS = (gtfs, csv, oudia, qetrc, osm)
