"""The works between two versions of a line, and their picture."""

from hypothesis import given
from hypothesis import strategies as st

from railsim.railway.edits.building import KINDS, built, candidates
from railsim.report.pictures import canvas
from railsim.report.pictures.names import short_names
from railsim.report.pictures.works import NEW_COLOR, draw_works
from railsim.results.new_works import new_works
from tests.support import from_text, networks

LINE = """
defaults: {speed: 60}
trains: [{id: T, from: A, to: F, depart: 08:00}]
stations:
  - {name: A, km: 0, tracks: 2}
  - {name: B, km: 10, halt: true}
  - {name: C, km: 20, tracks: [300, 400]}
  - {name: D, km: 30, halt: true}
  - {name: E, km: 40, tracks: 2}
  - {name: F, km: 60, tracks: 2}
"""
BUILT = """
defaults: {speed: 60}
trains: [{id: T, from: A, to: F, depart: 08:00}]
stations:
  - {name: A, km: 0, tracks: 2}
  - {name: B, km: 10, tracks: 2}
  - {name: C, km: 20, tracks: [400, 600, 250]}
  - {name: D, km: 30, halt: true}
  - {name: E, km: 40, tracks: 2}
  - {name: Moss, km: 47.5, tracks: 2}
  - {name: F, km: 60, tracks: 2}
  - {name: G, tracks: 1}
sections:
  - {between: [A, B], blocks: 3}
  - {between: [B, C]}
  - {between: [C, D], tracks: 2}
  - {between: [D, E], tracks: 2}
  - {between: [E, Moss]}
  - {between: [Moss, F]}
  - {between: [E, G], km: 5}
"""


def test_each_kind_of_work_is_named_in_the_order_of_the_line():
    works = new_works(from_text(LINE), from_text(BUILT))
    assert [(work.kind, work.place, work.name) for work in works] == [
        ("signal", ("A", "B"), "2 block signals between A and B"),
        ("loop", ("B",), "a loop at B"),
        ("track", ("C",), "one more track at C (250 m)"),
        ("lengthen", ("C",), "a longer track at C (600 m)"),
        ("double", ("C", "E"), "double track C–E (20 km)"),
        ("line", ("E", "G"), "a new line E–G (5 km)"),
        ("new-loop", ("E", "F"), "a new loop at km 47.5 between E and F (Moss)"),
    ]


def test_a_renamed_station_and_tracks_in_another_order_are_no_works():
    other = LINE.replace("name: C", "name: Cedar").replace("[300, 400]", "[400, 300]")
    assert new_works(from_text(LINE), from_text(other)) == []


@given(networks(trains=2, closures=0, works=False), st.data())
def test_an_option_that_is_built_is_found_again(scenario, data):
    assert new_works(scenario, scenario) == []
    change = data.draw(st.sampled_from(list(candidates(scenario, KINDS))))
    works = new_works(scenario, built(scenario, [change]))
    assert [(work.kind, set(work.place)) for work in works] == [(change.kind, set(change.place))]


def test_long_names_that_differ_at_their_ends_are_told_apart_in_the_picture():
    name = "Loop near Upper Birchwood by the Water"
    line = from_text(LINE.replace("name: B", f"name: {name}").replace("name: D", f"name: {name} (2)"))

    def drawn(inches):
        ax = canvas.panel(canvas.picture(inches, 3), 0, 0, inches, 3)
        draw_works(line, line, ax)
        return {text.get_text().replace("\n", " ") for text in ax.texts} - set("ACEF")

    assert drawn(10) == {name, f"{name} (2)"}
    assert drawn(2) == {"Loop near…by the Water", "Loop near…the Water (2)"}


@given(st.sets(st.text("ab -", max_size=6)), st.integers(8, 20), st.integers(1, 3))
def test_shortened_names_never_look_alike(middles, most, lines):
    names = [f"Loop near the {middle} old halt" for middle in middles]
    assert len(set(short_names(names, most, lines).values())) == len(names)


def test_the_picture_marks_what_is_new_and_nothing_else():
    figure = canvas.picture(8, 6)
    today, later = canvas.panel(figure, 0, 0.5, 8, 2), canvas.panel(figure, 0, 3, 8, 3)
    draw_works(from_text(LINE), from_text(LINE), today)
    assert draw_works(from_text(LINE), from_text(BUILT), later, "Later") is figure
    assert not [each for each in (*today.texts, *today.lines) if each.get_color() == NEW_COLOR]
    marked = {text.get_text() for text in later.texts if text.get_color() == NEW_COLOR}
    labels = {"2 signals", "loop", "+1 track\nlonger track", "double track", "new line", "new loop\nkm 47.5"}
    assert marked == {"B", "C", "Moss", "G"} | labels
