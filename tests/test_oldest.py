"""The pins of ``make test-oldest``."""

import runpy
from pathlib import Path

import pytest

pins = runpy.run_path(Path(__file__).resolve().parents[1] / "tools" / "oldest.py")["pins"]

PYPROJECT = """
build-system.requires = ["meson-python>=0.16", "numpy>=2.10"]
project.dependencies = ["numpy>=2.9.1", "{}"]
project.optional-dependencies = {{ graphs = ["networkx>=3.2"], dev = ["ruff"] }}
"""


def test_each_library_is_pinned_at_its_highest_lower_bound():
    expected = ["meson-python==0.16", "numpy==2.10", "pandas==2.2.2", "networkx==3.2"]
    assert pins(PYPROJECT.format("pandas>=2.2.2")) == expected


def test_a_library_without_a_lower_bound_is_refused():
    with pytest.raises(SystemExit, match="'pandas' as name>=version"):
        pins(PYPROJECT.format("pandas"))
