import railsim

TEXT = """
first_day: Fri
stations: [{name: A, miles: 0}, {name: B, miles: 4m 40ch}, {name: C, miles: 12.25}]
trains: [{id: T, from: A, to: C, speed: 50 mph, depart: 23:50, days: Sat-Sun}]
closures: [{between: [A, B], from: Sun 02:00, to: 04:00}]
"""


def test_a_written_scenario_keeps_its_miles_and_weekdays(read, tmp_path):
    scenario = read(TEXT)
    railsim.write(plain := tmp_path / "plain.yaml", scenario)
    railsim.export(scenario, explicit := tmp_path / "explicit.yaml")
    for path in (plain, explicit):
        again = railsim.read(path)
        assert (again, again.notation) == (scenario, scenario.notation)
        assert "{name: B, miles: 4.5}" in path.read_text() and "km" not in path.read_text()
    assert "depart: Sat 23:50" in plain.read_text() and "depart: 47:50" in explicit.read_text()


def test_an_import_in_miles_stays_in_miles(write):
    text = railsim.import_csv(write("station,miles,R1\nA,0,08:00\nB,7.5,08:10", "table.csv"))
    assert "name: B, miles: 7.5" in text
