import pytest
from rich.console import Console

import railsim
from railsim.railway.clock import clock
from railsim.report import summary, terminal
from tests.support import FAULTS


@pytest.mark.parametrize("width", [40, 50, 80])
def test_no_time_breaks_in_two_on_a_narrow_terminal(monkeypatch, capsys, width):
    run = railsim.run(railsim.read(FAULTS / "gala.yaml"), "sct")
    monkeypatch.setattr(terminal, "console", lambda: Console(width=width, markup=False, highlight=False))
    terminal.show_table(summary.train_table(run))
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) <= width
    assert all(clock(time) in out for calls in run.calls.values() for time in (calls[0].depart, calls[-1].arrive))
