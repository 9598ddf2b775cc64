"""`calibrate`: the delays that make a stress test behave like the observed days."""

import pytest

import railsim
from railsim.railway.delays import Distribution
from railsim.studies.calibrate.result import FittedDelay
from tests.observed import HEADINGS, MEET, run_rows, simulated_table

HOURLY = MEET.replace("    stops:", "    repeat: {every: 1h, count: 8}\n    stops:")


@pytest.fixture
def calibrated(read, write):
    def calibrate(delays, line=HOURLY, days=30):
        path = write(simulated_table(read(line + delays), days), "actual.csv")
        return railsim.calibrate(read(line), path, workers=1)

    return calibrate


def means(result):
    return {str(each.term): each.mean for each in result.delays}


def test_it_finds_the_sources_and_none_where_trains_only_wait_for_others(calibrated):
    result = calibrated("delays: [{at: Alder, departure: exp:4m}, {between: [Birch Road, Alder], run: exp:90s}]")
    assert means(result) == {
        "starting from Alder": pytest.approx(240, rel=0.2),
        "running from Birch Road to Alder": pytest.approx(90, rel=0.2),
    }
    assert not result.cuts
    again = railsim.stress(result.scenario, runs=500, seed=5, workers=1).as_json()
    assert again["stop_punctuality"] == pytest.approx(result.observed.share, abs=0.04)


def test_it_finds_the_hours_in_which_a_source_is_worse(calibrated):
    peak = "{at: Alder, during: 10:00..12:00, departure: exp:6m}"
    assert means(calibrated(f"delays: [{{at: Alder, departure: exp:1m}}, {peak}]")) == {
        "starting from Alder": pytest.approx(60, rel=0.25),
        "starting from Alder, 10:00 to 12:00": pytest.approx(360, rel=0.25),
    }


@pytest.mark.parametrize("dispatch", ["keep-order", "first-come"])
def test_it_finds_the_dispatcher(calibrated, dispatch):
    result = calibrated(f"dispatch: {dispatch}\ndelays: [{{at: Alder, departure: exp:15m, share: 0.5}}]", days=15)
    assert result.scenario.dispatch == dispatch


def days_with(first, count=6):
    dates = [f"2026-03-0{day + 2}" for day in range(count)]
    second = "08:00 08:10 08:11 08:21"
    return HEADINGS + "".join(run_rows(date, "R 101", first) + run_rows(date, "R 102", second) for date in dates)


def test_a_running_time_that_trains_beat_is_shortened_in_the_users_own_file(write, cli):
    path, actual = write("# My line\n" + MEET), write(days_with("08:00 08:10 08:11 08:19"), "actual.csv")
    printed = cli("calibrate", path, actual, "-o", out := path.with_name("out.yaml"), "--workers", 1)
    assert "1 shorter least running time" in printed.out
    assert out.read_text("utf-8").startswith("# My line\n")
    first, second = railsim.read(out).trains
    assert (first.run, second.run) == ((600, 480), (600, 600))
    assert first.written == railsim.read(path).trains[0].written


def test_it_says_which_values_rest_on_few_observations(read, write):
    result = railsim.calibrate(read(MEET), write(days_with("08:00 08:10 08:11 08:24"), "actual.csv"), workers=1)
    assert means(result) == {"running from Birch Road to Cédar": pytest.approx(180, abs=5)}
    assert (
        "These rest on few observations, or are longer than those show: running from Birch Road to Cédar."
        in result.notes
    )


def test_it_gives_the_punctuality_at_the_destinations_beside_that_at_all_stops(read, write):
    """One of the two trains is late, and only at its end."""
    result = railsim.calibrate(read(MEET), write(days_with("08:00 08:10 08:11 08:30"), "actual.csv"), workers=1)
    assert (result.observed.share, result.observed.share_at_destinations) == (0.75, 0.5)
    assert result.notes[1].startswith("At the trains' destinations alone") and "against 50.0 %." in result.notes[1]


@pytest.mark.parametrize(("longest", "is_uncertain"), [(500, True), (700, False)])
def test_a_delay_that_is_usually_longer_than_any_that_was_seen_is_uncertain(longest, is_uncertain):
    ten_minutes = FittedDelay(None, Distribution("exp", (600,)), 0.1, 10, 200, 0.1, longest)
    assert ten_minutes.is_uncertain == is_uncertain


def test_too_few_days_are_refused(read, write):
    with pytest.raises(
        railsim.InputError, match=r"actual\.csv: it has times of 2 days, and calibrating needs at least 3"
    ):
        railsim.calibrate(read(MEET), write(days_with("08:00 08:10 08:11 08:21", 2), "actual.csv"))


def test_a_dwell_is_not_cut_for_what_rounding_one_of_its_ends_explains(read, write):
    text = days_with("08:00:00 08:11 08:11:35 08:21:35")
    assert not railsim.calibrate(read(MEET), write(text, "actual.csv"), workers=1).cuts
