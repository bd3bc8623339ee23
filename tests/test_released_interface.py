"""Every call that a release took is still taken, and means the same. Additions are free.

The arguments and components of the Fortran module are held by fortran/test/test_released.f90.
"""

import json
from pathlib import Path

import pytest
from interface import interface

ROOT = Path(__file__).parents[1]
RELEASES = sorted((ROOT / "tests/files").glob("interface-*.json"))
EITHER = "positional_or_keyword"


@pytest.fixture(scope="module")
def today():
    return interface(ROOT)


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def broken_parameters(old, new):
    """The names of those that a released call can no longer pass as it did, or would now have to pass."""
    by_name = {name: (place, kind, default) for place, (name, kind, *default) in enumerate(new)}
    broken = []
    for place, (name, kind, *default) in enumerate(old):
        if kind.startswith("var_"):
            kept = any(each[1] == kind for each in new)
        elif kept := name in by_name:
            new_place, new_kind, new_default = by_name[name]
            kept = new_kind in (kind, EITHER) and (kind == "keyword_only" or new_place == place)
            kept = kept and default in ([], new_default)
        broken += [name] * (not kept)
    known = {each[0] for each in old}
    return broken + [name for name, kind, *default in new if not (name in known or default or kind.startswith("var_"))]


def flag_is_kept(old, new):
    takes_choices = new["choices"] is None or (old["choices"] and set(old["choices"]) <= set(new["choices"]))
    same_default = old["required"] or (new["default"] == old["default"] and not new["required"])
    return takes_choices and same_default and new["nargs"] == old["nargs"]


@pytest.mark.parametrize("part", ["python names", "python flags", "fortran names", "fortran flags"])
def test_every_released_name_exists(part, released, today):
    assert released[part]
    assert [name for name in released[part] if name not in today[part]] == []


def test_every_released_call_is_taken(released, today):
    broken = {}
    for name, old in released["python names"].items():
        new = today["python names"].get(name)
        if (old is None) != (new is None):
            broken[name] = "is called in one version only"
        elif old is not None and (names := broken_parameters(old, new)):
            broken[name] = names
    assert broken == {}


def test_every_released_flag_takes_its_values_and_keeps_its_default(released, today):
    now = today["python flags"]
    assert [flag for flag, old in released["python flags"].items() if not flag_is_kept(old, now[flag])] == []
    commands = {flag.rpartition(" ")[0] for flag in released["python flags"]}
    added = [flag for flag in now if flag not in released["python flags"] and flag.rpartition(" ")[0] in commands]
    assert [flag for flag in added if now[flag]["required"]] == []
    assert released["fortran flags"].items() <= today["fortran flags"].items()


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        ([["a", EITHER, "0"], ["b", EITHER, "1"], ["c", EITHER, "2"], ["d", "keyword_only", "3"]], []),
        ([["a", EITHER], ["b", EITHER, "1"]], ["c"]),
        ([["a", EITHER], ["b", EITHER, "9"], ["c", "keyword_only"]], ["b", "c"]),
        ([["a", EITHER], ["c", EITHER, "2"], ["b", EITHER, "1"]], ["b"]),
        ([["a", EITHER], ["b", "keyword_only", "1"], ["c", "keyword_only", "2"], ["d", "keyword_only"]], ["b", "d"]),
    ],
)
def test_the_comparison_allows_additions_and_nothing_else(new, broken):
    assert broken_parameters([["a", EITHER], ["b", EITHER, "1"], ["c", "keyword_only", "2"]], new) == broken
