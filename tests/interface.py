"""The public interface as plain data. To record a release, run this with its Python, from outside any source tree:

python tests/interface.py SOURCE_OF_THE_RELEASE > tests/files/interface-VERSION.json
"""

import argparse
import dataclasses
import importlib
import inspect
import json
import re
import sys
from pathlib import Path

MODULES = ["", ".cli", ".compat", ".generators", ".io", ".plot", ".theory"]
SPECIAL = {"__call__", "__contains__", "__getitem__", "__iter__", "__len__"}


def parameters(function):
    """Each as its name, its kind and, if it has one, its default."""
    return [
        [each.name, each.kind.name.lower(), *([] if each.default is each.empty else [repr(each.default)])]
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]


def python_names():
    """From each dotted name to its parameters; to None if it is not called."""
    found = {}
    for suffix in MODULES:
        module = importlib.import_module("pyhypersis" + suffix)
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            is_error = inspect.isclass(value) and issubclass(value, BaseException)
            found[path] = parameters(value) if callable(value) and not is_error else None
            if inspect.isclass(value) and not is_error:
                found |= {f"{path}.{member}": taken for member, taken in _members(value).items()}
    return found


def _members(kind):
    names = [
        *dir(kind),
        *(field.name for field in (dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ())),
    ]
    public = {name: getattr(kind, name, None) for name in names if name in SPECIAL or not name.startswith("_")}
    inherited = dir(tuple) if issubclass(kind, tuple) else ()
    return {
        name: parameters(value) if inspect.isfunction(value) or inspect.ismethod(value) else None
        for name, value in public.items()
        if name not in inherited
    }


def python_flags(parser=None):
    """By command and flag. A positional argument is known by its place."""
    parser = parser or importlib.import_module("pyhypersis.cli._main").build_parser()
    found, place = {}, 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for child in action.choices.values():
                found |= python_flags(child)
            continue
        place += not action.option_strings
        for flag in action.option_strings or [f"#{place}"]:
            found[f"{parser.prog} {flag}"] = {
                "nargs": action.nargs,
                "default": repr(action.default),
                "required": action.required,
                "choices": action.choices and list(action.choices),
            }
    return found


def fortran_flags(source):
    """From each flag of the standalone program to its default."""
    found = {}
    for name, short, default in re.findall(
        r'spec_t\("(.*?)", "(.*?)", "(.*?)"', (source / "fortran/app/app_flags.f90").read_text()
    ):
        found |= {f"--{name}": default} | ({f"-{short}": default} if short else {})
    return found


def fortran_names(source):
    lists = re.findall(r"\bpublic :: ([\w, ]+)", (source / "fortran/src/hypersis.f90").read_text())
    return dict.fromkeys(re.findall(r"\w+", " ".join(lists)))


def interface(source):
    return {
        "python names": python_names(),
        "python flags": python_flags(),
        "fortran names": fortran_names(source),
        "fortran flags": fortran_flags(source),
    }


if __name__ == "__main__":
    parts = [
        f"{json.dumps(part)}: {{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in items.items()) + "\n}"
        for part, items in interface(Path(sys.argv[1])).items()
    ]
    print("{\n" + ",\n".join(parts) + "\n}")
