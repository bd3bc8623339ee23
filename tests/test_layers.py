"""The one kind of circle that import-linter's contracts, in pyproject.toml, do not see."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_no_module_imports_from_the_init_of_its_own_folder():
    taken = [
        (path.relative_to(ROOT), folder, alias.name)
        for path in ROOT.glob("pyhypersis/*/**/*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.ImportFrom)
        if (folder := ROOT.joinpath(*node.module.split("."))) in path.parents and node.module != "pyhypersis"
        for alias in node.names
    ]
    assert taken  # modules do import their siblings in this way
    assert [(path, name) for path, folder, name in taken if name not in {each.stem for each in folder.iterdir()}] == []
