"""The bundled scenarios."""

from pathlib import Path

from railsim.core.errors import InputError, one_of
from railsim.formats.text import write_text

_PACKAGE = Path(__file__).parents[1]
_FOLDER = _PACKAGE / "scenarios" if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent / "scenarios"  # a checkout


def examples() -> dict[str, str]:
    """Each example's name, and what it shows."""
    paths = sorted(_FOLDER.glob("*.yaml"))
    return {path.stem: path.read_text("utf-8").partition("\n")[0].lstrip("# ") for path in paths}


def example(name: str, folder: str | Path = ".") -> Path:
    """Write an example into a folder. A file of that name that differs from it is left alone."""
    name = one_of(name.removesuffix(".yaml"), examples(), "example") + ".yaml"
    text, target = (_FOLDER / name).read_text("utf-8"), Path(folder, name)
    if target.exists() and not (target.is_file() and target.read_bytes() == text.encode()):
        raise InputError(f"{target}: a file of this name exists, and is not overwritten.")
    write_text(target, text)
    return target
