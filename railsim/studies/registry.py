"""The list of studies. The API, the command line and the editor know of no others, and of these only by this."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from railsim.studies.options import Options

STUDIES = {  # by the name of its command and of its function: its package
    "design": "railsim.studies.design",
    "stress": "railsim.studies.stress",
    "capacity": "railsim.studies.capacity",
    "fit": "railsim.studies.fit",
    "recover": "railsim.studies.recover",
    "invest": "railsim.studies.invest",
    "variants": "railsim.studies.variants",
    "retime": "railsim.studies.retime",
    "roster": "railsim.studies.roster",
    "observe": "railsim.studies.observe",
    "calibrate": "railsim.studies.calibrate",
    "forecast": "railsim.studies.forecast",
}


def help_of(name: str) -> str:
    """Return the docstring of a study's package, which is its command's help."""
    return " ".join((import_module(STUDIES[name]).__doc__ or name).split())


def question_of(name: str) -> str:
    """Return the question that its help begins with, which is its title in the editor."""
    return "".join(help_of(name).partition("?")[:2])


def function_of(name: str) -> Any:
    """Return its function in the API, which its `study.py` has."""
    return getattr(import_module(f"{STUDIES[name]}.study"), name)


def options_of(name: str, for_editor: bool = False) -> "type[Options]":
    """Return the `CommandOptions` of its `options.py`. For the editor, `PageOptions` go before those if it has any."""
    module = import_module(f"{STUDIES[name]}.options")
    options: type[Options] = module.CommandOptions
    return getattr(module, "PageOptions", options) if for_editor else options
