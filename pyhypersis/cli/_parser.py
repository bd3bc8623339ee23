"""argparse as every command uses it, and the kinds of value that flags take."""

import argparse
import re
from typing import Any, NoReturn

from pyhypersis.cli._stdout import print_text


class UsageError(Exception):
    """The words of the command do not make sense, whatever the files hold."""


class Parser(argparse.ArgumentParser):
    """Takes no abbreviations, which a later flag could break, and raises its errors."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=_Formatter, **options)
        # Python before 3.14 takes -1e-3 and -1,2 for flags.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Refuse what is left over here, so that the message points to the help of the right command."""
        parsed, unknown = super().parse_known_args(args, namespace)
        if unknown:
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return parsed, unknown

    def print_help(self, file: Any = None) -> None:
        print_text(self.format_help())

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message.removeprefix('argument ')}. See '{self.prog} --help'.")


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def __init__(self, prog: str) -> None:
        super().__init__(prog, max_help_position=28)


def number(text: str) -> int | float:
    """An integer if written as one, so that a long seed keeps its digits. The library checks the range."""
    for kind in (int, float):
        try:
            value: int | float = kind(text)
        except ValueError:
            continue
        return value
    hint = " (the decimal mark is a point)" * bool(re.fullmatch(r"\d+,\d+", text))
    raise argparse.ArgumentTypeError(f"expected a number, not {text!r}{hint}")


def numbers(text: str) -> list[float]:
    """Numbers with commas between them."""
    return [number(part) for part in text.split(",")]
