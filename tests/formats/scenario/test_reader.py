import codecs
import math

import jsonschema
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import railsim
from railsim.core import limits
from railsim.railway.spelling import values
from tests.support import CASES, ROOT, case, example

GOOD = """\
stations:
  - {name: Alder, km: 0}
  - {name: Birch, km: 12.5}
  - {name: Cedar, km: 30}
defaults: {speed: 75}
trains:
  - {id: R, from: Alder, to: Cedar, depart: 20:05, stops: [{at: Birch, dwell: 5m}]}
"""


def mistakes(read, text, name="line.yaml"):
    with pytest.raises(railsim.InputError) as error:
        read(text, name)
    return [mistake.split(name)[-1] for mistake in error.value.mistakes]


def test_classes_repeats_and_speeds_give_the_known_arrivals():
    assert [train.alone[-1][0] for train in case("short-form").trains] == [22530, 26130, 29730, 37800]


def test_names_stay_as_typed():
    scenario = case("midnight")
    assert [s.name for s in scenario.stations] == ["NO", "1e3", "Åmot"]
    assert scenario.trains[0].id == "0123"


def test_via_makes_a_round_trip_and_any_fits_every_train(read):
    assert example("junction").trains[-1].route[3:6] == ("Quarry Halt", "Lakeside", "Quarry Halt")
    assert read(GOOD.replace("km: 0", "km: 0, tracks: [any, 300]")).stations[0].tracks == (math.inf, 300)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("at: Birch", "at: Brich", ':7: train R: stop at Brich: no station "Brich". Did you mean "Birch"?'),
        ("depart:", "deprat:", ':7: train R: unknown key "deprat". Did you mean "depart"?'),
        ("km: 0", "km: 0, km: 1", ':2: the key "km" is repeated'),
        ("5m}]}", "5m}]}\n  - {id: R, route: [Alder, Birch], depart: 0}", ':8: train R: the id "R" is repeated'),
        ("from: Alder, to: Cedar", "route: [Alder, Cedar]", ":7: train R: no section joins Alder and Cedar."),
        ("id: R,", "id: R, run: [5],", ":7: train R: `run` needs one time for each section of the route: 2, not 1."),
        ("5m", "-5m", ":7: train R: stop at Birch: dwell: a duration cannot be negative"),
        ("20:05", "20:75", ':7: train R: depart: "20:75" is an impossible clock time.'),
        ("20:05", "8.05", ':7: train R: depart: "8.05" is ambiguous'),
        ("speed: 75", "headway: 1", ":7: train R: no running time for Alder–Birch."),
        ("id: R", "id: !!python/name:os.system R", ":7: the tag"),
        ("id: R,", "id: R, repeat: {every: 1, count: 10001},", "limit of 10000"),
        (
            "id: R,",
            "id: R, brake: [1, 1, 1],",
            ":7: train R: `brake` needs one time for each section of the route: 2, not 3.",
        ),
        ("id: R,", "id: R, accelerate: [[1]],", ":7: train R: accelerate: expected a duration, or a list"),
        ("dwell: 5m", "dwell: 5m, pass: true", ":7: train R: stop at Birch: a train that passes has no `dwell`."),
        ("Birch, dwell: 5m", "Cedar, pass: true", ":7: train R: stop at Cedar: a train cannot pass where it ends."),
        ("dwell: 5m", "pass: maybe", ':7: train R: stop at Birch: pass: "maybe" is neither true nor false.'),
        (GOOD, "", ":1: the file is empty."),
    ],
)
def test_a_mistake_names_its_line_and_cause(read, old, new, expected):
    assert expected in mistakes(read, GOOD.replace(old, new))[0]


def test_all_mistakes_are_listed_at_once(read):
    found = mistakes(read, GOOD.replace("km: 0", "kn: 0").replace("to: Cedar", "to: Ceder").replace("20:05", "x"))
    assert [mistake[:3] for mistake in found] == [":2:", ":7:", ":7:"]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1250"),
        lambda text: text.replace("depart:", "DEPART :").replace("trains", "Trains").replace("\n", "  \n\n"),
        lambda text: text.replace("20:05", "8:05 PM").replace("5m", "5 min").replace("12.5", "'12,5'"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(read, saved):
    text = GOOD.replace("Birch", "Łódź Żabieniec")
    assert read(saved(text)) == read(text)


def test_a_half_minute_does_not_make_a_western_file_look_cyrillic(read):
    text = GOOD.replace("20:05", "20:05½")
    assert read(text.encode("cp1252")) == read(text)


def test_alias_bombs_deep_nesting_and_huge_files_are_refused(read, monkeypatch):
    bomb = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(40))
    assert "aliases expanded" in mistakes(read, bomb)[0]
    assert all("nest" in mistakes(read, "a: " + "[" * depth + "]" * depth)[0] for depth in (30, 5000))
    monkeypatch.setattr(limits, "YAML_BYTES", 100)
    assert "larger than the limit" in mistakes(read, GOOD)[0]


@given(st.text("0123456789:.,hmsap -+e_٣", max_size=12) | st.text(max_size=6))
def test_any_text_is_a_time_or_a_clean_error(text):
    for reader in (values.clock_time, values.duration):
        try:
            assert 0 <= reader(text) <= limits.SECONDS
        except railsim.InputError as error:
            assert str(error)


JUNK = st.sampled_from(
    ["", "[", "]", "{}", "[]", "[[1]]", ",", ":", "\n", "-1", "1e999", "*a", "&a ", "? ", "\t", "Birch", "9" * 30, "~"]
)


@given(st.sampled_from(sorted([*(ROOT / "scenarios").glob("*.yaml"), *CASES.glob("*plan.yaml")])), st.data())
def test_any_damage_gives_a_result_or_a_clean_error(write, path, data):
    text = path.read_text("utf-8")
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.sampled_from([n + 1 for n, c in enumerate(text) if c in " [{"]))
        text = text[:at] + data.draw(JUNK) + text[at + data.draw(st.integers(0, 9)) :]
    file = write(text)
    try:
        result = (
            railsim.read_plan(file, case(path.name.split(".")[0])).of
            if "plan" in path.name
            else railsim.read(file).problem
        )
        assert result
    except railsim.InputError as error:
        assert all(mistake.startswith(f"{file}:") for mistake in error.mistakes)


@pytest.mark.parametrize("path", sorted((ROOT / "scenarios").glob("*.yaml")), ids=lambda path: path.stem)
def test_the_schema_takes_the_examples_and_refuses_a_wrong_key(path):
    document = yaml.safe_load(path.read_text("utf-8"))
    jsonschema.validate(document, railsim.json_schema())
    document["trains"][0]["deprat"] = "08:00"
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document, railsim.json_schema())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 2\n0 1 1 1\n", ":1: this line announces 2 jobs"),
        ("1 2\n0 1 1\n", ":2: expected 2 pairs"),
        ("1 2\n0 1 2 1\n", ":2: no machine 2"),
        ("1 1\n0 x", ':2: "x"'),
    ],
)
def test_a_malformed_job_shop_is_explained(read, text, expected):
    assert mistakes(read, text, "shop.txt")[0].startswith(expected)
