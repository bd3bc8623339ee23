"""What goes to standard error: a line at a time, in the words of the command line."""

import argparse
import re
import shlex
import sys
from contextlib import suppress

from pyhypersis._base._words import printable

_SUBJECT = re.compile(r"(?:^|(?<=^: )|(?<=^an order in ))\w+(?:(?:, | and )\w+)*(?= (must|cannot|do|at) )")
_SETTING = re.compile(r"""(?<![\w'"-])([a-z_]+)=("[^"]*"|True|False|-?[\w,]*(?:\w|,\.\.\.[\w,]*)|)""")
_ROLES = re.compile(r"""\[(?:(?:"\w+"|None|\.\.\.)(?:, )?)+\]|(?:(?<=with )|(?<=write ))None(?= for)""")
_LABELS = re.compile(r"skip_labels=\[([-\d, ]*)\]")  # with "=", or -1,-2 would pass for a flag


def tell(message: str) -> None:
    """One line on standard error. The work goes on if nobody is listening."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"pyhypersis: {printable(message)}", file=sys.stderr)


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def in_flags(message: str, args: argparse.Namespace) -> str:
    """Reword a message of the library, whose keywords are this command's flags.

    A keyword is known by its place, as the subject (``t_max must be``) or in a setting
    (``format="hif"``), so that ordinary words such as "times" and "runs" are left alone.
    """

    def subject(match: re.Match[str]) -> str:
        return re.sub(r"\w+", lambda word: flag(word[0]) if word[0] in args else word[0], match[0])

    def setting(match: re.Match[str]) -> str:
        keyword, value = match.groups()
        if keyword not in args:
            return match[0]
        if value in ("", "True", "False"):
            return flag("no_" * (value == "False") + keyword)
        return flag(keyword) + " " + shlex.quote(value.strip('"'))

    def roles(match: re.Match[str]) -> str:
        return ",".join(re.findall(r"[\w.]+", match[0])).replace("None", "skip")

    # A message about a file starts with its name, which must stay as it was typed.
    texts = [value for value in vars(args).values() if isinstance(value, str)]
    path = next((text for text in texts if message.startswith((f"{text}:", f"{text},"))), "")
    rest = _ROLES.sub(roles, message.removeprefix(path))
    rest = _LABELS.sub(lambda match: "--skip-labels=" + match[1].replace(" ", ""), rest)
    rest = _SETTING.sub(setting, _SUBJECT.sub(subject, rest))
    return path + re.sub(r"(--[a-z-]+ \S+), (?=--)", r"\1 ", rest)
