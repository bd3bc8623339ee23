"""What the examples in docstrings may assume: ``hs`` is the package, and they may draw and write files."""

import doctest
from collections.abc import Iterator
from typing import Any

import pytest

import pyhypersis


@pytest.fixture(autouse=True)
def _setting_of_an_example(request: pytest.FixtureRequest, doctest_namespace: dict[str, Any]) -> Iterator[None]:
    if not isinstance(request.node, pytest.DoctestItem):
        yield
        return
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
    for example in request.node.dtest.examples:  # pandas pads lines with spaces, which the formatter strips
        example.options.setdefault(doctest.NORMALIZE_WHITESPACE, True)
    doctest_namespace["hs"] = pyhypersis
    yield
    pyplot.close("all")
