"""The bundled scenarios."""

import re
from pathlib import Path

from railsim.core.arguments import checked
from railsim.core.errors import InputError, one_of
from railsim.formats.common.text import write_text

_PACKAGE = Path(__file__).parents[1]
_FOLDER = _PACKAGE / "scenarios" if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent / "scenarios"  # a checkout
_COMPANION = re.compile(r"stock/[\w.-]+|\w+-\w+\.(?:csv|osm)")  # a file that an example names, if only in a comment


def examples() -> dict[str, str]:
    """Return the name of each bundled example, and what it shows."""
    paths = sorted(_FOLDER.glob("*.yaml"))
    return {path.stem: path.read_text("utf-8").partition("\n")[0].lstrip("# ") for path in paths}


@checked
def example(name: str, folder: str | Path = ".") -> Path:
    """Write an example into a folder, with the files that it names. Files that differ from those are left alone."""
    name = one_of(name.removesuffix(".yaml"), examples(), "example") + ".yaml"
    names = [name, *_COMPANION.findall((_FOLDER / name).read_text("utf-8"))]
    texts = {Path(folder, each): (_FOLDER / each).read_text("utf-8") for each in names}
    for target, text in texts.items():
        if target.exists() and not (target.is_file() and target.read_bytes() == text.encode()):
            raise InputError(f"{target}: a file of this name exists, and is not overwritten.")
    for target, text in texts.items():
        write_text(target, text)
    return Path(folder, name)
