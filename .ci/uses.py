"""Use the railsim that is installed: the README's commands, every example, the editor, and each dependency."""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")
RAILSIM = [sys.executable, "-I", "-m", "railsim"]
JAPANESE = "train,station,km,arrive,depart\n普通,東京,0,,08:00\n普通,しながわ,7,08:10,08:11\n普通,かわさき,18,08:25,\n"
OTHER_COMMANDS = (
    "--help",
    "recover --help",
    "schema",
    "run dale.yaml --method exact --time-limit 5",  # ortools
    "import osm peak-map.osm --between Port,Peak -o line.yaml",  # osmium
    "import csv out/timetable.xlsx --line dale.yaml -o from-excel.yaml",  # openpyxl
    "import csv japanese.csv -o japanese.yaml",  # charset-normalizer
    "design clockface.yaml -o hourly.yaml",
    "export hourly.yaml --to gtfs -o feed.zip --dates 2027-01-04..2027-06-30 --timezone Europe/Oslo",  # tzdata
    "import gtfs feed.zip --date 2027-01-12 --route unit -o from-gtfs.yaml",  # networkx
    "capacity dale.yaml --plan out/plan.yaml -o capacity.pdf",  # matplotlib
)


def railsim(line: str) -> None:
    """Run a command, and end the script if it fails."""
    print("railsim", line, flush=True)
    subprocess.run([*RAILSIM, *shlex.split(line)], check=True, stdout=subprocess.DEVNULL)


def use_the_examples() -> None:
    """Write each bundled example into this folder, and plan it."""
    from railsim import example, examples, read, run

    bundled = {path.stem for path in (ROOT / "scenarios").glob("*.yaml")}
    assert set(examples()) == bundled
    for name in examples():
        print("example", name, flush=True)
        assert run(read(example(name)), iterations=500).feasible


def use_the_editor() -> None:
    """Fetch the page and its state: starlette, uvicorn, pydantic, jinja2 and platformdirs."""
    print("railsim edit", flush=True)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen([*RAILSIM, "edit", "dale.yaml", "--no-browser"], stdout=subprocess.PIPE, text=True) as editor:
        try:
            origin, token = editor.stdout.readline().strip().split("/?")
            assert b"importmap" in opener.open(f"{origin}/?{token}").read()  # which has all the page's scripts
            request = urllib.request.Request(f"{origin}/state?{token}", b"{}", {"Origin": origin})
            assert "version" in json.load(opener.open(request))
        finally:
            editor.terminate()


def use_the_library() -> None:
    """Make a data frame, and work in other processes and on a cluster: pandas, joblib and dask."""
    from distributed import LocalCluster

    from railsim import read, run
    from railsim.studies.spread import spread

    print("import railsim", flush=True)
    assert len(run(read("dale.yaml"), "sct").to_frame()) > 0
    assert list(spread(pow, 2, [(3,), (4,)], workers=2)) == [8, 16]
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        railsim(f"stress dale.yaml --run-delay 1m --runs 9 --scheduler {cluster.scheduler_address}")


def main() -> None:
    """Work in a folder of its own, with the README's scenario."""
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["XDG_STATE_HOME"] = folder
        os.environ["PYTHONTZPATH"] = ""  # time zones then come from tzdata, as on Windows
        for text, name in re.findall(r"^```yaml\n(# (\S+)\n.*?)^```", README, re.M | re.S):
            Path(name).write_text(text, encoding="utf-8")
        Path("japanese.csv").write_text(JAPANESE, encoding="cp932")
        use_the_examples()
        shell = "".join(re.findall(r"^```sh\n(.*?)^```", README, re.M | re.S))
        for line in (*re.findall(r"^railsim (.*)", shell, re.M), *OTHER_COMMANDS):
            railsim(line)
        assert "東京" in Path("japanese.yaml").read_text(encoding="utf-8")
        use_the_editor()
        use_the_library()
    print("The installed railsim works.")


if __name__ == "__main__":
    main()
