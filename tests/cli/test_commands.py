import csv
import importlib
import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import railsim
from railsim.cli import output
from tests.support import CASES, NASTY, NASTY_LINE, ROOT, thorough

MEET = CASES / "meet.yaml"


def test_every_example_can_be_written_and_run(cli):
    names = [line.split()[0] for line in cli("example").out.splitlines()]
    assert len(names) == 15
    for name in names:
        assert re.match(rf"Wrote {name}.yaml. Try: railsim \w+ {name}.yaml", cli("example", name).out)
        assert cli("run", f"{name}.yaml", "--iterations", 50, "--json").json["feasible"]


def test_run_reports_trains_meets_and_totals(cli):
    lines = [" ".join(line.split()) for line in cli("run", MEET).out.splitlines()]
    assert {
        "Local Alder Cedar 08:00 08:00 08:22 08:24 2m",
        "08:13 Birch Local meets Express 3m",
        "Total tardiness 2m",
    } <= set(lines)
    assert "repaired" in cli("run", CASES / "no-loop.yaml", "--method", "sct").out


def test_out_writes_a_plan_that_replays_and_is_never_overwritten_as_an_input(cli):
    first = cli("run", MEET, "--out", "out", "--json").json
    assert {path.name for path in Path("out").iterdir()} == {
        "result.json",
        "plan.yaml",
        "timetable.csv",
        "timetable.xlsx",
        "diagram.svg",
        "diagram.png",
        "report.html",
    }
    assert json.loads(Path("out/result.json").read_text()) == first
    assert cli("simulate", MEET, "--plan", "out/plan.yaml", "--json").json["trains"] == first["trains"]
    refused = cli("simulate", MEET, "--plan", "out/plan.yaml", "--out", "out")
    assert (refused.status, "would be overwritten" in refused.err) == (2, True)


def test_run_plans_for_a_delay_and_simulate_meets_it_with_the_old_plan(cli, write):
    plan = write(
        "sections: [{between: [Alder, Birch], order: [Local, Express]},"
        " {between: [Birch, Cedar], order: [Express, Local]}]"
    )
    assert cli("run", MEET, "--delay", "Express=30m", "--json").json["trains"][0]["tardiness"] == 0
    assert (
        cli("simulate", MEET, "--plan", plan, "--delay", "Express=30m", "--json").json["trains"][0]["tardiness"] == 1920
    )


def test_a_dispatcher_without_a_plan_has_one_made(cli):
    result = cli("simulate", MEET, "--dispatch", "keep-order", "--delay", "Express=30m", "--json")
    assert result.json["trains"][0]["tardiness"] == 1920


def test_a_solution_has_the_times_that_were_simulated(cli):
    cli("export", MEET, "-o", "p.json")
    result = cli("run", "p.json", "--delay", "1=30m", "--out", "out", "--json").json
    assert json.loads(Path("out/solution.json").read_text())["objective_value"] == result["objective_value"] == 5220


def test_a_plan_that_cannot_run_exits_with_1_and_is_still_drawn(cli):
    plan = "--plan", CASES / "meet.crossed-plan.yaml"
    result = cli("simulate", MEET, *plan, "--json", "--out", "out")
    assert (result.status, result.json["feasible"], len(result.json["problems"])) == (1, False, 3)
    assert [cli(*command, MEET, *plan).status for command in (["draw", "-o", "stuck.pdf"], ["stress"])] == [1, 1]
    assert Path("stuck.pdf").read_bytes().startswith(b"%PDF")


def test_an_infeasible_problem_says_so(cli, write):
    train = [
        {"start_ub": 0, "min_duration": 5, "resources": [{"resource": "r"}], "successors": [1]},
        {"successors": []},
    ]
    result = cli("run", write(json.dumps({"trains": [train, train], "objective": []}), "p.json"), "--json")
    assert (result.status, result.json["infeasible"]) == (1, True)


@pytest.mark.parametrize(
    ("args", "expected"),
    [
        (["run", "missing.yaml"], "missing.yaml: no such file."),
        (["run", MEET, "--delay", "Locl=5m"], 'no train "Locl". Did you mean "Local"?'),
        (["run", MEET, "--delay", "Locl=5m", "--delay", "Express=soon"], '"Local"?\ndelay of "Express": "soon"'),
        (["run", MEET, "--delay", "Local"], "write a train and a time"),
        (["run", MEET, "--method", "serch"], 'Did you mean "search"?'),
        (["run", MEET, "--time-limit", "nan"], "the time limit"),
        (["run", MEET, "--out", MEET], "a file is in the way"),
        (["simulate", MEET, "--dispatch", "replann"], 'Did you mean "replan"?'),
        (["stress", MEET, "--runs", 0], "from 1 to the limit"),
        (["stress", MEET, "--share", 2], "from 0 to 1"),
        (["draw", MEET, "-o", "x.gif"], "must end in .svg, .png or .pdf"),
        (["draw", MEET, "-o", "x.svg", "--corridor", "Alder,Ceder"], 'Did you mean "Cedar"?'),
        (["export", MEET, "-o", MEET], "would be overwritten"),
        (["import", "gtfs", MEET], "expected a GTFS feed"),
    ],
)
def test_bad_usage_exits_with_2_and_a_cause(cli, args, expected):
    result = cli(*args)
    assert (result.status, result.out) == (2, "")
    assert expected in result.err


