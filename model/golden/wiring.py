"""A code's matrices as masks over the bits of its Verilog vectors."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from model.gf2 import Matrix, Span, ones, reverse

if TYPE_CHECKING:
    from model.code import Code


@dataclass(frozen=True)
class Wiring:
    """Every index here is a vector's bit number, so the bit order is already applied."""

    code: Code

    def bit(self, column: int, width: int) -> int:
        """The bit number of the `column`-th bit from the left; the map is its own inverse."""
        return column if self.code.bit_order == "lsb" else width - 1 - column

    def _oriented(self, matrix: Matrix) -> tuple[int, ...]:
        if self.code.bit_order == "msb":
            return matrix.rows[::-1]
        return tuple(reverse(row, matrix.width) for row in matrix.rows)

    @cached_property
    def offset(self) -> int:
        return self.code.from_text(self.code.offset)

    @cached_property
    def generator_rows(self) -> tuple[int, ...]:
        """For each message bit, its codeword before the offset."""
        return self._oriented(self.code.G)

    @cached_property
    def codeword_masks(self) -> tuple[int, ...]:
        """For each codeword bit, the message bits that sum to it."""
        return self._oriented(self.code.G.transpose())

    @cached_property
    def syndrome_masks(self) -> tuple[int, ...]:
        """For each syndrome bit, the received bits that sum to it."""
        return self._oriented(self.code.H)

    @cached_property
    def error_syndromes(self) -> tuple[int, ...]:
        """For each received bit, the syndrome of an error in it."""
        return self._oriented(self.code.H.transpose())

    @cached_property
    def information_bits(self) -> tuple[int, ...]:
        """The codeword bits from which the message is read, lowest first."""
        return tuple(sorted(self.bit(j, self.code.n) for j in self.code.information_set))

    @cached_property
    def message_masks(self) -> tuple[int, ...]:
        """For each message bit, the bits of a codeword (offset removed) that sum to it."""
        span = Span(self.codeword_masks[bit] for bit in self.information_bits)
        selectors = (span.express(1 << index) or 0 for index in range(self.code.k))
        return tuple(sum(1 << self.information_bits[i] for i in ones(s)) for s in selectors)

    @cached_property
    def patterns(self) -> tuple[int, ...]:
        """The error patterns corrected beyond those of weight up to t."""
        n = self.code.n
        return tuple(sum(1 << self.bit(j, n) for j in pattern) for pattern in self.code.patterns)
