"""Files and pipes that behave as they do on Windows."""

import errno
import io
import os
import stat
import sys
import tempfile
from pathlib import Path

import numba
import pytest

import railsim
from railsim.cli import streams
from railsim.core.kernel_cache import cached, is_cached
from railsim.formats.common import text
from railsim.studies.folder import write_folder

DENIED = PermissionError(errno.EACCES, "Permission denied")


@pytest.fixture(autouse=True)
def on_windows(monkeypatch):
    monkeypatch.setattr(text, "ON_WINDOWS", True)


@pytest.fixture
def refusing(tmp_path, monkeypatch):
    """A folder that looks writable, but takes no new file. `tempfile` would try names in it for days."""
    folder = tmp_path / "ro"
    folder.mkdir()
    real_open = os.open
    real_temporary = tempfile.TemporaryFile

    def refuse(path, *arguments, **keywords):
        if Path(path).is_relative_to(folder):
            raise DENIED
        return real_open(path, *arguments, **keywords)

    def hang(*arguments, dir=None, **keywords):
        assert not (dir and Path(dir).is_relative_to(folder)), "this never ends on Windows"
        return real_temporary(*arguments, dir=dir, **keywords)

    monkeypatch.setattr(os, "open", refuse)
    monkeypatch.setattr(tempfile, "TemporaryFile", hang)
    return folder


def hold_open(monkeypatch, held):
    """As Excel does."""
    real_open = Path.open

    def refuse(path, mode="r", *arguments, **keywords):
        if path == held and mode != "rb":
            raise DENIED
        return real_open(path, mode, *arguments, **keywords)

    monkeypatch.setattr(Path, "open", refuse)


def writing(content):
    return lambda path: path.write_text(content)


@pytest.mark.parametrize("name", ["out.yaml", "new/out.yaml"])
def test_a_folder_that_takes_no_files_is_refused_at_once(refusing, name):
    with pytest.raises(railsim.InputError, match=r"out\.yaml: cannot be written: Permission denied\.$"):
        text.check_writable(refusing / name)


def test_a_kernel_is_kept_in_the_next_folder_if_one_takes_no_files(refusing, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(refusing))
    kernel = cached(numba.njit(writing))
    assert is_cached(kernel) and not kernel._cache.index.is_relative_to(refusing)


def test_results_are_written_with_the_permissions_of_their_folder(tmp_path):
    modes = []

    def write(path):
        modes.append(stat.S_IMODE(path.parent.stat().st_mode))
        path.touch()

    folder = tmp_path / "Lillestrøm 東京"
    write_folder(folder, {}, {"plan.yaml": write})
    assert modes == [stat.S_IMODE(folder.stat().st_mode)]
    assert sorted(os.listdir(folder)) == ["plan.yaml", "result.json"]


@pytest.mark.parametrize("name", ["timetable.xlsx", "another.csv"])
def test_a_file_that_excel_has_open_is_named_and_nothing_changes(tmp_path, monkeypatch, name):
    write_folder(tmp_path, {}, {"timetable.xlsx": writing("old")})
    hold_open(monkeypatch, tmp_path / "timetable.xlsx")
    with pytest.raises(railsim.InputError, match=r"timetable\.xlsx: cannot be written: .* open in Excel"):
        write_folder(tmp_path, {}, {name: writing("new")})
    assert sorted(os.listdir(tmp_path)) == ["result.json", "timetable.xlsx"]
    assert (tmp_path / "timetable.xlsx").read_bytes() == b"old"


def test_a_read_only_file_is_called_that(write):
    path = write("old")
    path.chmod(0o444)
    with pytest.raises(railsim.InputError, match="it is read-only"):
        text.write_text(path, "new")


@pytest.mark.parametrize(("name", "part"), [("at 06:00.svg", ":"), ("Aux.yaml", "Aux"), ("why?/plan.yaml", r"\?")])
def test_a_name_that_windows_does_not_allow_is_refused(tmp_path, name, part):
    with pytest.raises(railsim.InputError, match=f'Windows does not allow "{part}"'):
        text.write_text(tmp_path / name, "text")
    text.write_text(tmp_path / "Conway.yaml", "text")
    assert os.listdir(tmp_path) == ["Conway.yaml"]


@pytest.mark.parametrize(("platform", "status", "lines"), [("win32", 141, 0), ("linux", 2, 1)])
def test_an_invalid_argument_is_a_closed_pipe_only_on_windows(monkeypatch, capsys, platform, status, lines):
    class Closed(io.StringIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        patch.setattr(sys, "stdout", Closed())
        with pytest.raises(SystemExit) as ended, streams.guarded():
            print("a result")
    assert (ended.value.code, capsys.readouterr().err.count("\n")) == (status, lines)
