"""A week of 3,000 trains: the search, beside first-come. About 2 minutes."""

import json
import tempfile
from pathlib import Path

from common import DATA, command, header, judged, row, run_parts

import railsim

WEEK = DATA / "week.yaml"


def week() -> None:
    scratch = tempfile.TemporaryDirectory()
    railsim.export(railsim.read(WEEK), explicit := Path(scratch.name, "week.yaml"), to="yaml")  # for the referee
    header("command", "tardiness, h", "seconds", "MB")
    for name, *options in (("run", "--time-limit", "10"), ("run", "--time-limit", "60"), ("simulate",)):
        result = command(name, WEEK, *options, "--json")
        hours = judged(explicit, json.loads(result.out))["total_tardiness"] / 3600
        row(f"`{' '.join((name, *options))}`", round(hours), result.seconds, round(result.megabytes))


if __name__ == "__main__":
    run_parts(__doc__, week)
