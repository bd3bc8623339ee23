"""Ctrl-C while the command line is loading ends it with no traceback.

Both ``pyhypersis`` and ``python -m pyhypersis`` spend a while on imports before a command runs. So the package
imports this module first, which leaves the signal to the system if the process is that command. Catching
`KeyboardInterrupt` would not do: compiled modules turn it into `ImportError`. Other programs are left alone.
"""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def _is_the_command() -> bool:
    if sys.argv[:1] == ["-m"]:  # as it is while Python looks for the module, whose name precedes the arguments
        return sys.orig_argv[-len(sys.argv) :][:1] in (["pyhypersis"], ["-mpyhypersis"])
    return bool(sys.argv) and os.path.basename(sys.argv[0]) == "pyhypersis"


# A job in the background ignores the signal, and must go on ignoring it.
_LEFT_TO_SYSTEM = _is_the_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler
if _LEFT_TO_SYSTEM:
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextmanager
def raising_interrupts() -> Iterator[None]:
    """Within this, Ctrl-C raises `KeyboardInterrupt` as usual, so that unfinished files are removed."""
    if _LEFT_TO_SYSTEM:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        if _LEFT_TO_SYSTEM:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
