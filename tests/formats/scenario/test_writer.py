from dataclasses import replace

import pytest
import yaml
from hypothesis import given

import railsim
from railsim.formats.scenario.writer import scenario_text
from tests.support import example, networks


@given(networks(starts=True))
def test_a_written_scenario_reads_back_the_same(read, scenario):
    trains = tuple(replace(train, arrive=train.due) if train.start else train for train in scenario.trains)
    assert read(scenario_text(scenario)) == replace(scenario, trains=trains)


WITH_RANGES = ("clockface", "peak-wish")


@pytest.mark.parametrize("name", [name for name in railsim.examples() if name not in WITH_RANGES])
def test_the_explicit_form_has_no_shorthand_and_is_the_same_problem(cli, tmp_path, name):
    cli("example", name)
    assert cli("export", f"{name}.yaml", "--to", "yaml", "-o", "explicit.yaml").status == 0
    document = yaml.safe_load((tmp_path / "explicit.yaml").read_text("utf-8"))
    assert "classes" not in document
    for train in document["trains"]:
        assert {len(train[key]) for key in ("run", "accelerate", "brake")} == {len(train["route"]) - 1}
    classless = tuple(replace(train, category="") for train in example(name).trains)
    assert railsim.read("explicit.yaml") == replace(example(name), trains=classless)


def test_an_export_to_another_folder_still_finds_its_observed_delays(read, write, tmp_path):
    write("delay\n7", "seen.csv")
    text = "stations: [{name: A}, {name: B}]\ntrains: [{id: X, route: [A, B], run: [1], depart: 0}]\n"
    railsim.export(read(text + "delays: [{departure: from:seen.csv}]"), tmp_path / "far" / "line.yaml")
    assert railsim.stress(railsim.read(tmp_path / "far" / "line.yaml"), runs=1).total_tardiness["mean"] == 420


def test_only_a_scenario_is_exported_as_yaml(tmp_path):
    with pytest.raises(railsim.InputError, match="only a scenario"):
        railsim.export(railsim.generate_jobshop(2, 2), tmp_path / "shop.yaml", to="yaml")
