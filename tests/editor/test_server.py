import http.client
import json
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest


def doing(**request):
    return json.dumps({"request": request})


SHIFT = doing(do="shift", train="Up", by=60)


def request(url, path="/do", body=SHIFT, query=None, **headers):
    """As the page would send it, but for what is given."""
    address = urlsplit(url)
    headers = {"Host": address.netloc, "Origin": f"http://{address.netloc}"} | headers
    connection = http.client.HTTPConnection("127.0.0.1", address.port, timeout=60)
    target = f"{path}?{address.query if query is None else query}"
    connection.request("GET" if body is None else "POST", target, body, {k: v for k, v in headers.items() if v})
    response = connection.getresponse()
    content = response.read()
    connection.close()
    return response.status, json.loads(content) if "json" in response.headers["content-type"] else content


def test_it_listens_on_loopback_with_a_token_of_its_own(serve):
    first, second = serve(), serve()
    assert first._socket.getsockname()[0] == urlsplit(first.url).hostname == "127.0.0.1"
    assert len(urlsplit(first.url).query) > 30
    assert request(first.url, query=urlsplit(second.url).query)[0] == 403


def test_a_request_without_the_token_or_from_elsewhere_is_refused(serve, line):
    editor = serve()
    port = urlsplit(editor.url).port
    rebound = {"Host": f"elsewhere.invalid:{port}", "Origin": f"http://elsewhere.invalid:{port}"}
    origins = [{"Origin": origin} for origin in ("http://elsewhere.invalid", "null", f"http://127.0.0.1:{port + 1}")]
    for wrong in ({"query": ""}, {"query": "token="}, {"query": "token=%FF%C3%A4"}, rebound, *origins):
        for path, body in (("/do", SHIFT), ("/state", "{}"), ("/", None), ("/download", "{}"), ("/upload", "x")):
            assert request(editor.url, path, body, **wrong)[0] == 403
    assert request(editor.url, Origin=None)[0] == 403
    assert editor.sessions[""].document.draft.text == line
    assert request(editor.url)[0] == request(editor.url, "/", None, Origin=None)[0] == 200


def test_no_request_can_name_a_file(serve, write, line):
    editor, other = serve(), write("delay\n5\n", "other/delays.csv")
    for path in ("/line.yaml", "/../line.yaml", "/%2e%2e/other/delays.csv", "/editor.js"):
        assert request(editor.url, path, None) == (404, {"error": "Not Found."})
    fills = [("trains", "Up", "stock"), ("file", "", "profile"), ("file", "", "defaults.stock"), ("file", "", "delays")]
    bodies = [{"do": "fill", "thing": {"kind": k, "name": name}, "keys": {key: str(other)}} for k, name, key in fills]
    bodies += [{"do": "ask", "question": q, "options": {"delay": f" FROM:{other}"}} for q in ("stress", "invest")]
    bodies += [
        {"do": "ask", "question": "invest", "options": {"options": str(other)}},
        {"do": "save", "file": "x.yaml"},
    ]
    causes = ["No key", "cannot name a file", "No key", "No key", *["cannot name a file"] * 2, "No option", "Extra"]
    for body, cause in zip(bodies, causes, strict=True):
        status, answer = request(editor.url, body=doing(**body))
        assert status == 400 and cause in answer["error"]
    sneaked = {"do": "fill", "thing": {"kind": "trains", "name": "Up"}, "keys": {"weight": f"1, stock: {other}"}}
    assert "stock" in request(editor.url, body=doing(**sneaked))[1]["error"]
    assert editor.sessions[""].document.draft.text == line


def test_a_bad_request_gets_a_clear_error_and_the_server_goes_on(serve):
    editor = serve()
    for body, status, cause in (
        ("{", 400, "Invalid JSON"),
        ("[" * 60_000, 400, "Invalid JSON"),
        (b"\xff\xfe", 400, "Invalid JSON"),
        (doing(**{"do": "fly"}), 400, "fly"),
        (doing(**{"do": "shift", "train": "Up", "by": "soon"}), 400, "shift.by"),
        (doing(**{"do": "shift", "train": "Upp", "by": 60}), 400, 'No train "Upp". Did you mean "Up"?'),
        (doing(**{"do": "shift", "train": "Up", "by": -86400}), 400, "before 00:00"),
        (doing(**{"do": "build", "kind": "loop", "place": ["Nowhere"]}), 400, "such place"),
        (doing(**{"do": "take", "offer": 0}), 400, "Ask again"),
        (" " * 1_000_001, 413, "larger than the limit"),
        (iter([b" " * 500_001] * 2), 413, "larger than the limit"),
    ):
        answer = request(editor.url, body=body)
        assert answer[0] == status and cause in answer[1]["error"]
    assert request(editor.url)[0] == 200


def test_the_downloads_are_what_they_say(serve):
    url = serve().url
    names = ("diagram.pdf", "timetable.pdf", "passengers.pdf", "timetable.xlsx", "copy.yaml")
    starts = [request(url, "/download", json.dumps({"name": name}))[1][:2] for name in names]
    assert starts == [b"%P", b"%P", b"%P", b"PK", b"# "]


@pytest.mark.thorough
def test_unsaved_work_survives_a_killed_server(write, line):
    command = [sys.executable, "-m", "railsim", "edit", write(line), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as killed:
        try:
            assert request(killed.stdout.readline().strip())[0] == 200
        finally:
            killed.kill()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as again:
        try:
            assert request(again.stdout.readline().strip(), body=doing(do="save"))[0] == 200
        finally:
            again.send_signal(signal.SIGINT)
        assert (again.stdout.read(), again.wait()) == ("", 0)
    assert "depart: 08:04" in command[4].read_text()


@pytest.mark.parametrize(
    ("name", "text", "cause"), [("a.yaml", "stations: 3", "a.yaml:1: "), ("a.json", "{}", "needs a scenario")]
)
def test_a_file_that_is_no_scenario_ends_the_command(cli, write, name, text, cause):
    result = cli("edit", write(text, name), "--no-browser")
    assert result.status == 2 and cause in result.err


def test_a_port_that_is_taken_ends_the_command(cli, write, line):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = cli("edit", write(line), "--no-browser", "--port", taken.getsockname()[1])
    assert result.status == 2 and "cannot be used" in result.err
