"""The report for a client: a page that compares the variants, and then a chapter for each."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from railsim.report.document import Beside, Block, Cell, Diagram, Grid, Heading, Picture, Text, Timetables
from railsim.report.drawing import Drawing, Overlay
from railsim.report.pictures.works import draw_works, works_height
from railsim.report.public_timetable import public_sheets
from railsim.results.compression import HOUR
from railsim.results.conflicts import check
from railsim.results.public import public_trains, timetabled_times
from railsim.results.sheet import Sheet
from railsim.studies.variants import pictures
from railsim.studies.variants.comparison import Comparison, cost_text, unpriced_in_short
from railsim.studies.variants.measures import Measure, measures, under_delays
from railsim.studies.variants.variant import Variant

_MOST_COLUMNS = 6  # variants in one table
_MOST_FINDINGS = 4  # on the first page. More variants are only listed there, and each chapter has its own
_MOST_JOURNEYS = 4  # on the first page
_CHART_HEIGHT = 1.9  # inches, of a variant's punctuality


def report(comparison: Comparison) -> list[Block]:
    """Return all its parts, in order."""
    chapters = (block for variant in comparison.variants for block in _chapter(comparison, variant))
    return [*_summary(comparison), *chapters]


def _summary(comparison: Comparison) -> Iterator[Block]:
    yield Heading(comparison.title, is_chapter=True)
    first, *others = comparison.variants
    if len(comparison.variants) <= _MOST_FINDINGS:
        yield Text([*map(comparison.finding, comparison.variants)], "list")
    else:
        yield Text([f"Set against {first.name}: {'; '.join(each.name for each in others)}."])
    yield Text(comparison.alarms, "alarm")
    yield from _grids(comparison, measures(comparison, _MOST_JOURNEYS))
    yield Picture(partial(pictures.overview, comparison), lambda _: pictures.overview_height(comparison), "Overview")
    yield Heading("What was assumed")
    yield Text(comparison.assumed, "small")
    if len(comparison.served_pairs) > _MOST_JOURNEYS:
        yield Heading("All journey times", is_chapter=True)
        yield from _grids(comparison, {"": measures(comparison)["Journey times"]})


def _grids(comparison: Comparison, groups: dict[str, list[Measure]]) -> Iterator[Grid]:
    """Yield as many tables as the variants need. Each begins with the first variant."""
    count = len(comparison.variants)
    for start in range(1, count, _MOST_COLUMNS - 1):
        yield _grid(comparison, groups, [0, *range(start, min(count, start + _MOST_COLUMNS - 1))])


def _grid(comparison: Comparison, groups: dict[str, list[Measure]], places: Sequence[int]) -> Grid:
    """Return a table with a column for each of some variants."""

    def rows(own: Iterable[Measure]) -> list[list[Cell]]:
        return [[Cell(measure.label), *map(measure.cell, places)] for measure in own]

    head = ["", *(comparison.variants[place].name for place in places)]
    return Grid(head, {heading: rows(own) for heading, own in groups.items() if own})


def _chapter(comparison: Comparison, variant: Variant) -> Iterator[Block]:
    first = comparison.first
    yield Heading(variant.name, is_chapter=True)
    yield Text([comparison.finding(variant)])
    yield Text(list(comparison.alarms_of(variant)), "alarm")
    yield Heading("The line, with its works in red" if variant.works else "The line")
    lines = first.scenario, variant.scenario
    yield Picture(partial(draw_works, *lines), partial(works_height, *lines), f"The line of {variant.name}")
    if variant is not first:
        heading = Heading(f"What changes against {first.name}")
        changes = Text(variant.changes or ["Nothing: it has the same line and the same trains."], "list")
        if variant.costs:
            yield Beside([heading, changes], [Heading("What its works cost"), _costs(variant)])
        else:
            yield from (heading, changes)
    yield from _punctuality(comparison, variant)
    yield Diagram(_drawing(comparison, variant))
    yield Timetables(timetables(variant))


def _costs(variant: Variant) -> Grid:
    rows = [
        [Cell(work.name[0].upper() + work.name[1:]), Cell("no price" if cost is None else cost_text(cost))]
        for work, cost in zip(variant.works, variant.costs or (), strict=True)
    ]
    total = cost_text(variant.cost or 0)
    if variant.is_priced and variant.unpriced:
        rows.append([Cell(f"A part only: {unpriced_in_short(variant)}"), Cell(f"at least {total}")])
    elif variant.is_priced and rows[1:]:
        rows.append([Cell("In all"), Cell(total)])
    return Grid(["Work", "Cost"], {"": rows})


def _drawing(comparison: Comparison, variant: Variant) -> Drawing:
    """A variant that cannot run is shown from the hour of its first conflict, unless the user chose the hours."""
    conflicts = () if variant.run else check(variant.scenario).conflicts
    start, end = comparison.window_for(variant)
    if variant.problems and conflicts and not comparison.assumptions.window:
        shift = min(conflict.start for conflict in conflicts) // HOUR * HOUR - start
        start += shift
        end += shift
    title = f"{variant.name}: {' to '.join(map(variant.scenario.notation.clock, (start, end)))}"
    if not variant.run:
        title += ", as written and not planned"
    return Drawing(title, variant.scenario, variant.run, (start, end), conflicts, Overlay(is_for_a_client=True))


def timetables(variant: Variant) -> list[Sheet]:
    """Return its passengers' timetable, under its own name. It has none without a plan, or without public trains."""
    if not variant.run:
        return []
    sheets = public_sheets(variant.run, public_trains(variant.run, times_of=timetabled_times))
    return [sheet._replace(title=variant.name + sheet.title.removeprefix(variant.scenario.name)) for sheet in sheets]


def _punctuality(comparison: Comparison, variant: Variant) -> Iterator[Block]:
    if not variant.punctual:
        return
    place = comparison.variants.index(variant)
    rows = [measure for measure in under_delays(comparison) if place or not measure.is_a_difference]
    yield Heading("Punctuality under the same delays, with 95 % intervals", keeps=_CHART_HEIGHT + 1.3)
    yield _grid(comparison, {"": rows}, sorted({0, place}))
    draw = partial(pictures.punctuality, variant, comparison.assumptions.on_time)
    yield Picture(draw, lambda _: _CHART_HEIGHT, f"The punctuality of {variant.name}")
