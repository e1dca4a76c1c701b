"""The finite fields GF(2^m)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from operator import xor

from blockcoder.model.algebra.gf2 import Span
from blockcoder.model.algebra.polynomial import degree, format_polynomial
from blockcoder.support.errors import Refusal

# The usual choices: those of Lin and Costello's textbook, and of komm.
PRIMITIVE_POLYNOMIALS = {
    2: 0x7,
    3: 0xB,
    4: 0x13,
    5: 0x25,
    6: 0x43,
    7: 0x89,
    8: 0x11D,
    9: 0x211,
    10: 0x409,
    11: 0x805,
    12: 0x1053,
    13: 0x201B,
    14: 0x4443,
    15: 0x8003,
    16: 0x1100B,
}


@dataclass(frozen=True)
class Field:
    """GF(2^m) as the polynomials in a, a root of the primitive polynomial `poly`.

    An element is an int whose bit i is the coefficient of a^i, so a itself is 2.

    >>> field = Field(0b1011)
    >>> field.exp(3), field.log(0b110), field.mul(0b011, 0b110)
    (3, 4, 1)
    """

    poly: int

    def __post_init__(self) -> None:
        if self.poly < 0 or self.m not in PRIMITIVE_POLYNOMIALS:
            raise Refusal(
                f"A field polynomial has a degree from 2 to {max(PRIMITIVE_POLYNOMIALS)}, "
                "with its leading term written: x^4+x+1 is 0x13."
            )
        if not self.poly & 1 or len(self._logs) < self.order:
            raise Refusal(
                f"{format_polynomial(self.poly)} is not primitive, so it cannot serve as a field "
                f"polynomial. One of that degree that can is "
                f"{format_polynomial(PRIMITIVE_POLYNOMIALS[self.m])}."
            )

    @property
    def m(self) -> int:
        return degree(self.poly)

    @cached_property
    def order(self) -> int:
        """How many non-zero elements there are."""
        return (1 << self.m) - 1

    @cached_property
    def powers(self) -> list[int]:
        powers = [1]
        for _ in range(self.order - 1):
            doubled = powers[-1] << 1
            powers.append(doubled ^ self.poly if doubled > self.order else doubled)
        return powers

    @cached_property
    def _logs(self) -> dict[int, int]:
        return {element: exponent for exponent, element in enumerate(self.powers)}

    def exp(self, exponent: int) -> int:
        """a to this power, which may be negative."""
        return self.powers[exponent % self.order]

    def log(self, element: int) -> int:
        return self._logs[element]

    def mul(self, x: int, y: int) -> int:
        return self.exp(self._logs[x] + self._logs[y]) if x and y else 0

    def power(self, element: int, exponent: int) -> int:
        return self.exp(self._logs[element] * exponent) if element else int(exponent == 0)

    def trace(self, element: int) -> int:
        """The sum of an element's conjugates, which is 0 or 1."""
        return reduce(xor, (self.power(element, 1 << i) for i in range(self.m)))

    def evaluate(self, poly: Sequence[int], x: int) -> int:
        """The value of a polynomial over this field, given lowest power first, at a non-zero x."""
        powers, logs, order, step, total = self.powers, self._logs, self.order, self._logs[x], 0
        for exponent, coefficient in enumerate(poly):
            if coefficient:
                total ^= powers[(logs[coefficient] + step * exponent) % order]
        return total

    def product(self, left: Sequence[int], right: Sequence[int]) -> list[int]:
        result = [0] * (len(left) + len(right) - 1)
        for i, x in enumerate(left):
            for j, y in enumerate(right):
                result[i + j] ^= self.mul(x, y)
        return result

    def divide(self, poly: Sequence[int], divisor: Sequence[int]) -> tuple[list[int], list[int]]:
        """The quotient and the remainder. The remainder, like the divisor, ends in no zero.

        >>> Field(0b1011).divide([3, 0, 1], [1, 1])
        ([1, 1], [2])
        """
        rest, size, scale = list(poly), len(divisor) - 1, self.power(divisor[-1], -1)
        quotient = [0] * max(len(rest) - size, 0)
        for shift in reversed(range(len(quotient))):
            quotient[shift] = factor = self.mul(rest.pop(), scale)
            for i in range(size if factor else 0):
                rest[shift + i] ^= self.mul(factor, divisor[i])
        while rest and not rest[-1]:
            rest.pop()
        return quotient, rest

    def minimal_polynomial(self, exponent: int) -> int:
        """The polynomial of least degree over GF(2) that has a^exponent as a root."""
        size = len(conjugates(exponent, self.order))
        lower = Span(self.exp(exponent * i) for i in range(size))
        return 1 << size | (lower.express(self.exp(exponent * size)) or 0)


@cache
def default_field(m: int) -> Field:
    return Field(PRIMITIVE_POLYNOMIALS[m])


def conjugates(exponent: int, order: int) -> set[int]:
    """The cyclotomic coset: the exponents of the roots that share a minimal polynomial.

    >>> sorted(conjugates(5, 15))
    [5, 10]
    """
    return {(exponent << i) % order for i in range(order.bit_length())}
