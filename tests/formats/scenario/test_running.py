"""Profiles, stock and margins in scenario files."""

import os

import pytest

import railsim
from tests.support import ROOT

STOCK = (ROOT / "scenarios" / "stock" / "railcar.yaml").read_text("utf-8")
ROWS = "[{km: 0, speed: 60}, {km: 2, speed: 100, gradient: 20}, {km: 7, gradient: -5}]"
PATH = """schema: https://railtoolkit.org/schema/running-path.json
paths:
- id: p
  characteristic_sections: [[0, 60, 0], [2000, 100, 20], [7000, 100, -5], [10000, 100, 0]]
"""
SECRET = "root:x:0:0:hunter2\nkey: hunter2: [\n"


@pytest.fixture
def line(read, write):
    def line(profile=ROWS, train="stock: unit.yaml", more="", **files):
        for name, text in ({"unit": STOCK} | files).items():
            write(text, f"{name}.{'csv' if name == 'table' else 'yaml'}")
        return read(f"""stations: [{{name: A, km: 0}}, {{name: B, km: 4}}, {{name: C, km: 10}}]
profile: {profile}
trains:
- {{id: Up, from: A, to: C, depart: 0, {train}}}
- {{id: Down, from: C, to: A, depart: 0, {train}}}
{more}""")

    return line


@pytest.mark.parametrize(
    "given",
    [
        {"profile": "table.csv", "table": "km,speed,gradient\n0,60,\n2,100,20\n7,,-5"},
        {
            "profile": "table.csv",
            "table": "Line 7\nGradient (‰);Position [km];Speed (km/h)\n0;0;60\n2%;2,0;100\n-1 in 200;7;",
        },
        {"profile": "path.yaml", "path": PATH},
        {
            "profile": "[{km: 0, speed: 60}, {km: 2, speed: 100, gradient: 20}]",
            "more": "sections: [{between: [A, B]}, {between: [C, B], profile: "
            "[{km: 0, speed: 100, gradient: 5}, {km: 3, gradient: -20}]}]",
        },
    ],
)
def test_every_form_of_a_profile_gives_the_same_times(line, given):
    assert line(**given).trains == line().trains


def test_a_climb_one_way_is_a_descent_the_other(line):
    up, down = (railsim.times(line("[{km: 0, gradient: 30}]"), name).total for name in ("Up", "Down"))
    assert up > railsim.times(line("[{km: 0, gradient: 0}]"), "Up").total > down


def test_the_stock_gives_length_and_top_speed_unless_the_train_does(line):
    usual, own = (line(train=f"stock: unit.yaml{more}").trains[0] for more in ("", ", length: 50, speed: 70"))
    assert (usual.length, usual.task.top_speed, own.length, own.task.top_speed) == (80, 100, 50, 70)


def test_what_is_written_wins(line, caplog):
    computed, written = (line(train=f"stock: unit.yaml{more}").trains[0] for more in ("", ", run: [9, 9], brake: 5s"))
    assert (written.run, written.brake, written.accelerate) == ((540, 540), (5, 5), computed.accelerate)
    assert line(more="sections: [{between: [A, B], run: 30}, {between: [B, C]}]").trains[0].run == (
        1800,
        computed.run[1],
    )
    assert not caplog.messages
    line(more="defaults: {brake: 5s}")
    assert "line.yaml:6: defaults: `brake` is added at planned stops too" in caplog.text


def test_a_margin_adds_to_all_computed_times(line):
    plain, padded = (line(more=more).trains[0] for more in ("", "defaults: {margin: 10%}"))
    for key in ("run", "accelerate", "brake"):
        assert getattr(padded, key) == pytest.approx([1.1 * time for time in getattr(plain, key)], abs=1.5)


