"""The package loads each part when it is first used. Only a new process shows that."""

import ast
import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import pyhypersis as hs

SELDOM_USED = {"matplotlib", "scipy", "pyhypersis.theory"}


def printed_by(code, given=b""):
    done = subprocess.run([sys.executable, "-P", "-c", code], input=given, capture_output=True, timeout=120)
    assert (done.returncode, done.stderr.decode()) == (0, "")
    return done.stdout.decode().split()


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import pyhypersis; dir(pyhypersis)", SELDOM_USED | {"numpy", "pandas"}),
        ("from pyhypersis.cli import main; main(['--version'])", SELDOM_USED | {"numpy", "pandas"}),
        ("from pyhypersis.cli import main; main(['--help'])", SELDOM_USED),
        ("import pyhypersis as hs; hs.simulate([[1, 2]], hs.SIS(1), [1]).prevalence", SELDOM_USED),
    ],
)
def test_nothing_slow_is_loaded_before_it_is_used(code, unwanted):
    assert not unwanted & set(printed_by(f"{code}; import sys; print(*sys.modules)"))


def test_every_name_is_listed_before_its_use_and_comes_with_a_star():
    code = "import pyhypersis as hs; names = dir(hs); from pyhypersis import *; print(*set(names) & set(dir()))"
    assert set(printed_by(code)) >= set(hs.__all__)


def test_a_type_checker_sees_the_names_that_a_program_gets():
    [block] = (node for node in ast.parse(Path(hs.__file__).read_bytes()).body[:6] if isinstance(node, ast.If))
    seen = {alias.name: node.module for node in block.body if isinstance(node, ast.ImportFrom) for alias in node.names}
    assert set(seen) == {*hs.__all__, "io"}
    assert all(getattr(hs, name) is getattr(import_module(module), name) for name, module in seen.items())


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="module 'pyhypersis' has no attribute 'simulat'"):
        _ = hs.simulat


def test_a_result_is_unpickled_where_nothing_was_imported():
    result = hs.simulate([[1, 2]], hs.SIS(1), [0], initial=[1])
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).runs.iloc[0, 0])"
    assert printed_by(code, pickle.dumps(result)) == ["0.5"]


def test_threads_may_all_be_the_first_to_use_a_name():
    code = (
        "import pyhypersis as hs; from concurrent.futures import ThreadPoolExecutor as Pool\n"
        "print(len(list(Pool(len(hs.__all__)).map(lambda name: getattr(hs, name), hs.__all__))))"
    )
    assert printed_by(code) == [str(len(hs.__all__))]


def test_the_stream_has_its_probes_whichever_name_comes_first():
    code = "from pyhypersis import lifetime; from pyhypersis._work._stream import PROBES; print(bool(PROBES))"
    assert printed_by(code) == ["True"]
