"""A scenario file read for its line alone. It need have no trains."""

from pathlib import Path

from railsim.formats.common.entries import Read
from railsim.formats.common.yaml_tree import Mistakes, load
from railsim.formats.scenario.network import NetworkReader
from railsim.formats.scenario.schema import ScenarioFile


def read_line(path: Path) -> NetworkReader:
    """The stations and sections of a scenario file, which need have no trains."""
    mistakes = Mistakes(path)
    file = Read(ScenarioFile, load(path, mistakes), 1, mistakes, optional="trains")
    network = NetworkReader(file)
    for key in (
        key for key in ("profile", "classes", "closures", "delays") if file.raw.get(key) and not _bare(file.raw[key])
    ):
        file.warn(f"`{key}` is not used: only the stations, the sections and the defaults are.", key)
    mistakes.raise_any()
    return network


def _bare(value: object) -> bool:
    """Is it names with nothing under them, as an import writes its classes?"""
    return isinstance(value, dict) and not any(value.values())
