"""The working timetable of 1,000 trains, beside a plain list of the same calls. About a minute."""

import tempfile
import time
from pathlib import Path

from common import header, row, run_parts

import railsim
from railsim.formats.common.table import write_table
from railsim.formats.timetable_csv import timetable_rows


def thousand() -> None:
    run = railsim.run(railsim.generate_line(1000, 50), iterations=0)
    header(f"{sum(map(len, run.calls.values())):,} calls", "seconds", "MB on disk")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("table.csv", "table.xlsx", "table.pdf", "peer: a row for each call"):
            path, began = Path(folder, name.replace(":", "")), time.perf_counter()
            railsim.save_table(run, path) if path.suffix else write_table(path, timetable_rows(run))
            row(name.removeprefix("table"), time.perf_counter() - began, path.stat().st_size / 1e6)


if __name__ == "__main__":
    run_parts(__doc__, thousand)
