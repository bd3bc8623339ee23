"""Standard output, written so that a failure is raised at once and not when Python exits."""

import io
import os
import sys

from pyhypersis._base._atomic import Writer
from pyhypersis._base._errors import file_error


def print_text(text: str) -> None:
    """For people, in the encoding of their terminal."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print_bytes(lambda file: file.write(text.encode(encoding, "backslashreplace")), encoding)


def print_bytes(write: Writer, encoding: str = "utf-8") -> None:
    if sys.stdout is not sys.__stdout__:  # redirected within Python, as in a notebook
        content = io.BytesIO()
        write(content)
        sys.stdout.write(content.getvalue().decode(encoding))
        return
    try:
        with open(os.dup(1), "wb") as file:
            write(file)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise file_error("standard output", error) from None
