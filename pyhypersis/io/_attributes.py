"""The attributes of nodes and hyperedges in HIF and XGI JSON, which the Fortran readers pass over."""

from pyhypersis.io._parse import Parsed


def attached(parsed: Parsed, text: bytes, path: str) -> Parsed:
    return parsed
