"""The two promises: what was released keeps working, and so do the files that it wrote."""

import json
import subprocess
import sys

import pytest

from tests.released import recording
from tests.support import SHARED, thorough


def recorded(part):
    lines = json.loads(recording.RECORD.read_text("utf-8"))[part]
    return {name: words.split() for name, words in lines.items()}


def takes_the_old_calls(old, new):
    """Each old argument keeps its name and any position, and nothing more must be given than before."""
    old_names, new_names = ([each.strip("*=") for each in arguments] for arguments in (old, new))
    old_places, new_places = ([each.strip("=") for each in arguments if each[0] != "*"] for arguments in (old, new))
    old_needs, new_needs = ({each.strip("*") for each in arguments if each[-1] != "="} for arguments in (old, new))
    return set(old_names) <= set(new_names) and new_places[: len(old_places)] == old_places and new_needs <= old_needs


@pytest.mark.parametrize(
    ("new", "expected"),
    [("a b= c= d=", True), ("a *b= *c=", False), ("a b *c=", False), ("a b=", False), ("a b= *c= *d", False)],
)
def test_arguments_may_only_be_added(new, expected):
    assert takes_the_old_calls(["a", "b=", "*c="], new.split()) == expected


def test_the_api_keeps_its_names_and_arguments():
    now = recording.api()
    old = recorded("api")
    # Only the file reader could give `make_train` and `brief`. `source` took the first's place, and now gives both.
    old["Scenario"] = [name.replace("make_train", "source") for name in old["Scenario"] if name != "brief="]
    old["Scenario.make_train"] = ["category", "origin", "to"]
    assert [name for name in old if name not in now or not takes_the_old_calls(old[name], now[name])] == []


def test_the_commands_keep_their_flags():
    now = recording.flags()
    old = recorded("flags")
    assert old.keys() <= now.keys()
    assert [(name, flag) for name in old for flag in old[name] if flag not in now[name]] == []


@pytest.mark.usefixtures("short_rounds")
@pytest.mark.parametrize(
    "command", [thorough(name) if name in ("invest", "recover") else name for name in recording.COMMANDS]
)
def test_the_json_keeps_its_keys(cli, command):
    keys = recording.keys_in(cli(*recording.arguments_for(command)).json)
    assert set(recorded("json")[command]) - keys == set()


@pytest.mark.parametrize("name", recording.PLANNED)
def test_an_old_scenario_with_its_old_plan_gives_the_old_times(name):
    assert recording.times_by_the_plan(name) == recorded(name)


@pytest.mark.thorough
def test_nothing_released_is_broken():
    script = SHARED / "tools" / "released.py"
    if not script.is_file():
        pytest.skip("the fuller record of the releases is not in ../shared")
    result = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (result.returncode, result.stdout.strip()) == (0, "nothing released is broken"), result.stderr
