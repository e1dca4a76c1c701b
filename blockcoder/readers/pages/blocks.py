"""A run of rows that may be the matrix, as found in a text and before it is judged."""

from collections.abc import Callable
from dataclasses import dataclass, field

from blockcoder.readers.rows.cells import Row
from blockcoder.readers.shared.results import Request


@dataclass
class Block:
    """Rows from line `first` to line `last`.

    `problem` is raised only if this block is the one to be read. A block in brackets gets its rows
    only then, from `read_rows`.
    """

    rows: list[Row]
    first: int
    last: int
    name: str = ""
    problem: Exception | None = None
    read_rows: Callable[[Request], list[Row]] | None = None
    notes: list[str] = field(default_factory=list)
    is_vector: bool = False
    is_beside_identity: bool = False
