"""The way into the command line, which loads the commands only if it needs them."""

import sys
from collections.abc import Sequence

from pyhypersis import __version__


def main(argv: Sequence[str] | None = None) -> int:
    """Run a ``pyhypersis`` command, as if you had typed it in a terminal.

    Errors are printed, and not raised. Ctrl-C ends the whole Python process.

    Parameters
    ----------
    argv : list of str, optional
        The words after ``pyhypersis``. By default they are those that this process was started with.

    Returns
    -------
    int
        The exit status: 0 for success, 1 for an error in the input or the output, and 2 for a command that makes no
        sense.

    Examples
    --------
    >>> from pyhypersis.cli import main
    >>> main(["generate", "hyperstar", "--n-nodes", "5", "-o", "star.txt"])
    0
    >>> hs.read("star.txt")
    <Hypergraph: 5 nodes, 5 hyperedges>
    """
    words = list(sys.argv[1:] if argv is None else argv)
    if words == ["--version"]:
        print(f"pyhypersis {__version__}")
        return 0
    from pyhypersis.cli._main import run_command

    return run_command(words)
