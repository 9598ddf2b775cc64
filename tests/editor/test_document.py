import pytest

import railsim
from railsim.editor.document import Document


def edited(path):
    document = Document(path)
    document.draft.shift("Up", "5m")
    document.keep()
    return document


def test_only_save_writes_the_file_and_nothing_is_left_beside_it(write, line):
    document = edited(path := write(line))
    assert (path.read_text(), document.unsaved) == (line, True)
    document.save()
    assert path.read_text() == line.replace("08:03, arrive: 08:43", "08:08, arrive: 08:48")
    assert not document.unsaved and not document.look() and [*path.parent.iterdir()] == [path]
    assert not Document(path).notice


def test_unsaved_work_comes_back_as_an_edit_that_can_be_undone(write, line):
    text = edited(path := write(line)).draft.text
    again = Document(path)
    assert (again.draft.text, again.unsaved, again.clash) == (text, True, False)
    again.draft.undo()
    again.keep()
    assert Document(path).draft.text == line


def test_a_change_while_the_editor_was_away_is_a_clash(write, line):
    edited(path := write(line))
    write(line.replace("Dale\n", "Vale\n"))
    assert Document(path).clash and Document(path).clash


def test_a_mistake_on_disk_is_told_until_it_is_mended(write, line):
    document = Document(write(line))
    write(line.replace("to: Alder", "to: Aldr"))
    assert document.look() and not document.clash and document.draft.text == line
    assert document.mistakes[0].endswith('line.yaml:12: train Up: no station "Aldr". Did you mean "Alder"?')
    with pytest.raises(railsim.InputError, match="Mend its mistakes"):
        document.save()
    write(mended := line.replace("to: Alder", "to: Birch"))
    assert document.look() and (document.mistakes, document.draft.text, document.unsaved) == ((), mended, False)


@pytest.mark.parametrize("mine", [True, False])
def test_a_clash_loses_neither_side(write, line, mine):
    document = edited(path := write(line))
    texts = [document.draft.text, line.replace("weight: 2", "weight: 3")]
    write(texts[1])
    taken = write("an earlier copy", f"line.{'theirs' if mine else 'mine'}.yaml")
    with pytest.raises(railsim.InputError, match="Choose which to keep"):
        document.save()
    copy = document.resolve(mine)
    document.save()
    assert [path.read_text(), copy.read_text()] == texts[:: 1 if mine else -1]
    assert taken.read_text() == "an earlier copy" and not document.clash


def test_a_file_that_goes_and_comes_back_the_same_is_no_clash(write, line):
    document = edited(path := write(line))
    path.unlink()
    assert document.look() and "is gone" in document.notice
    write(line)
    assert document.look() and not document.clash and document.has_work and not document.notice


def test_a_new_name_starts_from_a_small_line_and_is_written_only_by_save(tmp_path):
    document = Document(path := tmp_path / "new.yaml")
    assert document.unsaved and not document.has_work and not path.exists()
    document.save()
    assert len(railsim.read(path).trains) == 6


def test_where_unsaved_work_cannot_be_kept_that_is_said(write, line, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(path := write(line)))
    assert "would not survive a crash" in edited(path).notice


def test_an_empty_file_starts_from_a_small_line_too(write):
    document = Document(write("\n"))
    assert document.unsaved and len(document.draft.scenario.trains) == 6


def test_a_file_without_trains_keeps_its_mark_and_its_line_ends(tmp_path):
    data = b"\xef\xbb\xbfstations:\r\n  - {name: A, km: 0}\r\n  - {name: B, km: 9}\r\n"
    (path := tmp_path / "line.yaml").write_bytes(data)
    document = Document(path)
    assert not document.unsaved
    document.draft.set("stations", "B", km="8")
    document.save()
    assert path.read_bytes() == data.replace(b"9", b"8")
    path.write_bytes(data.replace(b"9", b"7"))
    assert document.look() and not document.mistakes and document.draft.scenario.station["B"].km == 7


def test_saving_keeps_the_mode_and_respects_a_read_only_file(write, line):
    document = edited(path := write(line))
    path.chmod(0o444)
    with pytest.raises(railsim.InputError, match="read-only"):
        document.save()
    assert path.read_text() == line and document.unsaved
    path.chmod(0o600)
    document.save()
    assert path.stat().st_mode & 0o777 == 0o600 and "08:08" in path.read_text()


def test_a_second_editor_that_undoes_the_work_does_not_take_it_from_the_first(write, line):
    first = edited(path := write(line))
    second = Document(path)
    second.draft.undo()
    second.keep()
    first.look()
    assert Document(path).draft.text == first.draft.text != line


def test_a_mistake_in_the_file_does_not_hide_the_unsaved_work(write, line):
    text = edited(path := write(line)).draft.text
    write(line.replace("to: Alder", "to: Aldr"))
    again = Document(path)
    assert again.draft.text == text and again.clash and "Aldr" in again.mistakes[0]
