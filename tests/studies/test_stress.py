import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import railsim
from railsim.results.statistics import mean_ci95
from railsim.studies import spread
from railsim.studies.dispatching import DISPATCHERS
from railsim.studies.stress import batch
from tests.support import CASES, case, example, networks


def test_a_lone_train_has_the_known_answers():
    result = railsim.stress(case("lone"), departure_delay="exp:5m", runs=100_000)
    assert result.total_tardiness["mean"] == pytest.approx(300, rel=0.01)
    assert result.total_tardiness["p90"] == pytest.approx(300 * math.log(10), rel=0.02)
    assert result.punctuality == pytest.approx(0.632, abs=0.005)
    assert result.trains[0]["knock_on"] == result.trains[0]["caused"] == 0


def test_the_interval_covers_the_true_mean_95_times_in_100():
    totals = railsim.stress(case("lone"), departure_delay="exp:5m", runs=400_000).totals
    covered = [low <= 300 <= high for _, low, high in map(mean_ci95, totals.reshape(-1, 400))]
    assert 0.93 <= np.mean(covered) <= 0.97
    assert mean_ci95([1, 2, 3, 4, 5, 6])[2] == pytest.approx(3.5 + 2.571 * 0.7638, abs=0.01)


@pytest.mark.parametrize(
    ("spec", "share", "mean", "deviation"),
    [
        ("5m", 1, 300, 0),
        ("5m", 0.5, 150, 150),
        ("uniform:2..10m", 1, 360, 138.6),
        ("lognormal:5m,3m", 1, 300, 180),
        ("from:{}", 1, 120, 147),
    ],
)
def test_each_distribution_has_its_mean_and_deviation(write, spec, share, mean, deviation):
    observed = write("train;delay\na;-1\nb;0,55\nc;5,45", "seen.csv")
    totals = railsim.stress(case("lone"), run_delay=spec.format(observed), share=share, runs=40_000).totals
    assert (totals.mean(), totals.std()) == pytest.approx((mean, deviation), rel=0.025)


@given(networks(), st.sampled_from(["departure_delay", "run_delay", "dwell_delay"]))
def test_the_compiled_pass_gives_the_simulations_times(scenario, kind):
    test = railsim.StressTest(scenario, railsim.plan(scenario, iterations=0), **{kind: "exp:4s"})
    assert test.run(3, workers=1).outcomes[0]._starts.tolist() == [
        test.replay(number).timetable.starts for number in (1, 2, 3)
    ]


def test_knock_on_is_told_from_own_delay_and_is_blamed_on_its_cause(read):
    scenario = read((CASES / "meet.yaml").read_text() + "delays: [{train: Express, departure: 4m}]")
    result = railsim.stress(scenario, runs=2, dispatch=["keep-order", "first-come"])
    for outcome in result.outcomes:
        assert [(t["own"], t["knock_on"], t["caused"]) for t in outcome.trains] == [(0, 360, 0), (180, 0, 420)]
        assert outcome.places[0] == {"name": "Birch–Cedar", "kind": "section", "waiting": 420}


def test_the_bands_hold_the_middle_80_percent_of_the_runs():
    scenario = case("lone")
    early, late = railsim.stress(scenario, departure_delay="uniform:0..1000s", runs=500).bands()[scenario.trains[0].id]
    assert (early[0, 1] - scenario.trains[0].depart, late[-1, 0] - scenario.trains[0].due) == pytest.approx(
        (100, 900), abs=30
    )


def test_a_difference_is_the_other_dispatchers_tardiness_less_the_firsts():
    result = railsim.stress(case("meet"), delays={"Express": "1h"}, runs=3, dispatch=["keep-order", "first-come"])
    assert [outcome.total_tardiness["mean"] for outcome in result.outcomes] == [7260, 3540]
    assert result.difference(result.outcomes[1]) == (-3720, -3720, -3720)


