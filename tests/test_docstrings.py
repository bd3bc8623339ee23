"""Every public name has what its page in the reference needs. The examples themselves run as doctests."""

import ast
import builtins
import doctest
import inspect
import re
from functools import cached_property
from importlib import import_module

import pytest

MODULES = ["", ".cli", ".compat", ".generators", ".io", ".plot", ".theory"]


def public_names():
    for suffix in MODULES:
        module = import_module("pyhypersis" + suffix)
        for name in module.__all__:
            if not inspect.ismodule(value := getattr(module, name)):
                yield f"hs{suffix}.{name}", value


def members(path, kind):
    """The methods and properties, but for those of Python's own classes."""
    for name in dir(kind):
        owner = next(each for each in kind.__mro__ if name in vars(each))
        value = getattr(vars(owner)[name], "__func__", vars(owner)[name])
        is_member = inspect.isfunction(value) or isinstance(value, property | cached_property)
        if is_member and not name.startswith("_") and owner.__module__.startswith("pyhypersis"):
            yield f"{path}.{name}", value


NAMES = dict(public_names())
EVERYTHING = NAMES | {k: v for path, kind in NAMES.items() if inspect.isclass(kind) for k, v in members(path, kind)}
CALLED = [
    path
    for path, value in EVERYTHING.items()
    if callable(value) and not (inspect.isclass(value) and issubclass(value, BaseException))
]


def text_of(path):
    """Its own docstring, and never one that it inherits."""
    return inspect.cleandoc(EVERYTHING[path].__doc__ or "")


def described(text):
    """The names that have an entry, with a type, under Parameters or Attributes."""
    sections = re.findall(r"^(?:Parameters|Attributes)\n-+\n(.*?)(?=^\w[\w ]*\n-+$|\Z)", text, re.MULTILINE | re.DOTALL)
    heads = re.findall(r"^([\w*][\w*, ]*(?= : )|\*\*\w+$).*\n +\S", "".join(sections), re.MULTILINE)
    return {name for head in heads for name in re.findall(r"\w+", head)}


def undefined(text):
    """The names that the examples use, and that a user who pastes them would lack."""
    nodes = [node for each in doctest.DocTestParser().get_examples(text) for node in ast.walk(ast.parse(each.source))]
    known = {"hs", *vars(builtins)}
    for node in nodes:
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            known.add(node.id)
        elif isinstance(node, ast.alias):
            known.add(node.asname or node.name.partition(".")[0])
        elif isinstance(node, ast.arg | ast.FunctionDef | ast.ExceptHandler):
            known.add(node.arg if isinstance(node, ast.arg) else node.name)
    return {node.id for node in nodes if isinstance(node, ast.Name)} - known


@pytest.mark.parametrize("path", EVERYTHING)
def test_it_starts_with_a_sentence_on_one_line(path):
    first = text_of(path).partition("\n\n")[0]
    assert re.fullmatch(r"[A-Z].*\.", first)
    assert callable(EVERYTHING[path]) or ": " not in first, "Sphinx takes what is before a colon for a property's type"


@pytest.mark.parametrize("path", CALLED)
def test_its_parameters_are_described_and_no_others(path):
    taken = {name for name in inspect.signature(EVERYTHING[path]).parameters if not name.startswith("_")}
    assert described(text_of(path)) == taken - {"self", "cls"}


@pytest.mark.parametrize("path", NAMES)
def test_it_has_an_example(path):
    assert ">>> " in text_of(path).partition("Examples\n--------\n")[2]


@pytest.mark.parametrize("path", EVERYTHING)
def test_its_examples_need_nothing_but_hs(path):
    assert undefined(text_of(path)) == set()


def test_the_checks_see_what_is_missing():
    text = "Parameters\n----------\na, b : int\n    Two.\nc\n    No type.\nd : int\n**more\n    Others.\n\n"
    assert described(text + "Returns\n-------\ne : int\n    No parameter.\n") == {"a", "b", "more"}
    assert undefined(">>> import numpy as np\n>>> x = hs.SIS(lambda m: np.e * m)\n>>> simulate(x)\n") == {"simulate"}
    assert {"hs.SIR.linear", "hs.SimulationResult.states", "hs.LifetimeResult.save"} <= set(EVERYTHING)
