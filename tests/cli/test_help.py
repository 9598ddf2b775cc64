import shlex

import pytest

from doctools.commands import all_commands
from railsim.cli.usage_examples import USAGE_EXAMPLES

NEED_A_USER = {"edit", "import oudia", "import qetrc"}  # at the browser, or with a file of their own


def test_the_commands_are_listed_under_their_questions_with_whole_sentences(cli):
    listed = " ".join(cli("--help").out.split())
    assert "Does my timetable work? check Where do the times conflict, as they are written? run Who" in listed
    assert "retime Which small changes of the times make the same trains more punctual? recover" in listed


def test_each_command_ends_its_help_with_an_example_that_it_can_parse(cli):
    commands = all_commands()
    assert commands.keys() == USAGE_EXAMPLES.keys()
    for name, lines in USAGE_EXAMPLES.items():
        assert lines[-1].startswith(name)
        assert cli(*name.split(), "--help").out.endswith(f" railsim {lines[-1]}\n")
        for line in lines:
            own = max((each for each in commands if f"{line} ".startswith(f"{each} ")), key=len)
            commands[own].make_context(own, shlex.split(line.removeprefix(own)))


@pytest.mark.thorough
@pytest.mark.parametrize("name", sorted(USAGE_EXAMPLES.keys() - NEED_A_USER))
def test_each_example_runs_in_an_empty_folder(cli, name):
    statuses = [cli(*shlex.split(line)).status for line in USAGE_EXAMPLES[name]]
    assert statuses == [0] * (len(statuses) - 1) + [name == "check"]
