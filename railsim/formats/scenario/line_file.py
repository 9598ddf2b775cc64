"""A scenario file read for its line alone. It need have no trains."""

from pathlib import Path

from railsim.core.mistakes import Mistakes
from railsim.core.words import key_of
from railsim.formats.common.entries import Read
from railsim.formats.common.yaml_tree import load
from railsim.formats.scenario.network import NetworkReader
from railsim.formats.scenario.schema import ScenarioFile
from railsim.railway.clock import Notation
from railsim.railway.scenario import Scenario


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


def read_network(path: Path) -> Scenario:
    """Likewise, as a scenario without trains, to draw. Its other keys are passed over."""
    mistakes = Mistakes(path)
    file = Read(ScenarioFile, load(path, mistakes), 1, mistakes, optional="trains")
    network = NetworkReader(file)
    mistakes.raise_any()
    line = tuple(network.stations.values()), network.sections
    return Scenario(file.value.name or path.stem, *line, (), notation=Notation(miles=network.in_miles))


def lacks_trains(path: Path) -> bool:
    """Is it a scenario file that describes only a line?"""
    data = load(path, Mistakes(path, quiet=True)) if path.suffix.lower() in (".yaml", ".yml") else None
    return isinstance(data, dict) and not any(value for key, value in data.items() if key_of(key) == "trains")
