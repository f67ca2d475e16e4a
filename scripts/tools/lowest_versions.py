"""Print the lowest version of each dependency that pyproject.toml allows, as constraints for pip."""

import re
import tomllib
from pathlib import Path

EXTRAS = ("plot", "service", "cluster")


def lowest_versions() -> list[str]:
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    extras = [requirement for extra in EXTRAS for requirement in project["optional-dependencies"][extra]]
    pins = []
    for requirement in project["dependencies"] + extras:
        floor = re.match(r"([\w-]+)>=([\w.]+)", requirement)
        if floor is None:
            raise SystemExit(f"{requirement} states no lowest version")
        pins.append(f"{floor[1]}=={floor[2]}")
    return pins


if __name__ == "__main__":
    print(*lowest_versions(), sep="\n")
