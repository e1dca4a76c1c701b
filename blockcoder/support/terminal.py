"""Notes and warnings for the user. They go to standard error; the output holds only results."""

import sys
from collections.abc import Callable

Progress = Callable[[str], None]


def printable(text: str) -> str:
    r"""With every character that could steer a terminal written as an escape, but for line ends.

    >>> print(printable("a\x1b[2J\ud800"))
    a\x1b[2J\ud800
    """
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def warn(text: str) -> None:
    say(f"warning: {text}")


def quiet(_: str) -> None:
    """A `Progress` that shows nothing."""
