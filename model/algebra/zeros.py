"""The roots that all codewords of a BCH or Reed-Solomon code share.

`a` is the field's primitive element. A word is an int, with its symbol of the lowest power in its
lowest bits. A binary code has symbols of one bit.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from blockcoder.model.algebra.field import Field
from blockcoder.model.algebra.gf2 import Span, combine, to_bits
from blockcoder.support.numbers import ceil_div


@dataclass(frozen=True)
class Zeros:
    """With b = a^step, the body of a codeword has the roots b^first … b^(first + count − 1).

    The body is `length` symbols from column `start` on, highest power first; any other columns are
    further check bits. `basis` holds the field element of each bit of a symbol, lowest first.
    """

    field: Field
    count: int
    length: int
    start: int = 0
    first: int = 1
    step: int = 1
    basis: tuple[int, ...] = (1,)

    @property
    def symbol_bits(self) -> int:
        return len(self.basis)

    @property
    def exponents(self) -> range:
        """The powers of b that are roots."""
        return range(self.first, self.first + self.count)

    def power(self, exponent: int) -> int:
        """b to this power."""
        return self.field.exp(self.step * exponent)

    @cached_property
    def symbol_elements(self) -> list[int]:
        """For each value of a symbol, the field element that it stands for."""
        return [combine(symbol, self.basis) for symbol in range(1 << self.symbol_bits)]

    @cached_property
    def _span(self) -> Span:
        return Span(self.basis)

    def symbol(self, element: int) -> int | None:
        """The bits that stand for an element, if any do."""
        return self._span.express(element)

    def elements(self, word: int) -> list[int]:
        """A word as a polynomial over the field, lowest power first."""
        size = self.symbol_bits
        bits = to_bits(word, size * ceil_div(word.bit_length(), size))
        symbols = [int(bits[start : start + size], 2) for start in range(0, len(bits), size)]
        return [self.symbol_elements[symbol] for symbol in reversed(symbols)]

    def word(self, elements: Sequence[int]) -> int:
        """The word whose symbols stand for these elements, lowest power first."""
        word = 0
        for place, element in enumerate(elements):
            word |= self._span.coordinates(element) << (place * self.symbol_bits)
        return word

    def locator(self, places: Iterable[int]) -> list[int]:
        """The product of 1 + b^place · x over these places, lowest power first."""
        locator = [1]
        for place in places:
            locator = self.field.product(locator, [1, self.power(place)])
        return locator

    def sums(self, body: int) -> list[int]:
        """The power sums of a body: its value at each root."""
        elements = self.elements(body)
        return [self.field.evaluate(elements, self.power(e)) for e in self.exponents]
