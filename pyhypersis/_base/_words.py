"""Counts and users' values as short text, and the words for what shares a name."""

# `mean_degree` has both meanings, and keeps its name in both.
MEMBERSHIPS = "mean_degree counts the hyperedges that hold a node, not its neighbours."
NEIGHBOURS = "mean_degree counts the neighbours of a node (the sum of size - 1), not its hyperedges."


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def clipped(text: str, most: int) -> str:
    """Both ends stay, since a path has its name at the end."""
    return text if len(text) <= most else f"{text[: most // 2 - 1]}...{text[2 - most // 2 :]}"


def printable(text: str) -> str:
    """Spell out line ends and escape codes, which a label or a file's name may hold."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
