"""The finite fields GF(2^m)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from operator import xor

from blockcoder.model.algebra.gf2 import Span
from blockcoder.model.algebra.polynomial import degree, format_polynomial, multiply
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


def without_leading_zeros(poly: Sequence[int]) -> list[int]:
    """A polynomial's coefficients, lowest power first, up to the last that is not zero."""
    trimmed = list(poly)
    while trimmed and trimmed[-1] == 0:
        trimmed.pop()
    return trimmed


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
        has_term_1 = self.poly % 2 == 1
        if not has_term_1 or len(self._logs) < self.order:
            raise Refusal(
                f"{format_polynomial(self.poly)} is not primitive, so it cannot serve as a field "
                f"polynomial. One of that degree that can is "
                f"{format_polynomial(PRIMITIVE_POLYNOMIALS[self.m])}."
            )

    @property
    def m(self) -> int:
        """Bits in an element."""
        return degree(self.poly)

    @cached_property
    def order(self) -> int:
        """How many non-zero elements there are."""
        return (1 << self.m) - 1

    @cached_property
    def powers(self) -> list[int]:
        """Every non-zero element, in the order 1, a, a², …"""
        powers = [1]
        for _ in range(self.order - 1):
            power = powers[-1] << 1
            if power > self.order:
                power ^= self.poly
            powers.append(power)
        return powers

    @cached_property
    def _logs(self) -> dict[int, int]:
        return {element: exponent for exponent, element in enumerate(self.powers)}

    def exp(self, exponent: int) -> int:
        """a to this power, which may be negative."""
        return self.powers[exponent % self.order]

    def log(self, element: int) -> int:
        """The power of a that gives this non-zero element."""
        return self._logs[element]

    def mul(self, x: int, y: int) -> int:
        """The product of two elements."""
        if x == 0 or y == 0:
            return 0
        return self.exp(self._logs[x] + self._logs[y])

    def power(self, element: int, exponent: int) -> int:
        """An element to a power, so −1 gives its inverse. The inverse of 0 is taken as 0."""
        if exponent == 0:
            return 1
        if element == 0:
            return 0
        return self.exp(self._logs[element] * exponent)

    def trace(self, element: int) -> int:
        """The sum of an element's conjugates, which is 0 or 1."""
        return reduce(xor, (self.power(element, 1 << i) for i in range(self.m)))

    def evaluate(self, poly: Sequence[int], x: int) -> int:
        """The value of a polynomial over this field, given lowest power first, at a non-zero x."""
        # This loop is most of a long word's decoding, so it reads the tables itself.
        powers = self.powers
        logs = self._logs
        order = self.order
        log_of_x = logs[x]
        total = 0
        for exponent, coefficient in enumerate(poly):
            if coefficient:
                total ^= powers[(logs[coefficient] + log_of_x * exponent) % order]
        return total

    def product(self, left: Sequence[int], right: Sequence[int]) -> list[int]:
        """The product of two polynomials over this field, each lowest power first."""
        result = [0] * (len(left) + len(right) - 1)
        for i, x in enumerate(left):
            for j, y in enumerate(right):
                result[i + j] ^= self.mul(x, y)
        return result

    def divide(self, poly: Sequence[int], divisor: Sequence[int]) -> tuple[list[int], list[int]]:
        """The quotient and the remainder of two polynomials, each lowest power first.

        The divisor's last coefficient must not be zero, and the remainder's is not.

        >>> Field(0b1011).divide([3, 0, 1], [1, 1])
        ([1, 1], [2])
        """
        rest = list(poly)
        divisor_degree = len(divisor) - 1
        inverse_of_leading = self.power(divisor[-1], -1)
        quotient = [0] * max(len(rest) - divisor_degree, 0)
        for shift in reversed(range(len(quotient))):
            factor = self.mul(rest.pop(), inverse_of_leading)
            quotient[shift] = factor
            if factor:
                for i in range(divisor_degree):
                    rest[shift + i] ^= self.mul(factor, divisor[i])
        return quotient, without_leading_zeros(rest)

    def minimal_polynomial(self, exponent: int) -> int:
        """The polynomial of least degree over GF(2) that has a^exponent as a root."""
        poly_degree = len(conjugates(exponent, self.order))
        # The root's power of that degree is the first that is a sum of its lower powers.
        lower_powers = Span(self.exp(exponent * i) for i in range(poly_degree))
        return (1 << poly_degree) | lower_powers.coordinates(self.exp(exponent * poly_degree))

    def bch_polynomial(self, t: int) -> int:
        """The polynomial of least degree over GF(2) that has the roots a … a^2t."""
        factors = {self.minimal_polynomial(exponent) for exponent in range(1, 2 * t, 2)}
        return reduce(multiply, factors, 1)


@cache
def default_field(m: int) -> Field:
    """GF(2^m) with its usual polynomial."""
    return Field(PRIMITIVE_POLYNOMIALS[m])


def conjugates(exponent: int, order: int) -> set[int]:
    """The cyclotomic coset: the exponents of the roots that share a minimal polynomial.

    >>> sorted(conjugates(5, 15))
    [5, 10]
    """
    return {(exponent << i) % order for i in range(order.bit_length())}
