"""Print the oldest version that pyproject.toml allows of each thing that a user installs, as pins for pip."""

import re
import sys
import tomllib
from pathlib import Path


def pins(pyproject: str) -> list[str]:
    """Of the build, the package and its `graphs` extra. Where two name one library, the higher bound holds."""
    settings = tomllib.loads(pyproject)
    project = settings["project"]
    wanted = settings["build-system"]["requires"] + project["dependencies"] + project["optional-dependencies"]["graphs"]
    oldest: dict[str, tuple[int, ...]] = {}
    for requirement in wanted:
        if not (found := re.fullmatch(r"([\w.-]+)>=(\d+(?:\.\d+)*)", requirement)):
            sys.exit(f"pyproject.toml: write {requirement!r} as name>=version, so that its oldest version is known.")
        oldest[found[1]] = max(oldest.get(found[1], ()), tuple(map(int, found[2].split("."))))
    return [f"{name}=={'.'.join(map(str, version))}" for name, version in oldest.items()]


if __name__ == "__main__":
    print(*pins((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")), sep="\n")
