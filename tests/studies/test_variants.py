"""Variants side by side. Trains run at 60 km/h, so a km takes a minute."""

import json
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

import railsim
from railsim.report.document import Diagram
from railsim.report.pictures.document_pages import document_pages
from railsim.results.new_works import new_works
from railsim.results.statistics import share_ci95
from railsim.studies.variants.changes import changes
from railsim.studies.variants.report import report
from tests.support import from_text, thorough

TODAY = """\
name: Today
defaults: {speed: 60}
stations:
  - {name: A, km: 0, tracks: 2}
  - {name: B, km: 10, halt: true}
  - {name: C, km: 20, tracks: [300, 300]}
  - {name: D, km: 25, tracks: 2}
trains:
  - {id: Down, from: A, to: D, depart: 08:00, repeat: {every: 1h, count: 2}, next: Up}
  - {id: Up, from: D, to: A, depart: 08:30, repeat: {every: 1h, count: 2}, next: Down}
"""
OFTEN = TODAY.replace("1h, count: 2", "30m, count: 4").replace("Today", "Often")
LOOP = OFTEN.replace("halt: true", "tracks: 2").replace("Often", "Loop")
NEW_LOOP = TODAY.replace("  - {name: B,", "  - {name: Moss, km: 3, tracks: 2}\n  - {name: B,").replace("Today", "Moss")
STUCK = TODAY.replace("Today", "Stuck") + (
    "  - {id: X, from: A, to: C, depart: 07:00, start: {time: 07:00, between: [A, B]}}\n"
    "  - {id: Y, from: C, to: A, depart: 07:00, start: {time: 07:00, between: [C, B]}}\n"
)


def compared(*texts, **options):
    return railsim.variants(*map(from_text, texts), **{"runs": 2, "workers": 1} | options)


def told(before, after):
    old, new = from_text(before), from_text(after)
    return changes(old, new, new_works(old, new))


def test_the_figures_are_those_that_can_be_worked_out_by_hand():
    today, loop = compared(TODAY, LOOP, departure_delay="4m").as_json()["variants"]
    assert [today[key] for key in ("name", "changes", "trains", "train_km", "units")] == ["Today", [], 4, 100, 1]
    assert today["journeys"] == [
        {"from": "A", "to": "D", "trains": 2, "mean": 1500},
        {"from": "D", "to": "A", "trains": 2, "mean": 1500},
    ]
    assert (today["total_tardiness"], today["bottleneck"]) == (0, ["A", "C"])
    assert (today["punctuality"], today["mean_tardiness"], today["ci95"]) == (1, 4 * 240, [960, 960])
    assert (loop["trains"], loop["train_km"], loop["units"]) == (8, 200, 2)
    assert loop["total_tardiness"] == 3 * 300  # Down is at B 10m after it leaves, and Up 15m after


@pytest.mark.parametrize("dispatch", ["keep-order", thorough("first-come")])
def test_each_variant_gets_the_figures_of_its_own_stress_test(dispatch):
    options = {"departure_delay": "exp:6m", "runs": 30, "seed": 3, "dispatch": dispatch, "on_time": "2m"}
    today, same, loop = compared(TODAY, TODAY, LOOP, **options).as_json()["variants"]
    alone = railsim.stress(from_text(LOOP), workers=1, **options)
    assert loop["punctuality"] == pytest.approx(alone.punctuality)
    assert loop["ci95"] == pytest.approx(alone.total_tardiness["ci95"])
    assert today["punctuality_ci95"][0] < today["punctuality"] < today["punctuality_ci95"][1]
    assert same["punctuality_difference"] == {"mean": 0, "ci95": [0, 0]}


