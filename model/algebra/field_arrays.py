"""Arithmetic in GF(2^m) on numpy arrays of elements.

An element is an int, as in `Field`. `a` is the primitive element, which is the base of the
logarithms, and `order` is the number of non-zero elements.
"""

from typing import Any

import numpy
from numpy.typing import NDArray

from blockcoder.model.algebra.field import Field

Array = NDArray[Any]


class FieldArrays:
    """A field's operations, on every element of an array at once.

    A product is a power of a sum of logarithms. Zero is given a logarithm so large that any sum
    with it falls past the true powers, where the table holds zeros.

    >>> FieldArrays(Field(0b1011)).multiply(numpy.array([3, 0]), numpy.array([6, 6])).tolist()
    [1, 0]
    """

    def __init__(self, field: Field) -> None:
        self.order = field.order
        log_of_zero = 2 * field.order
        self._logs = numpy.full(field.order + 1, log_of_zero)
        self._logs[field.powers] = numpy.arange(field.order)
        self._powers = numpy.zeros(2 * log_of_zero + 1, numpy.uint16)
        self._powers[:log_of_zero] = numpy.tile(field.powers, 2)

    def exp(self, exponents: Array) -> Array:
        """a to these powers, which may be negative."""
        return self._powers[exponents % self.order]

    def multiply(self, left: Array, right: Array) -> Array:
        return self._powers.take(self._logs.take(left) + self._logs.take(right))

    def divide(self, dividends: Array, divisors: Array) -> Array:
        """The quotients. Where a divisor is zero the result means nothing."""
        return self.multiply(dividends, self.exp(-self._logs.take(divisors)))

    def evaluate(self, polynomials: Array, exponents: Array) -> Array:
        """The value of each polynomial (a row, lowest power first) at a to each of these powers.

        `exponents` is one row for all the polynomials, or has a row for each.
        """
        logs = self._logs.take(polynomials)
        values = numpy.zeros((len(polynomials), exponents.shape[-1]), numpy.uint16)
        for power in numpy.flatnonzero(polynomials.any(axis=0)):
            log_of_term = logs[:, power, None] + (power * exponents) % self.order
            values ^= self._powers.take(log_of_term)
        return values
