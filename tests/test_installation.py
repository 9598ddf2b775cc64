"""A copy of the package, used as an installation is."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

HELPER = "from railsim.core.jit import helper\n\n\n@helper\ndef answer():\n    return %d\n"
KERNEL = """
from railsim.core.jit import kernel
from railsim.probe_helper import answer

@kernel
def ask():
    return answer()
"""
BORROWER = """
from typing import NamedTuple
import numpy as np
from railsim.core.jit import kernel
from railsim.core.borrow import borrow

class Arrays(NamedTuple):
    short: np.ndarray

@kernel
def beyond(arrays):
    return borrow(arrays).short[3]

def ask():
    whole = np.full(4, 7)
    return beyond(Arrays(whole[:3]))

ask.stats = beyond.stats
"""
ASK = """
import logging
from railsim.probe import ask

logging.basicConfig(level=logging.INFO)
print(ask(), len(ask.stats.cache_hits))
"""
BESIDE = """
from railsim.core.kernel_cache import compiling_beside
from railsim.probe import ask, warm_up

with compiling_beside(warm_up, ask):
    pass
print(ask(), len(ask.stats.cache_hits))
"""


@pytest.fixture
def package(tmp_path):
    package = shutil.copytree(ROOT / "railsim", tmp_path / "railsim", ignore=shutil.ignore_patterns("__pycache__"))
    (package / "probe_helper.py").write_text(HELPER % 1)
    (package / "probe.py").write_text(KERNEL)
    return package


def ask(package, script=ASK, **variables):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")} | variables
    return subprocess.run(
        [sys.executable, "-B", "-c", script], cwd=package.parent, env=environment, capture_output=True, text=True
    )


def with_warm_up(package, body):
    """Return the file that gets an x for each call of the other process."""
    calls = package / "calls"
    (package / "probe.py").write_text(
        f"{KERNEL}\ndef warm_up():\n    open({str(calls)!r}, 'a').write('x')\n    {body}\n"
    )
    return calls


def test_another_process_compiles_a_kernel_once_and_a_changed_helper_compiles_it_again(package):
    calls = with_warm_up(package, "ask()")
    assert [ask(package, BESIDE).stdout for _ in range(2)] == ["1 1\n", "1 1\n"]
    assert calls.read_text() == "x"
    (package / "probe_helper.py").write_text(HELPER % 2)
    assert ask(package).stdout == "2 0\n"
    assert len(list((package / "__pycache__").glob("probe.*.nbi"))) == 1


def test_a_failure_of_the_other_process_does_no_harm(package):
    calls = with_warm_up(package, "raise MemoryError")
    assert (ask(package, BESIDE).stdout, calls.read_text()) == ("1 0\n", "x")
    assert len(list((package / "__pycache__").glob("probe.*.nbi"))) == 1


def test_kernels_run_where_no_folder_can_be_written(package):
    (package / "__pycache__").touch()  # a file in the way stops even root
    nowhere = str(package / "__pycache__" / "home")
    result = ask(package, HOME=nowhere, XDG_CACHE_HOME=nowhere)
    assert (result.stdout, "set NUMBA_CACHE_DIR" in result.stderr) == ("1 0\n", True)


def test_numbas_switch_for_checking_bounds_reaches_borrowed_arrays(package):
    (package / "probe.py").write_text(BORROWER)
    assert ask(package).stdout == "7 0\n"
    assert "IndexError" in ask(package, NUMBA_BOUNDSCHECK="1").stderr
