"""Prints pip constraints that hold each dependency in pyproject.toml at the lowest version declared for it."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = [extra for name, extra in project["optional-dependencies"].items() if name != "dev"]
for requirements in (project["dependencies"], *extras):
    for requirement in requirements:
        floor = re.match(r"([\w.-]+).*?>=\s*([\w.]+)", requirement)
        if floor is None:
            sys.exit(f"pyproject.toml: {requirement} has no lowest version. Give it one with >=.")
        print(f"{floor[1]}=={floor[2]}")
