"""A run of rows that may be the matrix, as found in a text and before it is judged."""

from collections.abc import Callable
from dataclasses import dataclass, field

from blockcoder.readers.rows.cells import Row


@dataclass
class Block:
    """`problem` is raised, and `arrange` is called, only if this block is the one to be read.

    `arrange` is told whether --transpose was given.
    """

    rows: list[Row]
    first: int
    last: int
    name: str = ""
    problem: Exception | None = None
    arrange: Callable[[bool], list[Row]] | None = None
    notes: list[str] = field(default_factory=list)
    is_vector: bool = False
