"""The way into the command line, which loads the commands only if it needs them."""

import sys
from collections.abc import Sequence

from pyhypersis import __version__


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status. Ctrl-C ends the process.

    Parameters
    ----------
    argv
        The words after ``pyhypersis``; those of this process by default.

    Examples
    --------
    >>> main(["--version"])  # doctest: +ELLIPSIS
    pyhypersis ...
    0
    """
    words = list(sys.argv[1:] if argv is None else argv)
    if words == ["--version"]:
        print(f"pyhypersis {__version__}")
        return 0
    from pyhypersis.cli._main import run_command

    return run_command(words)