def test_a_train_with_only_a_speed_keeps_the_limits(line):
    assert line(train="speed: 90, margin: 50%").trains[0].run == (300, 360)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"profile": "[{km: 3}, {km: 2}]"}, "line.yaml:2: profile: the rows are out of order: km 2 comes after km 3"),
        ({"profile": "[{km: 1}]"}, "line.yaml:4: train Up: the profile does not cover A–B, from km 0 to km 4"),
        ({"profile": "path.yaml", "path": PATH.replace("10000", "9000")}, "B–C.*from km 0 to km 9"),
        ({"profile": "table.csv", "table": "km,speed\n0,60\n2,fast"}, "line.yaml:2: profile: .*table.csv:3: speed"),
        ({"profile": "table.csv", "table": "km,speed (mph)\n0,60"}, "table.csv:1: .*km/h and per mille"),
        ({"train": "stock: none.yaml"}, "line.yaml:4: train Up: stock: .*none.yaml: no such file"),
        ({"unit": STOCK.replace("mass: 70", "mass: heavy")}, "unit.yaml:13: `mass` must be a number"),
        ({"unit": STOCK.replace("[20, 72000]", "[40, 72000]")}, "unit.yaml:22: tractive_effort: the rows are out of"),
        ({"unit": STOCK.replace("[railcar, ", "[railcab, ")}, 'unit.yaml:7: formation: no vehicle "railcab"'),
        ({"unit": STOCK.replace("multiple unit", "passenger")}, "none of these is a traction unit"),
        ({"unit": STOCK.replace("vehicles:", "  - {id: b}\nvehicles:")}, "unit.yaml:8: the file has 2 trains"),
        ({"train": "acceleration: 0.5"}, "needs a `deceleration`"),
        ({"train": "acceleration: 0.5, stock: unit.yaml"}, "either this or `acceleration`"),
        ({"train": "acceleration: 1, deceleration: 1", "profile": "[{km: 0}]"}, "nothing limits its speed on A–B"),
        ({"train": "stock: unit.yaml, margin: 5"}, "write a percentage"),
    ],
)
def test_bad_input_is_refused_with_its_line(line, given, expected):
    with pytest.raises(railsim.InputError, match=expected):
        line(**given)


def naming(name):
    return [{"profile": name}, {"train": f"stock: {name}"}, {"more": f"delays: [{{departure: 'from:{name}'}}]"}]


@pytest.mark.parametrize("given", naming("secret.yaml"))
def test_a_file_of_another_kind_is_not_quoted(line, caplog, given):
    with pytest.raises(railsim.InputError, match=r"secret\.yaml:1") as refusal:
        line(secret=SECRET.encode() + b"hunter2\xe9", **given)
    assert "hunter2" not in str(refusal.value) + caplog.text


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes here")
@pytest.mark.parametrize("given", naming("pipe"))
def test_only_a_regular_file_is_read(line, tmp_path, given):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(railsim.InputError, match="not a regular file"):
        line(**given)


def test_times_prints_draws_and_leaves_the_stock_alone(line, cli, tmp_path):
    up = line().trains[0]
    result = cli("times", "line.yaml", "--train", "Up", "--json", "-o", "speed.svg").json
    assert (result["total"], result["must_pass"]) == (up.due, [])
    assert result["sections"][0] == {
        **{"between": ["A", "B"], "km": 4, "run": up.run[0], "accelerate": 0, "brake": up.brake[0], "least": up.run[0]},
        **{"stop": "possible", "stop_cost": up.brake[0] + up.accelerate[1]},
    }
    assert "with one more stop" in (tmp_path / "speed.svg").read_text("utf-8")
    assert 'Did you mean "Down"?' in cli("times", "line.yaml", "--train", "Dwn").err
    assert "would be overwritten" in cli("export", "line.yaml", "-o", "unit.yaml").err


OWN_PROFILE = """
profile: [{km: 0, speed: 80}]
stations: [{name: A, km: 20}, {name: B, km: 24}]
sections: [{between: [A, B], profile: [%s]}]
trains: [{id: Up, from: B, to: A, depart: 8:00, %s}]
"""


@pytest.mark.parametrize(
    ("rows", "train", "expected"),
    [
        ("{km: 1, speed: 60}", "speed: 50", "the section's own `profile` does not cover A–B, .* Its km count from A"),
        ("{km: 0}", "acceleration: 1, deceleration: 1", "on A–B, not even that section's own `profile`"),
        (
            "{km: 0, gradient: -70}",
            f"stock: '{ROOT / 'scenarios' / 'stock' / 'stone.yaml'}'",
            "at km 24, .* That is at km 4 of the own `profile` of the section A–B",
        ),
    ],
    ids=["too short", "no limit", "too steep"],
)
def test_a_message_names_the_sections_own_profile_where_that_holds(read, rows, train, expected):
    with pytest.raises(railsim.InputError, match=expected):
        read(OWN_PROFILE % (rows, train))
