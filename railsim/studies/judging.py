"""A timetable from anywhere, judged by the rules."""

from pathlib import Path

from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.words import key_of
from railsim.formats import displib, given_timetable
from railsim.formats.common.json_document import Document
from railsim.formats.common.text import File
from railsim.railway.scenario import Scenario
from railsim.results.judging.judgement import Judgement
from railsim.results.judging.timetable import judge_timetable
from railsim.results.run import Subject


@checked
def judge(subject: Subject, timetable: File) -> Judgement:
    """Judge the times in a file as they are given: a table of calls, a `result.json`, or a DISPLIB solution."""
    path = Path(timetable)
    file = Document(path) if path.suffix.lower() == ".json" else None
    if file and isinstance(file.root, dict) and "events" in map(key_of, file.root):
        return displib.judge_file(file, subject.problem)
    if not isinstance(subject, Scenario):
        raise InputError(f"{path}:1: the times of a DISPLIB problem or a job shop must be a DISPLIB solution.")
    calls = given_timetable.from_json(file, subject) if file else given_timetable.from_table(path, subject)
    return judge_timetable(subject, calls)
