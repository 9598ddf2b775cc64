"""The two promises: what was released keeps working, and so do the files that it wrote."""

import subprocess
import sys

import pytest

from tests.support import SHARED


def test_nothing_released_is_broken():
    script = SHARED / "tools" / "released.py"
    if not script.is_file():
        pytest.skip("the record of the releases is not in ../shared")
    result = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (result.returncode, result.stdout.strip()) == (0, "nothing released is broken"), result.stderr
