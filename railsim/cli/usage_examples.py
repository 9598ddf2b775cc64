"""The example at the end of each command's help. All but the imports of editors' files run in an empty folder."""

USAGE_EXAMPLES = {
    "edit": ("example coast", "edit coast.yaml"),
    "example": ("example", "example coast"),
    "import": ("example peak", "import csv peak-timetable.csv -o day.yaml"),
    "import csv": ("example peak", "import csv peak-timetable.csv --line peak.yaml -o day.yaml"),
    "import gtfs": (
        "example coast",
        "export coast.yaml -o feed.zip --dates 2027-01-04..2027-06-30 --timezone Europe/Oslo",
        "import gtfs feed.zip --date 2027-01-12 --between Harbour,Cliff -o day.yaml",
    ),
    "import osm": ("example peak", "import osm peak-map.osm --between Port,Peak -o line.yaml"),
    "import oudia": ("import oudia yours.oud2 -o day.yaml",),
    "import qetrc": ("import qetrc yours.pyetgr -o day.yaml",),
    "check": ("example track-work", "check track-work.yaml -o conflicts.svg"),
    "run": ("example track-work", "run track-work.yaml --out plan"),
    "simulate": (
        "example track-work",
        "run track-work.yaml --out plan",
        "simulate track-work.yaml --plan plan/plan.yaml --delay East-1=20m",
    ),
    "times": ("example coast", "times coast.yaml --train Stone -o speed.svg"),
    "design": ("example peak-wish", "design peak-wish.yaml --build --cheapest -o built.yaml"),
    "roster": ("example fork", "roster fork.yaml -o rostered.yaml"),
    "capacity": ("example coast", "capacity coast.yaml --window 07:00-09:00 -o capacity.svg"),
    "fit": ("example coast", "fit coast.yaml --like Boat --window 06:00-09:00"),
    "invest": ("example track-work", "invest track-work.yaml -o savings.svg"),
    "variants": (
        "example peak",
        "example peak-wish",
        "design peak-wish.yaml --build --cheapest -o built.yaml",
        "variants peak.yaml built.yaml -o case.pdf",
    ),
    "stress": ("example branch", "stress branch.yaml --departure-delay exp:3m"),
    "retime": ("example moor", "retime moor.yaml --run-delay exp:1m -o retimed.yaml"),
    "recover": ("example works", "recover works.yaml --now 12:50 --close Moss,Fell=12:50..15:00 --cancel-cost 30m"),
    "observe": ("example moor", "observe moor.yaml moor-actual.csv --out seen"),
    "calibrate": ("example moor", "calibrate moor.yaml moor-actual.csv -o fitted.yaml"),
    "forecast": ("example moor", "forecast moor.yaml moor-actual.csv --date 2026-03-03 --now 08:20"),
    "draw": ("example coast", "draw coast.yaml --window 06:00-09:00 -o morning.pdf"),
    "table": ("example branch", "table branch.yaml -o timetable.pdf"),
    "export": ("example coast", "export coast.yaml -o feed.zip --dates 2027-01-04..2027-06-30 --timezone Europe/Oslo"),
    "compare": ("example junction", "compare junction.yaml --method sct,search"),
    "generate": ("generate line -o random.yaml",),
    "generate line": ("generate line --trains 30 --sections 12 -o random.yaml",),
    "generate jobshop": ("generate jobshop --jobs 10 --machines 5 -o shop.txt",),
    "experiments": ("experiments --samples 5 --out experiments",),
    "schema": ("schema",),
}


def epilog(command: str) -> str | None:
    """Return the example as the last paragraph of a help. The mark before it keeps its lines apart."""
    lines = [f"  railsim {line}" for line in USAGE_EXAMPLES.get(command, ())]
    return "\n".join(["\b", "Example:", *lines]) if lines else None