def test_each_figure_of_a_run_and_of_all_runs_is_what_its_name_says():
    scenario = case("meet")
    result = railsim.stress(scenario, departure_delay="uniform:0..12m", runs=41, on_time="4m")
    test = railsim.StressTest(scenario, result.base.plan, departure_delay="uniform:0..12m")
    runs = [test.replay(number) for number in range(1, 42)]
    on_time = [sum(late <= 240 for late in run.tardiness.values()) for run in runs]
    assert list(result.run_rows())[1:] == [
        [n, "keep-order", 0, run.total_tardiness, run.weighted_tardiness, run.max_tardiness, count]
        for n, (run, count) in enumerate(zip(runs, on_time, strict=True), 1)
    ]
    totals = sorted(run.total_tardiness for run in runs)
    assert [result.total_tardiness[key] for key in ("p50", "p90", "p95", "max")] == [
        totals[n] for n in (20, 36, 38, 40)
    ]
    assert result.punctuality == sum(on_time) / 82
    assert railsim.stress(case("lone"), departure_delay="4m", on_time="4m", runs=1).punctuality == 1


def test_a_sweep_shows_where_the_plan_breaks():
    sweep = railsim.stress(case("meet"), runs=1, sweep=("Local", "0..30m")).sweep
    assert (sweep.delays[:2], sweep.total_tardiness["keep-order"][:5]) == ([0, 60], [120, 120, 120, 120, 240])


@pytest.fixture(scope="module")
def valley():
    return railsim.StressTest(example("valley"), railsim.plan(example("valley"), "sct"), run_delay="exp:20s", seed=7)


@pytest.mark.parametrize(("dispatch", "runs"), [("keep-order", 3000), ("first-come", 12)])
def test_the_figures_do_not_depend_on_the_workers(valley, monkeypatch, dispatch, runs):
    alone = valley.run(runs, dispatch=dispatch, workers=1)
    monkeypatch.setattr(batch, "_BATCH_SECONDS", 0.002)
    monkeypatch.setattr(spread, "WORTH_PROCESSES", 0)
    assert valley.run(runs, dispatch=dispatch, workers=2).as_json() == alone.as_json()
    assert valley.replay(runs, dispatch).total_tardiness == alone.totals[-1]


@pytest.mark.thorough
def test_a_cluster_gives_the_same_figures_though_a_worker_is_lost(valley):
    from distributed import Client, LocalCluster

    expected = valley.run(192, dispatch="first-come", workers=1).as_json()
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        lost, address = [], cluster.scheduler_address
        own = {"dispatch": lambda move, line: move.lateness > 60 or 60}
        assert valley.run(4, scheduler=address, **own).as_json() == valley.run(4, workers=1, **own).as_json()
        with pytest.raises(ZeroDivisionError, match="railsim asked lambda about"):
            valley.run(1, dispatch=lambda move, line: 1 / 0, scheduler=address)

        def lose_a_worker(share):
            if not lost:
                lost.append(share)
                cluster.sync(next(iter(cluster.workers.values())).close)

        result = valley.run(192, dispatch="first-come", scheduler=address, progress=lose_a_worker)
        assert len(client.nthreads()) == 1
    assert lost[0] < 0.1
    assert result.as_json() == expected


def test_a_cluster_in_this_process_gives_the_same_figures_though_a_worker_is_lost(valley):
    from distributed import LocalCluster

    local = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        address = cluster.scheduler_address
        workers = [next(iter(cluster.workers.values()))]
        with pytest.raises(ZeroDivisionError, match="railsim asked lambda about"):
            valley.run(1, dispatch=lambda move, line: 1 / 0, scheduler=address)

        def lose_a_worker(_):
            if workers:
                cluster.sync(workers.pop().close)

        result = valley.run(48, dispatch="first-come", scheduler=address, progress=lose_a_worker)
    assert (result.as_json(), workers) == (valley.run(48, dispatch="first-come", workers=1).as_json(), [])


