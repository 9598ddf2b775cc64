"""Run the README's commands, and one use of each dependency that those miss, on the railsim that is installed."""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

README = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
RAILSIM = [sys.executable, "-I", "-m", "railsim"]
MAP = """<osm version="0.6">
<node id="1" lat="60.0" lon="10.0"><tag k="railway" v="station"/><tag k="name" v="Alder"/></node>
<node id="2" lat="60.1" lon="10.0"><tag k="railway" v="station"/><tag k="name" v="Birch"/></node>
<node id="3" lat="59.99" lon="10.0"/><node id="4" lat="60.05" lon="10.0"/><node id="5" lat="60.11" lon="10.0"/>
<way id="1"><nd ref="3"/><nd ref="1"/><nd ref="4"/><nd ref="2"/><nd ref="5"/><tag k="railway" v="rail"/></way>
</osm>"""
JAPANESE = "train,station,km,arrive,depart\n普通,東京,0,,08:00\n普通,しながわ,7,08:10,08:11\n普通,かわさき,18,08:25,\n"
OTHER_COMMANDS = (
    "--help",
    "recover --help",
    "schema",
    "run dale.yaml --method exact --time-limit 5",  # ortools
    "import osm map.osm --between Alder,Birch -o line.yaml",  # osmium
    "import csv out/timetable.xlsx --line dale.yaml -o from-excel.yaml",  # openpyxl
    "import csv japanese.csv -o japanese.yaml",  # charset-normalizer
    "example clockface",
    "design clockface.yaml -o hourly.yaml",
    "export hourly.yaml --to gtfs -o feed.zip --dates 2027-01-04..2027-06-30 --timezone Europe/Oslo",  # tzdata
    "import gtfs feed.zip --date 2027-01-12 --route unit -o from-gtfs.yaml",  # networkx
    "capacity dale.yaml --plan out/plan.yaml -o capacity.pdf",  # matplotlib
)


def railsim(line: str) -> None:
    """Run a command, and end the script if it fails."""
    print("railsim", line, flush=True)
    subprocess.run([*RAILSIM, *shlex.split(line)], check=True, stdout=subprocess.DEVNULL)


def use_the_editor() -> None:
    """Fetch the page and its state: starlette, uvicorn, pydantic, jinja2 and platformdirs."""
    print("railsim edit", flush=True)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen([*RAILSIM, "edit", "dale.yaml", "--no-browser"], stdout=subprocess.PIPE, text=True) as editor:
        try:
            origin, token = editor.stdout.readline().strip().split("/?")
            assert b"<html" in opener.open(f"{origin}/?{token}").read()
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
        Path("map.osm").write_text(MAP, encoding="utf-8")
        Path("japanese.csv").write_text(JAPANESE, encoding="cp932")
        shell = "".join(re.findall(r"^```sh\n(.*?)^```", README, re.M | re.S))
        for line in (*re.findall(r"^railsim (.*)", shell, re.M), *OTHER_COMMANDS):
            railsim(line)
        assert "東京" in Path("japanese.yaml").read_text(encoding="utf-8")
        use_the_editor()
        use_the_library()
    print("railsim works on the lowest versions.")


if __name__ == "__main__":
    main()
