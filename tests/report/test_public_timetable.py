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