def test_a_file_without_delays_meets_those_of_the_other_and_any_default_is_said():
    result = compared(TODAY, TODAY.replace("Today", "B") + "delays: [{departure: 1m}]")
    assert [each.mean_tardiness for each in result.variants] == [240, 240]
    assert "those of B. All trains: 1m at the origin" in result.assumed[0]
    assert "2m on average at the origin" in compared(TODAY, TODAY).assumed[0]
    assert "run_delays: false" in compared(TODAY, NEW_LOOP, run_delay="1m").warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "sentence"),
    [
        ("halt: true", "tracks: 2", "It builds a loop at B."),
        ("[300, 300]", "[300, 500]", "It builds a longer track at C (500 m)."),
        ("tracks: [300, 300]", "halt: true", "It takes out the loop at C."),
        ("name: C", "name: Cedar", "C is called Cedar."),
        ("  - {name: B, km: 10, halt: true}\n", "", "It does without B."),
        ("08:30", "08:33", "Up from D to A leaves 3m later."),
        ("08:30,", "08:30, arrive: 08:58,", "Up from D to A is timed to take 28m instead of 25m."),
        ("08:30,", "08:30, stops: [B],", "Up from D to A also stops at B."),
        ("2}, next: Up", "3}, next: Up", "Down from A to D has 3 trains instead of 2, with 10:00."),
        ("next: Up", "next: Up, siding: true", "Down from A to D turns in a siding at D."),
        ("next: Up", "next: Up, length: 80", "For Down, the length is set to 80 m."),
        ("speed: 60", "speed: 60, headway: 2m", "Throughout, the headway is set to 2m."),
        (
            "trains:\n",
            "trains:\n  - {id: X, from: A, to: C, depart: 11:00}\n",
            "X from A to C is added: one train at 11:00.",
        ),
    ],
)
def test_one_change_is_one_sentence(old, new, sentence):
    assert told(TODAY, TODAY.replace(old, new)) == [sentence]


def test_a_train_that_comes_back_has_a_journey_each_way_and_is_no_change_from_itself():
    shuttle = TODAY + "  - {id: S, route: [A, B, C, B, A], depart: 11:00, stops: all, dwell: 1m}"
    same = compared(shuttle, shuttle).variants[1]
    assert not same.changes and same.journeys[2:] == [("A", "C", 1, 21 * 60), ("C", "A", 1, 21 * 60)]


def test_a_service_that_runs_more_often_is_told_once():
    assert told(TODAY, OFTEN) == [
        "Down from A to D runs every 30m instead of hourly: 4 trains instead of 2, from 08:00 to 09:30.",
        "Up from D to A runs every 30m instead of hourly: 4 trains instead of 2, from 08:30 to 10:00.",
    ]


@given(st.integers(-5, 5), st.booleans())
def test_the_changes_are_just_those_that_were_made(minutes, has_loop):
    other = TODAY.replace("08:30", f"08:{30 + minutes:02}").replace(
        "halt: true", "tracks: 2" if has_loop else "halt: true"
    )
    shift = f"Up from D to A leaves {abs(minutes)}m {'later' if minutes > 0 else 'earlier'}."
    assert told(TODAY, other) == ["It builds a loop at B."] * has_loop + [shift] * bool(minutes)


def test_works_are_priced_by_the_options_and_those_without_a_price_are_named(write):
    options = write(
        "- {kind: new-loop, between: [B, A], cost: 7}\n- {kind: double, between: [A, B], cost: 30}\n"
        "- {kind: lengthen, at: C, cost: 2}",
        "options.yaml",
    )
    double = TODAY.replace("Today", "Double").replace("[300, 300]", "[300, 500]").replace("next:", "length: 450, next:")
    double += "sections: [{between: [A, B], tracks: 2}, {between: [B, C], tracks: 2}, {between: [C, D], blocks: 2}]"
    result = compared(TODAY, NEW_LOOP, double, options=options)
    assert [each.cost for each in result.variants] == [0, 7, 32]
    assert result.warnings == [
        "The cost of Double is not complete: there is no price for a block signal between C and D."
    ]


def test_a_variant_that_is_late_or_cannot_run_is_shown_as_such(cli, write):
    files = [write(text, f"{place}.yaml") for place, text in enumerate((TODAY, LOOP, STUCK))]
    done = cli("variants", *files, "--runs", 2, "--json")
    stuck = json.loads(done.out)["variants"][2]
    assert done.status == 1 and (stuck["feasible"], stuck["punctuality"], stuck["trains"]) == (False, None, 6)
    assert "Loop is late even without delays: 3 of 8 trains arrive late, by 15m in all." in done.err
    assert "Stuck cannot run." in done.err


