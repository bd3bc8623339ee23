"""What goes to standard error: a line at a time, in the words of the command line."""

import argparse
import re
import shlex
import sys
from contextlib import suppress

_SETTING = re.compile(r"""(?<![\w'"-])([a-z_]+)=(?:"([^"]*)"|'([^']*)'|(True|False|\d+))""")
_SUBJECT = re.compile(r"^(an order in )?([a-z_0-9]+)(?= )")


def tell(message: str) -> None:
    """One line on standard error. The work goes on if nobody is listening."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"pyhypersis: {printable(message)}", file=sys.stderr)


def printable(text: str) -> str:
    """Spell out line ends and escape codes, which a label or a file's name may hold."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def in_flags(message: str, args: argparse.Namespace) -> str:
    """Reword a message of the library, whose keywords are this command's flags.

    A keyword is known by its place, as the subject (``t_max must be``) or in a setting
    (``format="hif"``), so that ordinary words such as "times" and "runs" are left alone.
    """

    def subject(match: re.Match[str]) -> str:
        return (match[1] or "") + flag(match[2]) if match[2] in args else match[0]

    def setting(match: re.Match[str]) -> str:
        keyword, value = match[1], match[match.lastindex or 0]
        if keyword not in args:
            return match[0]
        if match[4] in ("True", "False"):
            return flag(keyword if value == "True" else f"no_{keyword}")
        return f"{flag(keyword)} {shlex.quote(value)}"

    for path in vars(args).values():
        if isinstance(path, str) and message.startswith((f"{path}:", f"{path},")):
            return path + _SETTING.sub(setting, message.removeprefix(path))
    return _SETTING.sub(setting, _SUBJECT.sub(subject, message))
