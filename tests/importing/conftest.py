import pytest

import railsim
from tests.importing.timetables import table


@pytest.fixture
def from_table(write, read):
    """The scenario that a timetable in the short form gives."""
    return lambda text, **options: read(railsim.import_csv(write(table(text), "table.csv"), **options))
