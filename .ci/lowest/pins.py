"""Print each dependency at exactly its lower bound. pip then refuses a bound that another dependency rules out."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    if ">=" not in requirement:
        sys.exit(f"pyproject.toml: {requirement} has no lower bound.")
    print(requirement.replace(">=", "==", 1))
