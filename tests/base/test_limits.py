"""What a user sees under ``ulimit -v``. Each case has a process of its own, with 400 MiB of addresses to spare."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the others do not enforce the limit")

SCRIPT = """
import resource, threading, psutil, pyhypersis as hs
threading.stack_size(2**23)
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 400 * 2**20, -1))
try:
    {}
except hs.HypersisError as error:
    print(isinstance(error, MemoryError), error)
print(len(hs.simulate([[1, 2]], hs.SIS(1), times=[1, 2, 3], jobs=1).prevalence))
"""


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("hs.simulate([range(1000)], hs.SIS(1), t_max=1, runs=4000, jobs=400)", "Ask for fewer jobs"),
        ("hs.Hypergraph([range(10**9)])", "The labels of hyperedge 0 would take 119.2 GiB"),
        ("hs.Hypergraph([[1, 2]], nodes=range(10**30))", "The labels of nodes would take"),
        ("hs.Hypergraph([iter(range(10**9))])", "the hyperedges do not fit in the memory"),
    ],
)
def test_too_much_gets_a_clear_error_and_the_session_goes_on(call, words):
    done = subprocess.run([sys.executable, "-c", SCRIPT.format(call)], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    error, later = done.stdout.splitlines()
    assert error.startswith("True ")
    assert words in error
    assert later == "3"
