"""A code's matrices as masks over the bits of its Verilog vectors, and their products."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from blockcoder.model.algebra.gf2 import Matrix, Span, combine, ones, parity, reverse
from blockcoder.model.forms import Form, Matrices


@dataclass(frozen=True)
class Wiring:
    """Every index here is a vector's bit number, so the bit order is already applied."""

    form: Form
    offset_text: str
    pattern_columns: tuple[tuple[int, ...], ...]
    bit_order: str

    def bit(self, column: int, width: int) -> int:
        """The bit number of the `column`-th bit from the left; the map is its own inverse."""
        return column if self.bit_order == "lsb" else width - 1 - column

    def turned(self, word: int, width: int) -> int:
        """From a vector's value to the order of its text, or back."""
        return reverse(word, width) if self.bit_order == "lsb" else word

    def _oriented(self, matrix: Matrix) -> tuple[int, ...]:
        if self.bit_order == "msb":
            return matrix.rows[::-1]
        return tuple(reverse(row, matrix.width) for row in matrix.rows)

    @cached_property
    def offset(self) -> int:
        return int(self.offset_text[:: -1 if self.bit_order == "lsb" else 1], 2)

    @cached_property
    def generator_rows(self) -> tuple[int, ...]:
        """For each message bit, its codeword before the offset."""
        return self._oriented(self.form.G)

    @cached_property
    def codeword_masks(self) -> tuple[int, ...]:
        """For each codeword bit, the message bits that sum to it."""
        return self._oriented(self.form.G.transpose())

    @cached_property
    def syndrome_masks(self) -> tuple[int, ...]:
        """For each syndrome bit, the received bits that sum to it."""
        return self._oriented(self.form.H)

    @cached_property
    def error_syndromes(self) -> tuple[int, ...]:
        """For each received bit, the syndrome of an error in it."""
        return self._oriented(self.form.H.transpose())

    @cached_property
    def information_bits(self) -> tuple[int, ...]:
        """The codeword bits from which the message is read, lowest first."""
        return tuple(sorted(self.bit(j, self.form.n) for j in self.form.information_set))

    @cached_property
    def message_masks(self) -> tuple[int, ...]:
        """For each message bit, the bits of a codeword (offset removed) that sum to it."""
        span = Span(self.codeword_masks[bit] for bit in self.information_bits)
        selectors = (span.express(1 << index) or 0 for index in range(self.form.k))
        return tuple(sum(1 << self.information_bits[i] for i in ones(s)) for s in selectors)

    @cached_property
    def patterns(self) -> tuple[int, ...]:
        """The error patterns corrected beyond those of weight up to t."""
        n = self.form.n
        return tuple(sum(1 << self.bit(j, n) for j in pattern) for pattern in self.pattern_columns)

    def codeword_of(self, message: int) -> int:
        """message · G, before the offset."""
        if isinstance(self.form, Matrices):
            return combine(message, self.generator_rows)
        n, k = self.form.n, self.form.k
        text = self.turned(message, k)
        return self.turned(text << n - k | self.form.checks(text), n)

    def message_in(self, word: int) -> int:
        """The message of a codeword whose offset is removed."""
        n, k = self.form.n, self.form.k
        if self.form.is_systematic and self.form.information_set[-1] == k - 1:
            return word % (1 << k) if self.bit_order == "lsb" else word >> n - k
        return _multiply(self.message_masks, word)

    def syndrome_of(self, word: int) -> int:
        """word · Hᵀ, for a word whose offset is removed."""
        if isinstance(self.form, Matrices):
            return _multiply(self.syndrome_masks, word)
        n, k = self.form.n, self.form.k
        return self.turned(self.form.syndrome(self.turned(word, n)), n - k)


def _multiply(masks: Iterable[int], word: int) -> int:
    return sum(parity(mask & word) << index for index, mask in enumerate(masks))
