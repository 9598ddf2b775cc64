"""Variants side by side. Trains run at 60 km/h, so a km takes a minute."""

import json
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

import railsim
from railsim.railway.clock import span
from railsim.railway.spec import model
from railsim.railway.spec.entry import keys_of
from railsim.report.document import Diagram
from railsim.report.pictures.choose import pages
from railsim.report.pictures.document_pages import document_pages
from railsim.results.new_works import new_works
from railsim.results.public import timetabled_times
from railsim.results.statistics import share_ci95
from railsim.studies.variants import changes as wording
from railsim.studies.variants.changes import changes
from railsim.studies.variants.durations import duration, spelled_out
from railsim.studies.variants.pictures import overview
from railsim.studies.variants.report import report, timetables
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
    assert "those of B. All trains: 1 min at the origin" in result.assumed[0]
    assert "2 min on average at the origin" in compared(TODAY, TODAY).assumed[0]
    assert "run_delays: false" in (cut := compared(TODAY, NEW_LOOP, run_delay="1m")).warnings[1]
    assert cut.alarms == ["Moss has more sections in A–B, and so meets more delays there."]


@pytest.mark.parametrize(
    ("old", "new", "sentence"),
    [
        ("halt: true", "tracks: 2", "It builds a loop at B."),
        ("[300, 300]", "[300, 500]", "It builds a longer track at C (500 m)."),
        ("tracks: [300, 300]", "halt: true", "It takes out the loop at C."),
        ("name: C", "name: Cedar", "C is called Cedar."),
        ("  - {name: B, km: 10, halt: true}\n", "", "It does without B."),
        ("08:30", "08:33", "Up from D to A leaves 3 min later."),
        ("08:30,", "08:30, arrive: 08:58,", "Up from D to A is allowed 3 min more for its journey."),
        ("08:30,", "08:30, stops: [B],", "Up from D to A also stops at B."),
        ("2}, next: Up", "3}, next: Up", "Down from A to D has 3 trains instead of 2, with 10:00."),
        ("next: Up", "next: Up, siding: true", "Down from A to D turns in a siding at D."),
        ("next: Up", "next: Up, length: 80", "For Down, the length is set to 80 m."),
        ("speed: 60", "speed: 60, headway: 2m", "Throughout, the headway is set to 2 min."),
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
    assert not same.changes and [each[:4] for each in same.journeys[2:]] == [
        ("A", "C", 1, 21 * 60),
        ("C", "A", 1, 21 * 60),
    ]


def test_a_service_that_runs_more_often_is_told_once():
    assert told(TODAY, OFTEN) == [
        "Down from A to D runs every 30 min instead of hourly: 4 trains instead of 2, from 08:00 to 09:30.",
        "Up from D to A runs every 30 min instead of hourly: 4 trains instead of 2, from 08:30 to 10:00.",
    ]


@given(st.integers(-5, 5), st.booleans())
def test_the_changes_are_just_those_that_were_made(minutes, has_loop):
    other = TODAY.replace("08:30", f"08:{30 + minutes:02}").replace(
        "halt: true", "tracks: 2" if has_loop else "halt: true"
    )
    shift = f"Up from D to A leaves {abs(minutes)} min {'later' if minutes > 0 else 'earlier'}."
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
    assert "Loop is late even without delays: 3 of 8 trains are held up, by 15 min in all." in done.err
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
        (LOOP, ["--name", "Now"], "1 name is given for 2 variants"),
        (LOOP, ["--name", "Now", "--name", "Now"], 'two variants are given the name "Now"'),
        (LOOP, ["--name", "Now", "--name", " "], "name must be one line of text"),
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
    assert [each.name for each in result.variants] == [
        "Today (old/line)",
        "Today (new/line)",
        "Today (b)",
        "Today (b) 2",
    ]


def test_the_variants_take_the_names_that_are_given(cli, write):
    done = cli(
        "variants", write(TODAY), write(TODAY, "b.yaml"), "--name", "Now", "--name", "2030", "--runs", 1, "--json"
    )
    assert [each["name"] for each in json.loads(done.out)["variants"]] == ["Now", "2030"]


def test_the_help_offers_only_the_files_that_a_command_takes(cli):
    assert "DISPLIB" not in cli("variants", "--help").out
    assert "DISPLIB" in cli("stress", "--help").out


def _row(result, label):
    return next(row[1:] for row in result.tables()[0].rows if row[0] == label)


def test_an_express_has_its_own_time_and_many_trains_have_their_quickest():
    express = TODAY + "  - {id: Express, from: A, to: D, depart: 11:00, run: [7m, 7m, 5m]}\n"
    many = express + "  - {id: X, from: A, to: D, depart: 12:00}\n  - {id: Y, from: A, to: D, depart: 13:00}"
    assert _row(compared(TODAY, express, many), "A to D") == [
        "25 min (2 trains)",
        "23 min (−2 min; mean of 3 trains: Express 19 min, Down 25 min)",
        "24 min (−1 min; mean of 5 trains, the quickest 19 min)",
    ]


def test_both_directions_are_told_and_a_journey_has_one_time_throughout():
    result = compared(TODAY, TODAY.replace("08:30,", "08:30, stops: [B], dwell: 2m20s, arrive: 08:58,"))
    assert "A to D takes 25 min each way." in result.notes[0]
    assert "A to D takes 25 min, and the return 28 min (3 min longer)." in result.notes[1]
    assert "Up takes 28 min instead of 25 min." in result.variants[1].changes


@pytest.mark.parametrize(("written", "minutes"), [("08:29", 29), ("08:22", 25)])
def test_a_train_is_reported_at_its_written_arrival_unless_it_cannot_keep_that(written, minutes):
    result = compared(TODAY.replace("08:00,", f"08:00, arrive: {written},"), TODAY)
    figures = result.as_json()["variants"][0]
    assert (figures["journeys"][0]["mean"], figures["timetabled_journeys"][0]["mean"]) == (25 * 60, minutes * 60)
    assert f"08:{minutes}" in {cell for sheet in timetables(result.first) for row in sheet.rows() for cell in row}


def test_a_stop_with_no_written_time_is_reported_with_the_wait_that_the_plan_has_before_it():
    closed = "closures: [{between: [A, B], from: 07:00, to: 08:04}]"
    text = TODAY.replace("08:00,", "08:00, arrive: 08:29, stops: [C],") + closed
    run = compared(text, TODAY).first.run
    minutes = [comes // 60 % 60 for comes, _ in timetabled_times(run, run.subject.train["Down-1"])]
    assert minutes == [0, 14, 24, 29]


def test_fitted_delays_on_running_times_that_were_not_fitted_are_warned_of():
    fitted = TODAY.replace("to: D,", "to: D, run: [9, 9, 4],") + "dispatch: keep-order\ndelays: [{run: 1m}]"
    result = compared(TODAY, fitted.replace("Today", "Fitted"))
    assert "Today takes the delays of Fitted, where 2 trains have shorter least times" in result.alarms[-1]
    assert not compared(fitted, fitted).alarms


def test_the_report_has_the_users_title_and_notes_and_what_an_import_noted():
    mapped = "# Map data © OpenStreetMap contributors\n" + TODAY.replace("speed: 60}", "speed: 60}  # guess: it")
    result = railsim.variants(
        railsim.Draft(text=mapped).scenario, from_text(LOOP), runs=2, title="Dale line", notes="Costs are in £m."
    )
    assert (result.headline, result.assumed[0]) == ("Dale line", "Costs are in £m.")
    assert result.assumed[-2].startswith("The line or the trains of Today are imported, with guesses.")
    assert result.assumed[-1].startswith("Map data © OpenStreetMap contributors")
    assert "OpenStreetMap" not in " ".join(compared(TODAY, LOOP).assumed)


def test_a_stretch_that_ends_at_a_name_with_a_dash_is_named_without_another():
    dashed = TODAY.replace("name: C", "name: B–D loop")
    assert compared(dashed, dashed).first.bottleneck.stretch.name == "A to B–D loop"


def test_a_speed_is_told_in_the_lines_own_unit():
    in_miles = TODAY.replace("km:", "miles:").replace("speed: 60", "speed: 60 mph")
    assert "Throughout, the speed is 50 mph instead of 60 mph." in told(in_miles, in_miles.replace("60 mph", "50 mph"))


def test_a_key_that_only_steers_a_study_is_no_change_and_every_other_has_words():
    assert told(TODAY, TODAY.replace("speed: 60", "speed: 60, max_wait: 5m")) == []
    entries = (model.DefaultsSpec, model.StationSpec, model.SectionSpec, model.ClassSpec, model.TrainSpec)
    known = {*wording._WORDS, *wording._NO_MEANING, *wording._OF_STUDIES, *wording._OF_WORKS, *wording._OF_SERVICES}
    assert {key.name for entry in entries for key in keys_of(entry).values()} <= known


@given(st.integers(0, 100_000))
def test_a_duration_is_spelled_out_and_a_length_or_a_name_is_not(seconds):
    assert span(3615) == "1h0m15s"
    assert duration(3690) == "1 h 1 min 30 s"
    assert spelled_out(f"R-2h (600 m) waits {span(seconds)}.") == f"R-2h (600 m) waits {duration(seconds)}."


def test_two_new_loops_in_one_section_are_told_apart():
    def line(names):
        stations = "".join(f"  - {{name: {name}, tracks: 2}}\n" for name in ("X", *names))
        return f"stations:\n{stations}trains: [{{id: T, from: X, to: A, depart: 08:00, run: [5m]}}]"

    before, after = line(["A", "B"]), line(["A", "A–B loop 1", "A–B loop 2", "B"])
    assert told(before, after) == ["It builds 2 new loops between A and B."]
    assert [work.name for work in new_works(from_text(before), from_text(after))] == [
        "a new loop between A and B (A–B loop 1)",
        "a new loop between A and B (A–B loop 2)",
    ]


def test_a_cost_that_lacks_a_price_is_shown_as_a_part(write):
    both = NEW_LOOP.replace("halt: true", "tracks: 2")
    options = write("- {kind: loop, at: B, cost: 7}", "options.yaml")
    result = compared(TODAY, LOOP, NEW_LOOP, both, options=options, stop=_stopped())
    part = "at least 7 (a part only: 1 of 2 works has no price)"
    assert _row(result, "Cost of the works") == ["–", "7", "no price", part]
    costs = overview(result).axes[0].child_axes[2]
    assert [text.get_text() for text in costs.texts] == ["no works", "7", "no price", "at least 7"]
    assert [(bar.get_width(), bool(bar.get_hatch())) for bar in costs.patches] == [(7, False), (7, True)]


def test_only_a_late_train_has_its_timetabled_line_in_the_diagram():
    early = TODAY.replace("08:30,", "08:30, arrive: 08:58,")
    late = LOOP.replace("08:30,", "08:30, arrive: 08:55,").replace("08:00,", "08:00, arrive: 08:25,")
    drawings = [block.drawing for block in report(compared(early, late)) if isinstance(block, Diagram)]
    legends = [page.axes[0].get_legend() for each in drawings for page in pages(each)]
    keys = [{text.get_text().strip() for text in legend.get_texts()} for legend in legends]
    assert [each & {"planned", "late train, as timetabled"} for each in keys] == [set(), {"late train, as timetabled"}]


@pytest.mark.thorough
def test_six_variants_are_compared_on_one_page():
    names = [f"A train every half hour, with works of stage {number}" for number in range(6)]
    first = document_pages(report(compared(TODAY, *[LOOP] * 2, *[NEW_LOOP] * 3, names=names)), "A4")[0]
    assert {"Comparison of variants", "What was assumed"} <= {text.get_text() for text in first.texts}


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
    assert {"Comparison of variants", "1 loop", "+100", "What was assumed"} <= set(pages[0])
    assert "It builds a loop at B." in pages[4]


@pytest.mark.thorough
def test_all_reports_are_written_also_for_a_variant_that_cannot_run(cli, write, tmp_path):
    other = write(STUCK.replace("Stuck", "<b>$x$"), "b.yaml")
    assert cli("variants", write(TODAY), other, "--runs", 2, "-o", "case.pdf", "--out", "out").status == 1
    assert (tmp_path / "case.pdf").read_bytes() == (tmp_path / "out/report.pdf").read_bytes()
    assert "&lt;b&gt;$x$ cannot run." in (tmp_path / "out/report.html").read_text("utf-8")


def test_the_interval_of_a_share_is_wilsons():
    assert share_ci95(0.9, 100) == pytest.approx((0.8256, 0.9448), abs=1e-4)
