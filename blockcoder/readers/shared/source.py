"""The contents of a user's file, and its name on all that is said about it."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from blockcoder.readers.shared.results import MAX_BYTES
from blockcoder.support.arguments import AnyPath
from blockcoder.support.errors import Refusal


def name_of(source: AnyPath) -> str:
    return "standard input" if source == "-" else str(source)


def contents(source: AnyPath, most: int = MAX_BYTES) -> tuple[bytes | str, str]:
    """A file, or standard input for `-`, and its name. It is cut off one byte past `most`."""
    name = name_of(source)
    try:
        if source == "-":
            if sys.stdin is None:
                raise Refusal("Standard input is closed. Name a file.")
            return getattr(sys.stdin, "buffer", sys.stdin).read(most + 1), name
        with Path(source).open("rb") as file:
            return file.read(most + 1), name
    except OSError as error:
        raise Refusal(f"Cannot read {name}: {error.strerror}.") from None


@contextmanager
def refusals_of(name: str) -> Iterator[None]:
    """Put the file's name before any refusal that is raised inside."""
    try:
        yield
    except Refusal as refusal:
        joint = "," if str(refusal).startswith("line ") else ":"
        raise Refusal(f"{name}{joint} {refusal}") from None


def notes_of(name: str, notes: Iterable[str]) -> list[str]:
    """The notes with the file's name on each. The word "warning" stays in front."""
    named = []
    for note in notes:
        if note.startswith("warning: "):
            named.append(f"warning: {name}: {note.removeprefix('warning: ')}")
        else:
            named.append(f"{name}: {note}")
    return named