def test_an_unreachable_scheduler_is_a_clear_error(valley, monkeypatch):
    import socket

    monkeypatch.setattr(spread, "_PATIENCE", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(railsim.InputError, match="cannot reach a Dask scheduler"):
            valley.run(1, scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")


@pytest.mark.parametrize("spec", ["expo:5m", "uniform:9..1", "lognormal:5m", "from:missing.csv", "soon"])
def test_a_bad_spec_is_a_clear_error(spec):
    with pytest.raises(railsim.InputError, match=spec.split(":")[-1]):
        railsim.stress(case("lone"), departure_delay=spec)


WORKS = """
stations: [{name: A, tracks: 2}, {name: B, tracks: 2}]
sections: [{between: [A, B], blocks: %s}]
closures: [{between: [A, B], from: 06:10, to: 07:00}]
trains:
- {id: T, route: [A, B], run: [10m], depart: 05:55, %s}
- {id: U, route: [B, A], run: [10m], depart: 06:30}
"""


@pytest.mark.parametrize("dispatch", DISPATCHERS)
@pytest.mark.parametrize("blocks", [1, 3])
@pytest.mark.parametrize("start", ["", "start: {time: 06:00, between: [A, B], remaining: 5m}"])
def test_a_closure_waits_for_a_train_that_is_delayed_in_its_section(read, dispatch, blocks, start):
    result = railsim.stress(read(WORKS % (blocks, start)), run_delay="20m", runs=2, dispatch=dispatch)
    assert (result.deadlocks, [train["mean_tardiness"] for train in result.trains]) == (0, [1200, 3000])


@pytest.mark.parametrize("blocks", [1, 3])
def test_a_train_that_starts_in_a_section_runs_out_of_it_and_one_outside_waits(read, blocks):
    inside, outside = (read(WORKS % (blocks, start)) for start in ("start: {time: 06:00, between: [A, B]}", ""))
    assert railsim.run(inside, delays={"T": "20m"}).tardiness["T"] == 25 * 60
    assert railsim.run(outside, delays={"T": "20m"}).tardiness["T"] == 65 * 60


def test_replan_goes_on_planning_after_a_closure_has_waited(read):
    later = "- {id: V, route: [A, B], run: [10], depart: 9:00}\n- {id: W, route: [B, A], run: [10], depart: 9:15}\n"
    scenario = read(WORKS % (1, "") + later + "delays: [{train: T, run: 20m}, {train: V, departure: 2h}]")
    assert railsim.stress(scenario, runs=1, dispatch="replan").trains[3]["mean_tardiness"] == 0


CROWDED = """
stations: [{name: A, tracks: 1}, {name: B}]
trains:
- {id: First, route: [A, B], run: [1], start: {time: 06:00, at: A}}
- {id: Second, route: [A, B], run: [1], start: {time: 06:05, at: A}}
delays: [{train: First, departure: uniform:0..10m}]
"""


def test_runs_that_cannot_finish_are_counted_and_named_first(cli, write):
    command = "stress", write(CROWDED), "--runs", 40
    result, text = cli(*command, "--json", "--out", "out"), cli(*command).out
    replays = [cli(*command, "--replay", number).status for number in range(1, 41)]
    assert (result.status, result.json["deadlocks"]) == (1, sum(replays))
    assert 10 < sum(replays) < 30
    assert result.json["stuck"]["number"] == replays.index(1) + 1
    assert text.startswith(f"{sum(replays)} of 40 runs under keep-order could not finish.")
    for said in (text, result.err, Path("out/report.html").read_text("utf-8")):
        assert f"--replay {replays.index(1) + 1}" in said
        assert "Second must be in A by 06:05" in said


def test_a_stress_test_in_which_no_run_finishes_can_still_be_saved(cli, write):
    result = cli("stress", write(CROWDED), "--departure-delay", "1h", "--runs", 3, "--json", "--out", "out")
    assert (result.status, result.json["deadlocks"], result.json["total_tardiness"]["mean"]) == (1, 3, None)


TWO_PLANS = """
stations: [{name: A}, {name: B}]
trains:
- {id: Early, route: [A, B], run: [20], depart: 08:00}
- {id: Quick, route: [B, A], run: [5], depart: 08:05}
"""


def test_several_methods_meet_the_same_delays_side_by_side(cli, write):
    asked = "stress", write(TWO_PLANS), "--departure-delay", "exp:5m", "--runs", "5", "--workers", "1"
    alone = [cli(*asked, "--method", method, "--json").json for method in ("srt", "sct")]
    both = "--method", "srt", "--method", "sct"
    found = cli(*asked, *both, "--json").json["dispatchers"]
    assert [each["method"] for each in found] == ["srt", "sct"]
    assert [each["total_tardiness"] for each in found] == [each["total_tardiness"] for each in alone]
    assert found[0]["total_tardiness"] != found[1]["total_tardiness"]
    assert "Planned by sct, without delays: 1 of 2 trains is held up, by 10m" in cli(*asked, *both).out
    assert "only the last --method counts: sct" in cli(*asked, *both, "--replay", "1").err


def test_an_option_that_counts_once_is_not_repeated_in_silence(cli, write):
    done = cli("stress", write(TWO_PLANS), "--method", "srt", "--runs", "3", "--runs", "2", "--json")
    assert done.json["runs"] == 2
    assert "--runs is given 2 times. Only the last counts: 2." in done.err
