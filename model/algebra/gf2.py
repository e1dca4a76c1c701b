"""Vectors and matrices over GF(2). A vector is an int; a matrix's first column is its top bit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from blockcoder.support.errors import Refusal


def ones(vector: int) -> Iterator[int]:
    """The indices of the set bits, lowest first.

    >>> list(ones(0b1010))
    [1, 3]
    """
    while vector:
        lowest = vector & -vector
        yield lowest.bit_length() - 1
        vector ^= lowest


def parity(vector: int) -> int:
    return vector.bit_count() & 1


def to_bits(vector: int, width: int) -> str:
    return format(vector, f"0{width}b") if width else ""


def reverse(vector: int, width: int) -> int:
    return int(to_bits(vector, width)[::-1] or "0", 2)


def combine(selector: int, vectors: Sequence[int]) -> int:
    """The sum of `vectors[i]` over the set bits i of `selector`."""
    total = 0
    for index in ones(selector):
        total ^= vectors[index]
    return total


def aligned_halves(mask: int) -> tuple[int, int]:
    """A mask of several bits, cut at the most aligned place, so that similar masks share parts.

    >>> aligned_halves(0b0111_1000), aligned_halves(0b0111_0000)
    ((8, 112), (48, 64))
    """
    top = mask.bit_length() - 1
    size = 1 << (next(ones(mask)) ^ top).bit_length() - 1
    low = mask & (1 << top // size * size) - 1
    return low, mask ^ low


class Span:
    """A growing subspace that remembers how to write its members in the vectors added."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self._pivots: dict[int, tuple[int, int]] = {}
        self._offered = 0
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self._pivots)

    def _reduce(self, vector: int) -> tuple[int, int]:
        selector = 0
        while (pivot := self._pivots.get(vector.bit_length())) is not None:
            vector ^= pivot[0]
            selector ^= pivot[1]
        return vector, selector

    def add(self, vector: int) -> bool:
        """Add a vector, and say whether it was independent of the earlier ones."""
        rest, selector = self._reduce(vector)
        if rest:
            self._pivots[rest.bit_length()] = (rest, selector | 1 << self._offered)
        self._offered += 1
        return rest != 0

    def express(self, vector: int) -> int | None:
        """Which of the vectors given to `add` (bit i for the i-th) sum to this one, if any do."""
        rest, selector = self._reduce(vector)
        return None if rest else selector


@dataclass(frozen=True)
class Matrix:
    """An immutable binary matrix. `numpy.array(matrix)` gives its entries.

    >>> Matrix.of(["110", "011"]).transpose().strings()
    ['10', '11', '01']
    """

    rows: tuple[int, ...]
    width: int

    @classmethod
    def of(cls, source: Any) -> Matrix:
        """From a Matrix, a numpy array, or rows that are `0`/`1` strings or lists of numbers."""
        if isinstance(source, Matrix):
            return source
        if hasattr(source, "tolist"):
            source = source.tolist()
        if isinstance(source, str) or not isinstance(source, Iterable):
            raise Refusal("A matrix is a list of rows, such as ['1011', '0110'].")
        rows = [_row_text(row, number) for number, row in enumerate(source, 1)]
        if not rows or not rows[0]:
            raise Refusal("The matrix is empty.")
        for number, row in enumerate(rows, 1):
            if len(row) != len(rows[0]):
                raise Refusal(
                    f"Row {number} has {len(row)} entries but row 1 has {len(rows[0])}. "
                    "All rows must be equally long."
                )
        return cls(tuple(int(row, 2) for row in rows), len(rows[0]))

    def __len__(self) -> int:
        return len(self.rows)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        import numpy

        digits = numpy.frombuffer("".join(self.strings()).encode(), dtype=numpy.uint8)
        return (digits - ord("0")).reshape(len(self), self.width).astype(dtype or numpy.uint8)

    def __repr__(self) -> str:
        small = len(self) * self.width <= 1024
        return f"Matrix.of({self.strings()})" if small else f"<Matrix {len(self)}x{self.width}>"

    def strings(self) -> list[str]:
        """The rows as strings of 0 and 1, first column leftmost."""
        return [to_bits(row, self.width) for row in self.rows]

    def transpose(self) -> Matrix:
        """The matrix whose rows are this one's columns."""
        columns, width = [0] * self.width, self.width
        # In bands, since as text a large matrix takes tens of megabytes.
        for start in range(0, len(self), 512):
            band = self.rows[start : start + 512]
            flat = "".join(to_bits(row, width) for row in band)
            columns = [c << len(band) | int(flat[j::width], 2) for j, c in enumerate(columns)]
        return Matrix(tuple(columns), len(self))

    def independent_rows(self) -> list[int]:
        """Indices of the rows that are no sum of earlier rows."""
        span = Span()
        return [index for index, row in enumerate(self.rows) if span.add(row)]


def row_masks(images: Sequence[int], width: int) -> list[int]:
    """For the linear map that takes bit i to `images[i]`: the inputs that sum to each output.

    >>> row_masks([0b01, 0b11, 0b00], 2)
    [3, 2]
    """
    return list(Matrix(tuple(reversed(images)), width).transpose().rows[::-1])


def _row_text(row: Any, number: int) -> str:
    if isinstance(row, str):
        bad = set(row) - {"0", "1"}
        if not bad:
            return row
        raise Refusal(f"Row {number} holds {min(bad)!r}; entries must be 0 or 1.")
    if not isinstance(row, Iterable):
        raise Refusal(f"Row {number} is {row!r}, not a row of bits. A matrix has two dimensions.")
    entries = list(row)
    for entry in entries:
        if entry not in (0, 1):
            raise Refusal(f"Row {number} holds {entry!r}; entries must be 0 or 1.")
    return "".join("1" if entry else "0" for entry in entries)
