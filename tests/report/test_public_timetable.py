import openpyxl
import pytest

import railsim

REMARK = "and at the same minutes until"
LINE = """
name: Dale
stations: [{name: A}, {name: B}, {name: C}]
trains:
- {id: R, route: [A, B, C], run: [10, 10], depart: 06:10, stops: [{at: B, dwell: 30s}], repeat: {every: 30m, count: 9}}
- {id: Goods, route: [C, B, A], run: [10, 10], depart: 20:00, public: false}
"""


def tables(scenario):
    return {sheet.title: [*sheet.rows()][1:] for sheet in railsim.table(railsim.run(scenario, "srt"), public=True)}


def test_a_clock_face_service_is_printed_once(read):
    assert tables(read(LINE)) == {
        "Dale: A to C": [
            ["A", "dep", "06:10", "06:40", REMARK, "09:40", "10:10"],
            ["B", "dep", "06:20", "06:50", "", "09:50", "10:20"],
            ["C", "arr", "06:31", "07:01", "", "10:01", "10:31"],
        ]
    }


def test_a_train_that_breaks_the_pattern_is_printed_and_a_bar_passes(read):
    (rows,) = tables(read(LINE + "- {id: X, route: [A, B, C], run: [8, 8], depart: 07:55}")).values()
    assert len(rows[0]) == 2 + 10 and rows[1][6] == "|"


def test_a_stop_that_is_not_public_is_left_out(read):
    (rows,) = tables(read(LINE.replace("30s}", "30s, public: false}"))).values()
    assert [row[0] for row in rows] == ["A", "C"]


def test_days_with_the_same_trains_share_a_table(read):
    text = (
        LINE.replace("count: 9}", "count: 9}, days: Mon-Fri")
        + "- {id: S, route: [A, B], run: [9], depart: 9:00, days: Sun}"
    )
    assert [*tables(read(text))] == ["Dale: A to C, Mondays to Fridays", "Dale: A to B, Sundays"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "pdf"])
def test_it_is_written_in_each_format(cli, write, tmp_path, suffix):
    assert cli("table", write(LINE), "--public", "--method", "srt", "-o", f"wall.{suffix}").status == 0
    path = tmp_path / f"wall.{suffix}"
    if suffix == "xlsx":
        assert openpyxl.load_workbook(path).active["E4"].value == REMARK
    else:
        assert (REMARK.encode() if suffix == "csv" else b"%PDF") in path.read_bytes()


MARKED = """
stations: [{name: A}, {name: B}, {name: C}, {name: D}, {name: E}]
classes: {local: {stops: [{at: B, request: true}]}}
trains:
- id: R
  class: local
  route: [A, B, C, D, E]
  run: [10, 10, 10, 10]
  depart: 06:00
  stops: [{at: B, depart: 06:11}, {at: C, public: false}, {at: D, set_down_only: true}]
"""


def test_stops_that_are_not_for_everybody_are_marked_and_explained(read, tmp_path):
    run = railsim.run(read(MARKED), "srt")
    (wall,), (working,) = railsim.table(run, public=True), railsim.table(run)
    assert [row[-1] for row in wall.rows()][1:] == ["06:00", "06:11x", "06:31s", "06:41"]
    assert wall.note == "Marks: x stops on request; s sets down only."
    assert "06:21*" in [row[-1] for row in working.rows()] and "* not for passengers" in working.note
    railsim.save_table(run, tmp_path / "wall.xlsx", public=True)
    cell = openpyxl.load_workbook(tmp_path / "wall.xlsx").active["C5"]
    assert (f"{cell.value:%H:%M}", cell.number_format) == ("06:11", 'hh:mm"x"')


def test_nobody_gets_on_at_an_origin_that_is_not_public(read):
    (rows,) = tables(read(MARKED + "  public_origin: false")).values()
    assert [row[0] for row in rows] == ["B", "D", "E"]


@pytest.mark.parametrize("keys", ["pick_up_only: true", "pass: true", "public: false"])
def test_marks_that_contradict_each_other_are_refused(read, keys):
    with pytest.raises(railsim.InputError, match=r":10: .*set_down_only"):
        read(MARKED.replace("{at: D,", "{at: D, " + keys + ","))


def test_tables_that_may_share_a_page_have_one_key(read):
    back = "- {id: Back, route: [E, D, C], run: [10, 10], depart: 08:00, stops: [{at: D, pick_up_only: true}]}"
    sheets = railsim.table(railsim.run(read(MARKED + back), "srt"), public=True)
    assert [sheet.note for sheet in sheets] == ["Marks: x stops on request; s sets down only; u picks up only."] * 2