def test_an_edited_example_is_not_overwritten(cli, write):
    mine = write("mine", "valley.yaml")
    assert (cli("example", "valley").status, mine.read_text()) == (2, "mine")


def test_names_stay_text_in_the_terminal_and_start_no_formula_in_csv(cli, write):
    shown = cli("run", write(NASTY_LINE), "--out", "out").out
    assert all(name in shown for name in NASTY[:5])
    cells = {cell for row in csv.reader(Path("out/timetable.csv").read_text("utf-8").splitlines()) for cell in row}
    assert "'=1+1" in cells
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)


def test_check_exits_with_1_on_conflicts(cli):
    assert (cli("check", MEET, "-o", "conflicts.svg").status, cli("check", CASES / "lone.yaml").status) == (1, 0)
    assert ">conflict<" in Path("conflicts.svg").read_text("utf-8").replace("> ", ">")


def test_compare_gives_each_methods_gap(cli):
    rows = cli("compare", CASES / "three-way.yaml", "--json").json["results"]
    assert [row["method"] for row in rows] == ["srt", "sct", "sdd", "bottleneck", "tabu", "search", "exact"]
    assert all(row["gap"] == pytest.approx(row["weighted_tardiness"] / 1620 - 1) for row in rows)
    assert len(cli("compare", MEET, CASES / "lone.yaml", "--method", "sct,search", "--csv").out.splitlines()) == 5


def test_stress_writes_every_run_and_any_one_can_be_replayed(cli, blank_pngs):
    command = "stress", MEET, "--departure-delay", "exp:5m", "--runs", 20
    assert cli(*command, "--sweep", "Local=0..5m", "--out", "out").status == 0
    assert {"distribution.png", "punctuality.svg", "sweep.svg", "diagram.svg"} <= {
        path.name for path in Path("out").iterdir()
    }
    seventh = list(csv.DictReader(Path("out/runs.csv").read_text().splitlines()))[6]
    assert cli(*command, "--replay", 7, "--json").json["total_tardiness"] == int(seventh["total_tardiness"])


def test_generated_problems_depend_on_the_seed_alone(cli):
    for kind, name, generate in (
        ("line", "a.yaml", railsim.generate_line),
        ("jobshop", "a.txt", railsim.generate_jobshop),
    ):
        cli("generate", kind, "--seed", 4, "-o", name)
        durations = [
            s.problem.duration.tolist()
            for s in (railsim.read(name), *(generate(20 if kind == "line" else 10, 10, n) for n in (4, 5)))
        ]
        assert durations[0] == durations[1] != durations[2]


def test_a_generated_line_can_have_every_rule(cli):
    rules = "--blocks 2 --halts 2 --separation 1m --accelerate 40s --brake 20s --vehicles 3 --turnround 7m"
    cli("generate", "line", "--trains", 8, "--sections", 6, "--per-hour", 60, *rules.split(), "-o", "line.yaml")
    line = railsim.read("line.yaml")
    assert line.vehicles == [[0, 3, 6], [1, 4, 7], [2, 5]]
    assert [(s.halt, s.separation) for s in line.stations[1:5]] == [(False, 60), (True, 0)] * 2
    assert (len(line.sections[0].blocks), line.trains[0].stop_costs(1), line.trains[0].turnround) == (2, (20, 40), 420)
    assert "turnround" not in {conflict.kind for conflict in railsim.check(line).conflicts}


@pytest.mark.parametrize("sizes", [2, thorough(None)])
def test_the_five_experiments_are_plotted(cli, monkeypatch, sizes):
    programme = importlib.import_module("railsim.studies.experiments")
    monkeypatch.setattr(programme, "_PROGRAMME", [(*rest, own[:sizes]) for *rest, own in programme._PROGRAMME])
    result = cli("experiments", "--samples", 2, "--out", "out", "--json").json["experiments"]
    assert {each["experiment"] for each in result} == {1, 2, 3, 4, 5}
    assert len(list(Path("out").glob("experiment-?.png"))) == 5


def test_ctrl_c_asks_the_search_to_stop():
    with output.planning() as watch:
        signal.raise_signal(signal.SIGINT)
    assert watch["stop"].is_set()


def test_help_imports_nothing_heavy():
    code = (
        "import sys, railsim.cli; print(*{'numpy', 'numba', 'matplotlib', 'pydantic', 'ortools'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split() == []
