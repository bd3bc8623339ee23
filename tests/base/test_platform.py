"""The core's page of C, as each compiler at hand builds it for this system and for one that lacks a feature."""

import ctypes
import os
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

SOURCE = Path(__file__).resolve().parents[2] / "fortran" / "platform" / "platform.c"
COMPILERS = [name for name in dict.fromkeys([os.environ.get("CC", "cc"), "clang"]) if shutil.which(name.split()[0])]
LACKS = {"nothing": [], "Linux": ["__linux__", "__GLIBC__"], "Linux and x86": ["__linux__", "__GLIBC__", "__x86_64__"]}


@pytest.fixture(scope="module", params=COMPILERS)
def built(request, tmp_path_factory):
    """The library by what it lacks. The system's headers come first, because they need the truth."""
    folder, paths = tmp_path_factory.mktemp("platform"), {}
    for name, macros in LACKS.items():
        lines = [f"#include <{header}.h>" for header in ("pthread", "sched", "stdint", "string")]
        lines += [*(f"#undef {macro}" for macro in macros), f'#include "{SOURCE}"']
        paths[name] = folder / f"without {name}.so"
        flags = ["-O2", "-Wall", "-Werror", "-shared", "-fPIC", "-pthread", "-xc", "-", "-o", paths[name]]
        subprocess.run([*shlex.split(request.param), *flags], input="\n".join(lines), text=True, check=True)
    return paths


def rotated(words, by):
    return words << np.uint64(by) | words >> np.uint64(64 - by)


@pytest.mark.parametrize("lacks", LACKS)
def test_the_random_bits_are_those_of_xoshiro(built, lacks):
    state, bits = np.random.default_rng(1).integers(2**64, size=(4, 8), dtype=np.uint64), np.zeros((5, 8), np.uint64)
    s, expected = state.copy(), []
    for _ in bits:  # as Blackman and Vigna give it
        expected.append(rotated(s[0] + s[3], 23) + s[0])
        t = s[1] << np.uint64(17)
        for changed, by in [(2, 0), (3, 1), (1, 2), (0, 3)]:
            s[changed] ^= s[by]
        s[2] ^= t
        s[3] = rotated(s[3], 45)
    ctypes.CDLL(built[lacks]).hypersis_fill_bits(state.ctypes, len(bits), bits.ctypes)
    np.testing.assert_array_equal(bits, expected)
    np.testing.assert_array_equal(state, s)


@pytest.mark.parametrize("lacks", LACKS)
def test_a_second_thread_is_heard(built, lacks):
    library, counter, thread = ctypes.CDLL(built[lacks]), ctypes.c_int64(), ctypes.c_void_p()
    library.hypersis_start_thread.restype = ctypes.c_bool
    work = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(
        lambda address: library.hypersis_post(ctypes.c_void_p(address), ctypes.c_int64(7))
    )
    assert library.hypersis_start_thread(work, ctypes.byref(counter), ctypes.byref(thread))
    assert library.hypersis_await(ctypes.byref(counter), ctypes.c_int64(3)) == 7
    library.hypersis_join_thread(ctypes.byref(thread))


def test_only_linux_is_asked_for_huge_pages(built):
    asks = [b"madvise" in built[lacks].read_bytes() for lacks in ("nothing", "Linux")]
    assert asks == [os.uname().sysname == "Linux", False]


def test_other_processors_leave_the_choice_of_clocks_to_fortran(built):
    assert ctypes.CDLL(built["Linux and x86"]).hypersis_choose_clocks(None, 0, None, None, None, None, None) == 0
