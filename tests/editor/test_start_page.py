"""The server of the start page: what it opens and imports, and that it stays in its folder."""

import json
from urllib.parse import quote, urlsplit

import pytest

import railsim
from tests.editor.test_server import doing, request

TABLE = "Station,101,103\nAlder,08:00,09:00\nBirch,08:10,09:10\nCedar,08:20,09:20\n"


class Start:
    def __init__(self, editor):
        self.url = editor.url
        self.token = urlsplit(editor.url).query

    def post(self, path, **body):
        return request(self.url, path, json.dumps(body))

    def upload(self, name, content):
        return request(self.url, "/upload", content, query=f"{self.token}&name={quote(name)}")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "folder").mkdir()
    return tmp_path / "folder"


@pytest.fixture
def start(serve, folder, no_search):
    return Start(serve(folder))


def test_it_lists_the_scenarios_of_its_folder_and_nothing_else(start, folder, write, line):
    write(line, "folder/dale.yaml")
    write("a: 1", "folder/settings.yaml")
    (folder / "link.yaml").symlink_to(write(line, "outside.yaml"))
    assert start.post("/folder")[1]["files"] == ["dale.yaml"]
    assert start.post("/open", what="file", name="dale.yaml") == (200, {"file": "dale.yaml"})
    for name in ("link.yaml", "../outside.yaml", str(folder.parent / "outside.yaml")):
        assert start.post("/open", what="file", name=name)[0] == 400


def test_a_new_line_starts_in_miles_or_as_a_copy_with_the_edits_that_are_not_saved(start, folder):
    start.post("/open", what="new", name="Today", like="miles")
    today = railsim.read(folder / "Today.yaml")
    assert today.spec.in_miles and today.station["Birch"].km == 19.312
    request(start.url, body=doing(do="shift", train="Down-1", by=240), query=f"{start.token}&file=Today.yaml")
    assert start.post("/open", what="new", name="Gala", like="Today.yaml")[1] == {"file": "Gala.yaml"}
    gala = railsim.read(folder / "Gala.yaml")
    assert (gala.name, gala.train["Down-1"].depart) == ("Gala", today.train["Down-1"].depart + 240)
    assert start.post("/open", what="new", name="Other", like="../Today.yaml")[0] == 400
    assert not (folder / "Other.yaml").exists()


def test_a_new_line_is_written_by_save_and_an_example_at_once(start, folder):
    assert start.post("/open", what="new", name="My line")[1] == {"file": "My line.yaml"}
    assert not any(folder.iterdir())
    request(start.url, body=doing(do="save"), query=f"{start.token}&file=My%20line.yaml")
    assert start.post("/open", what="example", name="valley")[0] == 200
    assert sorted(path.name for path in folder.iterdir()) == ["My line.yaml", "valley.yaml"]


@pytest.mark.parametrize("name", ["../out", "a/b", "a\\b", ".hidden", "", "nul", "a\0b", "x" * 300, "taken"])
def test_no_name_writes_outside_the_folder_or_over_a_file(start, folder, name):
    (folder / "taken.yaml").write_text("mine")
    upload = start.upload("../../trains.csv", TABLE)[1]["upload"]
    for status, answer in (start.post("/open", what="new", name=name), start.post("/import", upload=upload, name=name)):
        assert (status, answer["field"]) == (400, "name")
    assert [path.name for path in folder.parent.rglob("*") if path.is_file()] == ["taken.yaml"]
    assert (folder / "taken.yaml").read_text() == "mine"


def test_an_import_offers_its_stations_as_lists_and_gives_what_the_command_gives(start, folder, write):
    answer = start.upload("trains.csv", TABLE)[1]
    choices = {choice["name"]: [value for value, _ in choice["options"]] for choice in answer["choices"]}
    assert choices["from"] == choices["to"] == ["Alder", "Birch", "Cedar"]
    chosen = {"from": "Alder", "to": "Birch"}
    assert start.post("/import", upload=answer["upload"], chosen=chosen, name="part")[1] == {"file": "part.yaml"}
    notice = request(start.url, "/state", "{}", query=f"{start.token}&file=part.yaml")[1]["notice"]
    assert "Took: 2 trains; 2 stations" in notice and "Left out: " in notice
    by_command = railsim.import_csv(write(TABLE, "trains.csv"), between="Alder,Birch")
    assert railsim.read(folder / "part.yaml").trains == railsim.Draft(text=by_command).scenario.trains


@pytest.mark.parametrize(
    "suffix", [".zip", ".xlsx", ".csv", ".oud2", ".pyetgr", ".json", ".osm", ".pbf", ".gz", ".exe"]
)
@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n\x1a\n\0\0\xff", b"{}"])
def test_an_upload_that_is_no_such_file_gets_a_clear_message(start, folder, suffix, content):
    status, answer = start.upload(f"notes{suffix}", content)
    assert status == 400 and answer["error"].lstrip('"').startswith(f"notes{suffix}")
    assert not any(folder.iterdir())


def test_an_upload_that_is_too_large_is_refused(start, monkeypatch):
    monkeypatch.setattr("railsim.core.limits.UPLOAD_BYTES", 10)
    status, answer = start.upload("trains.csv", TABLE)
    assert status == 413 and "larger than the limit" in answer["error"]
