"""Describes what a version of railsim offers. Run as a script, it records that, with the plans that it writes.

    PYTHONPATH=RELEASE python -P tests/released/recording.py

RELEASE is a folder with the sources of a release. The record is of 5fc8f43.
"""

import contextlib
import inspect
import io
import json
import tempfile
from pathlib import Path

import typer

import railsim
import railsim.cli

FILES = Path(__file__).parent / "files"
RECORD = Path(__file__).parent / "record.json"
PLANNED = ("dale", "junction")  # the scenarios that have a plan file
GIVEN = "dale.yaml --plan dale.plan.yaml"
COMMANDS = {
    "run": "dale.yaml --method sct",
    "simulate": f"{GIVEN} --delay Up-1=5m",
    "check": "dale.yaml",
    "compare": "dale.yaml --method sct",
    "times": "dale.yaml --train Goods",
    "capacity": GIVEN,
    "stress": f"{GIVEN} --departure-delay exp:5m --runs 5",
    "fit": f"{GIVEN} --like Goods --window 08:00-09:00",
    "recover": f"{GIVEN} --now 06:05 --close Birch,Cedar=06:55..07:15 --time-limit 0.1",
    "invest": f"{GIVEN} --kind double",
    "design": "hourly.yaml",
}


def arguments_of(function):
    """Return the arguments' names, with `*` before one that has no position and `=` after one that may be left out."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    names = []
    for each in parameters:
        if each.name != "self" and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            before = "*" if each.kind is each.KEYWORD_ONLY else ""
            after = "" if each.default is each.empty else "="
            names.append(before + each.name + after)
    return names


def api():
    """Return the arguments of each public name, and of each public member of a class."""
    found = {}
    for name in railsim.__all__:
        thing = getattr(railsim, name)
        found[name] = arguments_of(thing)
        if inspect.isclass(thing):
            inherited = {*dir(tuple), *dir(Exception)}
            for member in sorted({*dir(thing), *getattr(thing, "__dataclass_fields__", ())} - inherited):
                if not member.startswith("_"):
                    found[f"{name}.{member}"] = arguments_of(getattr(thing, member, None))
    return found


def flags(command=None, name="railsim"):
    """Return the flags of each command."""
    command = command or typer.main.get_command(railsim.cli.app)
    spellings = (flag for each in command.params for flag in (*each.opts, *each.secondary_opts))
    found = {name: sorted(flag for flag in spellings if flag.startswith("-"))}
    for word, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{name} {word}")
    return found


def keys_in(value, path=""):
    """Return the path of each key, such as `.trains.id`."""
    if isinstance(value, list):
        return {key for item in value for key in keys_in(item, path)}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in (f"{path}.{name}", *keys_in(item, f"{path}.{name}"))}
    return set()


def arguments_for(command):
    """Return the whole command line that gives a command's JSON."""
    words = (str(FILES / word) if word.endswith(".yaml") else word for word in COMMANDS[command].split())
    return [command, *words, "--json"]


def times_by_the_plan(name):
    """Return each train's times at its calls, when an old scenario runs by its old plan."""
    scenario = railsim.read(FILES / f"{name}.yaml")
    run = railsim.simulate(scenario, railsim.read_plan(FILES / f"{name}.plan.yaml", scenario))
    return {train: [f"{call.comes}-{call.goes}" for call in calls] for train, calls in run.calls.items()}


def _printed(command):
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.suppress(SystemExit):
        railsim.cli.main(arguments_for(command))
    return json.loads(out.getvalue())


def _record():
    for name in PLANNED:
        with tempfile.TemporaryDirectory() as folder:
            railsim.save(railsim.run(railsim.read(FILES / f"{name}.yaml"), "sct"), folder)
            (FILES / f"{name}.plan.yaml").write_bytes(Path(folder, "plan.yaml").read_bytes())
    parts = {
        "api": api(),
        "flags": flags(),
        "json": {command: sorted(keys_in(_printed(command))) for command in COMMANDS},
        **{name: times_by_the_plan(name) for name in PLANNED},
    }
    lines = {part: {name: " ".join(words) for name, words in found.items()} for part, found in parts.items()}
    RECORD.write_text(json.dumps(lines, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    _record()