@pytest.mark.parametrize(
    ("other", "flags", "message"),
    [
        (None, [], "give at least two variants"),
        (TODAY.replace("08:00", "08:00..08:10"), [], "b.yaml: the times of Down are still ranges. Choose them with"),
        (
            "stations: [{name: X, km: 0}, {name: Y, km: 1}]\ntrains: [{id: T, from: X, to: Y, depart: 0, speed: 9}]",
            [],
            "no station with",
        ),
        (LOOP, ["--options", "options.yaml"], "options.yaml:1: a loop at C: trains can pass each other there already"),
        (LOOP, ["-o", "case.doc"], "must end in .pdf, .html or .xlsx"),
        (LOOP, ["--options", "costs.html", "-o", "costs.html"], "input"),
        (LOOP, ["--stations", "A,Q"], 'no variant has a station "Q"'),
    ],
)
def test_bad_input_is_refused(cli, write, other, flags, message):
    write("- {kind: loop, at: C}", "options.yaml")
    write("- {kind: loop, at: B}", "costs.html")
    done = cli("variants", write(TODAY, "a.yaml"), *([write(other, "b.yaml")] if other else []), *flags)
    assert done.status == 2 and message in done.err


def test_the_diagram_of_a_variant_that_cannot_run_begins_at_its_first_conflict():
    diagrams = [block.drawing for block in report(compared(TODAY, STUCK)) if isinstance(block, Diagram)]
    assert [each.title for each in diagrams] == [
        "Today: 08:00 to 10:00",
        "Stuck: 07:00 to 09:00, as written and not planned",
    ]


def test_files_of_one_name_are_told_apart(write):
    files = [write(TODAY, name) for name in ("old/line.yaml", "new/line.yaml", "b.yaml", "b.yaml")]
    result = railsim.variants(files, stop=_stopped())
    assert [each.name for each in result.variants] == ["old/line", "new/line", "b", "b 2"]


def _stopped():
    stop = threading.Event()
    stop.set()
    return stop


def test_stopping_keeps_what_is_done():
    stop = threading.Event()
    result = compared(TODAY, NEW_LOOP, runs=500, stop=stop, progress=lambda share: share > 0.4 and stop.set())
    assert [(each.total_tardiness, each.outcome and each.outcome.runs) for each in result.variants] == [
        (0, 1),
        (0, None),
    ]
    assert result.warnings == [
        "The work was stopped after 1 of the 500 days of Today.",
        "The work was stopped before Moss was put under delays.",
    ]


def test_the_workbook_has_numbers_and_the_pdf_a_page_for_each_part(tmp_path):
    result = compared(TODAY, LOOP, stations="A,D")
    result.save_report(tmp_path / "case.xlsx")
    rows = {row[0]: row[1:] for row in load_workbook(tmp_path / "case.xlsx")["Comparison"].values}
    assert rows["Train-km"] == (None, 100, 200, 100)
    assert rows["Total tardiness"] == ("minutes", 0, 15, 15)
    pages = [[text.get_text() for text in page.texts] for page in document_pages(report(result), "A4")]
    assert [page[-1] for page in pages] == [f"Page {number} of 7" for number in range(1, 8)]
    assert {"Loop against Today", "1 loop", "+100", "What was assumed"} <= set(pages[0])
    assert "It builds a loop at B." in pages[4]


@pytest.mark.thorough
def test_all_reports_are_written_also_for_a_variant_that_cannot_run(cli, write, tmp_path):
    other = write(STUCK.replace("Stuck", "<b>$x$"), "b.yaml")
    assert cli("variants", write(TODAY), other, "--runs", 2, "-o", "case.pdf", "--out", "out").status == 1
    assert (tmp_path / "case.pdf").read_bytes() == (tmp_path / "out/report.pdf").read_bytes()
    assert "&lt;b&gt;$x$ cannot run." in (tmp_path / "out/report.html").read_text("utf-8")


def test_the_interval_of_a_share_is_wilsons():
    assert share_ci95(0.9, 100) == pytest.approx((0.8256, 0.9448), abs=1e-4)
