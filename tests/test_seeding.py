"""A property test gets the same examples, whatever has run before it."""

import importlib

from hypothesis import given, settings
from hypothesis import strategies as st


def test_the_examples_do_not_depend_on_which_modules_are_imported(write, tmp_path, monkeypatch):
    drawn = []

    @settings(max_examples=200)
    @given(st.integers(0, 10**9))
    def draw(number):
        drawn.append(number)

    draw()
    before = drawn.copy()
    drawn.clear()
    write(f"NUMBERS = {list(range(777_000, 777_500))}", "with_numbers.py")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module("with_numbers")
    draw()
    assert drawn == before
