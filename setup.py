"""The packages are found, so that a new one needs no entry here. All other settings are in pyproject.toml."""

from setuptools import find_packages, setup

setup(packages=[*find_packages(include=["railsim", "railsim.*"]), "railsim.scenarios"])
