"""From the words of a command to its exit status."""

import argparse
import signal
import warnings
from collections.abc import Sequence

from pyhypersis import HypersisError, HypersisWarning, __version__
from pyhypersis._base._startup import raising_interrupts
from pyhypersis.cli import _convert, _critical_seed, _generate, _info, _lifetime, _quasistationary, _simulate, _sweep
from pyhypersis.cli._messages import in_flags, tell
from pyhypersis.cli._parser import Parser, UsageError

# Each has a NAME, a SUMMARY, EXAMPLES, add_arguments(parser) and run(args).
_COMMANDS = (_info, _convert, _generate, _simulate, _quasistationary, _sweep, _critical_seed, _lifetime)

_EXAMPLES = """\
examples:
  pyhypersis info data/example.txt
  pyhypersis simulate data/example.txt --beta 0.1 --t-max 10 --runs 100
  pyhypersis simulate --help
"""


def run_command(words: Sequence[str]) -> int:
    """Ctrl-C ends the process."""
    try:
        with raising_interrupts():
            return _run(words or ["--help"])
    except BrokenPipeError:
        return 141  # as if killed by SIGPIPE
    except KeyboardInterrupt:
        # A shell stops its loop only if the program dies of the signal, whatever status it returns.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)
        return 130


def build_parser() -> Parser:
    parser = Parser(
        prog="pyhypersis", description="Exact, fast simulation of contagion on hypergraphs.", epilog=_EXAMPLES
    )
    parser.add_argument("--version", action="version", version=f"pyhypersis {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        child = commands.add_parser(
            command.NAME,
            help=command.SUMMARY,
            description=command.SUMMARY[0].upper() + command.SUMMARY[1:] + ".",
            epilog="examples:\n" + command.EXAMPLES,
        )
        command.add_arguments(child)
        child.set_defaults(run=command.run)
    return parser


def _run(argv: Sequence[str]) -> int:
    args = argparse.Namespace()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", HypersisWarning)
            warnings.showwarning = lambda message, *_, **__: tell("warning: " + in_flags(str(message), args))
            args = build_parser().parse_args(argv)
            args.run(args)
    except SystemExit as end:  # after --help or --version, or failures that have been told
        return int(end.code or 0)
    except UsageError as error:
        tell(f"error: {error}")
        return 2
    except HypersisError as error:
        tell("error: " + in_flags(str(error), args))
        return 1
    except MemoryError:
        tell("error: out of memory. Ask for less output, or use fewer jobs.")
        return 1
    return 0
