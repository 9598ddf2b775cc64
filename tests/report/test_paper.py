"""PDFs, nights and titles."""

import re

import matplotlib
import pytest

import railsim
from railsim.report.pictures.canvas import fitted, picture, text_width
from railsim.report.pictures.paper import save_pdf
from railsim.report.pictures.sheets import page_windows
from railsim.report.pictures.table_pages import table_pages
from railsim.results.sheet import Sheet, Time
from tests.support import FAULTS, example, seconds

SIZES = {"A4": (842, 595), "a3": (1191, 842), "letter": (792, 612)}


@pytest.fixture(scope="module")
def corridor():
    return railsim.run(example("corridor"), iterations=200, workers=1)


def page_sizes(path):
    boxes = re.findall(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+) \]", path.read_bytes())
    return [(round(float(width)), round(float(height))) for width, height in boxes]


@pytest.mark.parametrize("paper", SIZES)
def test_a_table_is_on_the_paper_asked_for(corridor, tmp_path, paper):
    railsim.save_table(corridor, tmp_path / "t.pdf", paper=paper)
    assert set(page_sizes(tmp_path / "t.pdf")) == {SIZES[paper]}


def test_three_days_of_freight_take_a_page_a_day_and_corridor(corridor, tmp_path):
    railsim.save_picture(corridor, tmp_path / "d.pdf")
    assert page_sizes(tmp_path / "d.pdf") == [SIZES["A4"]] * 6
    railsim.save_picture(corridor, tmp_path / "n.pdf", "network", paper="letter")
    assert page_sizes(tmp_path / "n.pdf") == [SIZES["letter"]]


def test_nothing_is_cut_off_a_figure_that_is_larger_than_the_paper(tmp_path):
    (figure := picture(30, 20)).add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(0, 1)).plot([0, 0.9], [0, 0.9])
    with matplotlib.rc_context({"pdf.compression": 0}):
        save_pdf([figure], tmp_path / "large.pdf", "A4")
    assert b"1944 1296 l" in (tmp_path / "large.pdf").read_bytes()


def test_hours_without_trains_get_no_page():
    hours = [(1.2, 2), (5.5, 7), (20.1, 21)]
    windows = page_windows([(3600 * a, 3600 * b) for a, b in hours], (3600, 22 * 3600), 5 * 3600)
    assert [(a / 3600, b / 3600) for a, b in windows] == [(1, 6), (6, 11), (20, 22)]


def test_an_empty_night_takes_little_room_unless_a_window_is_asked_for():
    run = railsim.run(railsim.read(FAULTS / "gala.yaml"), "sct")

    def share_of_night(**options):
        ax = railsim.draw(run, **options).axes[0]
        (start, _), (end, _) = ax.transData.transform([(seconds("2:00"), 0), (seconds("7:00"), 0)])
        return (end - start) / ax.bbox.width, any(text.get_text().startswith("no trains") for text in ax.texts)

    assert share_of_night() == (pytest.approx(0.02, abs=0.01), True)
    assert share_of_night(window="0:00-25:00") == (pytest.approx(0.2), False)


def test_a_long_title_loses_its_name_before_its_date_and_result():
    name = "The very long name of a railway " * 5 + "2026-03-02, Somewhere to Elsewhere"
    title = fitted(f"{name}: total tardiness 5m", 400, 11, name)
    assert title.startswith("The very long")
    assert title.endswith("… 2026-03-02: total tardiness 5m")
    assert text_width(title, 11) <= 400
    assert fitted("Short: 5m", 400, 11, "Short") == "Short: 5m"


def test_long_words_widen_no_column_and_a_stretch_has_only_its_own_trains(tmp_path):
    """Of 24 trains, the first 12 run over the upper 40 stations and the rest over the lower 40."""
    trains = range(24)
    met = [f"Express {n}" for n in range(6)]
    head = [["Station", "km", "Train", *(f"T{n}" for n in trains)], ["", "", "Class", *["Upper Town-Lower Town"] * 24]]
    body = [
        [[f"S{y}", y, "dep", *(Time(f"{n:02}:{y % 40:02}") if n // 12 == y // 40 else "" for n in trains)]]
        for y in range(80)
    ]
    body[0].append(["S0", 0, "meets", ", ".join(met), *[""] * 23])
    body[40] += [["S40", 40, "track", *[""] * 12, *[1] * 12]] * 10  # too many rows for the first page
    with matplotlib.rc_context({"pdf.compression": 0}):
        save_pdf(table_pages([Sheet("", "Line", "", head, body, 3)], "A4"), tmp_path / "t.pdf", "A4")
    words = [
        word.decode("cp1252").rstrip(",") for word in re.findall(rb"Tm \((.*?)\) Tj", (tmp_path / "t.pdf").read_bytes())
    ]
    assert len(page_sizes(tmp_path / "t.pdf")) == 2
    assert [word for word in words if re.fullmatch(r"T\d+", word)] == [f"T{n}" for n in trains]
    assert sorted(word for word in words if re.fullmatch(r"\d+:\d+", word)) == [
        f"{n:02}:{y:02}" for n in trains for y in range(40)
    ]
    assert [word for word in words if word.startswith("Express")] == met
