"""``python -m pyhypersis`` is the command line."""

import sys

from pyhypersis.cli import main

if __name__ == "__main__":
    sys.exit(main())
