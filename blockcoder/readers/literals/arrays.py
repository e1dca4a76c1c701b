"""The values that literals stand for: words, lists of words and lists of lists."""

from collections.abc import Iterable
from copy import copy
from typing import NamedTuple

from blockcoder.readers.shared.results import check_shape, quote, refusal_at
from blockcoder.support.errors import Refusal

WAY_OUT = "Nothing in a file is evaluated: save the finished matrix, with every entry written out."


def computed(line: int, text: str) -> Refusal:
    """The refusal of anything that is more than a literal."""
    return refusal_at(line, f"{quote(text, 40)} makes this an expression. {WAY_OUT}")


class Shape(NamedTuple):
    """A stated size. Zero stands for a side that is left to the data."""

    rows: int
    columns: int
    by_column: bool = False

    def fold(self, bits: str, line: int) -> list[str]:
        """Cut a flat list of bits into rows."""
        rows = self.rows or len(bits) // self.columns
        columns = self.columns or len(bits) // self.rows
        if rows * columns != len(bits):
            raise refusal_at(line, f"{len(bits)} entries do not fill {self}. Is a part missing?")
        check_shape(rows, columns)
        if self.by_column:
            return [bits[row::rows] for row in range(rows)]
        return [bits[start : start + columns] for start in range(0, len(bits), columns)]

    def check(self, rows: int, width: int, line: int) -> None:
        if self.rows not in (0, rows) or self.columns not in (0, width):
            raise refusal_at(
                line, f"{rows} rows of {width} are not {self}. Correct one or the other."
            )

    def __str__(self) -> str:
        return f"the stated {self.rows or 'any'} by {self.columns or 'any'}"


class Quoted(str):
    """A word that stood in quotes."""

    __slots__ = ()


class Array(list["str | Array"]):
    """A list of words, as they are spelled, or of lists. `lines` has the line of each.

    A reshape or a transpose is not carried out, but noted in `shape` and `transposed`.
    """

    shape: Shape | None = None
    transposed = False
    is_row = False  # a row by the rules of its language, and so no flattened matrix
    is_r_vector = False  # from R's c(), which fills a matrix by column
    is_indexed = False  # each entry named its place, as in `[2] = …`
    is_reordered = False  # and those places were not in the file's order

    def __init__(self, items: Iterable["str | Array"] = (), lines: Iterable[int] = ()) -> None:
        super().__init__(items)
        self.lines = list(lines)

    def add(self, items: Iterable["str | Array"], line: int) -> None:
        """Append entries that stand on one line."""
        self.extend(items)
        self.lines += [line] * (len(self) - len(self.lines))

    @property
    def is_flat(self) -> bool:
        return Array not in set(map(type, self))

    @property
    def is_as_written(self) -> bool:
        return self.shape is None and not self.transposed

    @property
    def words(self) -> list[str]:
        return [item for item in self if isinstance(item, str)]

    def with_transpose(self) -> "Array":
        turned = copy(self)
        turned.transposed = not self.transposed
        return turned


Value = str | Array


def rows_in_string(text: str, line: int) -> Array:
    """The rows of a string such as "1 0 1; 0 1 1", each as one word."""
    rows = Array()
    for number, part in enumerate(text.split("\n"), line):
        rows.add([row.strip() for row in part.split(";") if row.strip()], number)
    return rows
