import errno
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import railsim
from railsim.cli import output
from railsim.studies import folder, outputs
from tests.support import CASES, ROOT, thorough

pytestmark = pytest.mark.usefixtures("blank_pngs")
MEET = CASES / "meet.yaml"
RUN = {"timetable.xlsx", "result.json", "plan.yaml", "timetable.csv", "report.html", "diagram.svg", "diagram.png"}


def contents(name="out"):
    return {path.name: path.is_file() and path.read_bytes() for path in Path(name).iterdir()}


def full_disk(*_, **__):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.parametrize("command", [["run", "--out", "out"], ["compare", "--out", "out"], ["draw", "-o", "out/x.svg"]])
def test_a_place_that_cannot_be_written_is_refused_before_planning(cli, monkeypatch, command):
    for name in ("result.json", "x.svg"):
        Path("out", name).mkdir(parents=True)
    monkeypatch.setattr("railsim.studies.running.plan", None)
    result = cli(command[0], MEET, *command[1:])
    assert (result.status, "cannot be written: it is not a regular file" in result.err) == (2, True)


@pytest.mark.skipif(not Path("/proc/self").is_dir(), reason="needs a folder that even root cannot write in")
def test_a_folder_that_cannot_be_made_is_refused_before_planning(cli, monkeypatch):
    monkeypatch.setattr("railsim.studies.running.plan", None)
    assert cli("run", MEET, "--out", "/proc/railsim/out").status == 2


def test_a_new_result_takes_the_place_of_the_old_and_of_nothing_else(cli):
    cli("stress", MEET, "--runs", 2, "--run-delay", "1m", "--sweep", "Local=0..1m", "--out", "out")
    Path("out/notes.txt").write_text("mine")
    Path("out/compare.csv").write_text("mine too")
    cli("run", MEET, "--out", "out")
    assert contents().keys() == RUN | {"notes.txt", "compare.csv"}
    cli("simulate", MEET, "--plan", CASES / "meet.crossed-plan.yaml", "--out", "out")
    assert contents().keys() == RUN - {"plan.yaml", "timetable.xlsx"} | {"notes.txt", "compare.csv"}


def test_an_earlier_file_stays_if_it_is_an_input_or_was_edited(cli):
    cli("export", MEET, "-o", "p.json")
    cli("run", "p.json", "--out", "out")
    cli("simulate", MEET, "--plan", "out/solution.json", "--out", "out")
    os.utime("out/plan.yaml", (2e9, 4e9))
    assert "plan.yaml is not of this result" in cli("check", MEET, "--out", "out").err
    assert contents().keys() == {"result.json", "diagram.svg", "diagram.png", "solution.json", "plan.yaml"}


@pytest.mark.parametrize("fails", ["writing", "moving"])
def test_a_failure_half_way_changes_nothing(cli, monkeypatch, fails):
    cli("check", MEET, "--out", "out")
    before, move = contents(), folder.shutil.move
    if fails == "writing":
        monkeypatch.setattr(outputs, "write_pages", full_disk)
    else:
        monkeypatch.setattr(
            folder.shutil,
            "move",
            lambda a, b: full_disk() if b.name == "report.html" and ".railsim" in str(a) else move(a, b),
        )
    for name in ("out", "new/out"):
        result = cli("run", MEET, "--out", name)
        assert (result.status, result.err.count("\n"), "No space left" in result.err) == (2, 1, True)
    assert (contents(), Path("new").exists()) == (before, False)


def test_the_api_saves_in_the_same_way(tmp_path):
    railsim.save(railsim.run(railsim.read(MEET)), tmp_path)
    railsim.save(railsim.check(railsim.read(MEET)), tmp_path)
    assert contents(tmp_path).keys() == {"result.json", "diagram.svg", "diagram.png"}


def test_redirected_output_gets_signs_of_life(monkeypatch):
    said, spoken = [], threading.Event()
    monkeypatch.setattr(output, "_BEAT", 0.001)
    monkeypatch.setattr(output, "print", lambda line, **_: (said.append(line), spoken.set()), raising=False)
    with output.progress_bar("Planning"):
        spoken.wait()
    assert said[0] == "Planning: 0% after 0.001 s."


def railsim_to(stdout, *args):
    return subprocess.run(
        [sys.executable, "-m", "railsim", *args], stdout=stdout, stderr=subprocess.PIPE, cwd=ROOT, text=True
    )


@pytest.mark.parametrize("args", [["example"], ["--help"], thorough(["check", MEET])])
def test_a_closed_pipe_is_not_a_plan_that_cannot_run(args):
    reading, writing = os.pipe()
    os.close(reading)
    result = railsim_to(writing, *args)
    os.close(writing)
    assert (result.returncode, result.stderr) == (141, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("args", [["example"], thorough(["check", MEET])])
def test_a_full_disk_is_one_line(args):
    with open("/dev/full", "w") as full:
        result = railsim_to(full, *args)
    assert (result.returncode, result.stderr) == (2, "The output cannot be written: No space left on device.\n")
