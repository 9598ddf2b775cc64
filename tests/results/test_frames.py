import json

import pytest

import railsim
from tests.support import CASES, NASTY_LINE, case, seconds


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    scenario = case("meet")
    run = railsim.run(scenario, "sct")
    (times := tmp_path_factory.mktemp("frames") / "times.json").write_text(json.dumps(run.as_json()))
    return [
        run,
        railsim.run(railsim.generate_jobshop(3, 2), "sct"),
        railsim.check(scenario),
        railsim.stress(scenario, run, departure_delay="exp:5m", runs=5, sweep=("Local", "0..2m")),
        railsim.capacity(scenario, run),
        railsim.fit(scenario, run, like="Local"),
        railsim.invest(scenario, run, kinds="double", workers=1),
        railsim.recover(scenario, run, now="08:02", hold={"Local": "20m"}),
        railsim.design(CASES / "design" / "hub.yaml"),
        railsim.times(scenario, "Local"),
        railsim.judge(scenario, times),
        railsim.compare({"meet": scenario}, ["srt", "sdd"]),
        railsim.difference(run, railsim.simulate(scenario, run, delays={"Local": "20m"})),
    ]


def test_every_result_has_frames_a_short_repr_and_a_display(results):
    for result in results:
        assert len(repr(result)) < 100, repr(result)
        assert "<table" in result._repr_html_()
        with pytest.raises(railsim.InputError, match="choose from") as refused:
            result.to_frame("nothing")
        for table in str(refused.value).partition("choose from ")[2].partition(".")[0].split(", "):
            assert len(result.to_frame(table).columns) > 0
        assert len(result.to_frame()) > 0 or isinstance(result, railsim.Judgement)


def test_a_runs_tables_have_its_calls_trains_and_meets(results):
    run = results[0]
    calls = run.to_frame().set_index(["train", "station"])
    assert calls.loc[("Local", "Alder"), "depart"] == seconds("8:00") == calls.loc[("Local", "Alder"), "planned_depart"]
    assert run.to_frame("trains")["tardiness"].sum() == run.total_tardiness > 0
    assert run.to_frame("meets")["station"].tolist() == ["Birch"]
    assert repr(run) == f"Run(method='sct', feasible=True, objective_value={run.objective_value})"


def test_a_notebook_gets_names_as_text_and_pictures_as_png(read):
    run = railsim.run(read(NASTY_LINE), "sct")
    assert "<script" not in run._repr_html_()
    assert "&lt;" in run._repr_html_()
    assert railsim.draw(run)._repr_png_().startswith(b"\x89PNG")
