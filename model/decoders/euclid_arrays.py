"""The algebra of `euclid.py`, on many words at once.

A polynomial is a row of an array, lowest power first, and there is a row for each word.

A body is the part of a word that the BCH or Reed-Solomon code covers, as a row of single bits,
lowest power first. The zeros are the roots b^first, b^(first + 1), … that all codewords share,
where b = a^step. A body's power sums are its values at them.
"""

import numpy

from blockcoder.model.algebra.field_arrays import Array, FieldArrays
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.decoders.arrays import Bits, Flags


def _degrees(polynomials: Array) -> Array:
    """The degree of each polynomial, and −1 for one that is zero."""
    powers = numpy.arange(polynomials.shape[1])
    return numpy.asarray(numpy.where(polynomials != 0, powers, -1).max(axis=1))


def _times_power_of_x(polynomials: Array, powers: Array) -> Array:
    """Each polynomial times x to a power of its own. The rows must have room for the results."""
    sources = numpy.arange(polynomials.shape[1]) - powers[:, None]
    # A negative index counts from the top of the row, where that room holds zeros.
    return numpy.take_along_axis(polynomials, sources, axis=1)


class EuclidOnArrays:
    """Proposes an error for each body of a code with these zeros."""

    def __init__(self, zeros: Zeros) -> None:
        self._zeros = zeros
        self._field = FieldArrays(zeros.field)
        self._bit_values = 1 << numpy.arange(zeros.symbol_bits, dtype=numpy.uint16)
        self._element_of_symbol = numpy.array(zeros.symbol_elements)
        self._symbol_of_element = numpy.zeros(zeros.field.order + 1, numpy.uint16)
        self._symbol_of_element[self._element_of_symbol] = numpy.arange(1 << zeros.symbol_bits)

    def _sums(self, bodies: Bits) -> Array:
        zeros = self._zeros
        symbols = bodies.reshape(len(bodies), -1, zeros.symbol_bits) @ self._bit_values
        logs_of_zeros = zeros.step * numpy.array(zeros.exponents)
        return self._field.evaluate(self._element_of_symbol[symbols], logs_of_zeros)

    def errors_beside_erasures(self, bodies: Bits, marks: Flags, t: int) -> tuple[Bits, Flags]:
        """Each body's error, and whether it is uncorrectable, in which case that is all zeros.

        `marks` has a flag for each symbol of a body, lowest power first.
        """
        zeros = self._zeros
        erasures = marks.sum(axis=1)
        errors = self.proposed_errors(bodies, marks & (erasures <= zeros.count)[:, None])
        wrong = errors.reshape(len(errors), -1, zeros.symbol_bits).any(axis=2)
        unmarked = (wrong & ~marks).sum(axis=1)
        failed = (unmarked > t) | (erasures + 2 * unmarked > zeros.count)
        failed |= self._sums(bodies ^ errors).any(axis=1)
        errors[failed] = 0
        return errors, failed

    def proposed_errors(self, bodies: Bits, marks: Flags | None = None) -> Bits:
        """Each body's error, if it is light enough for `proposed_error`; else arbitrary bits."""
        zeros, field = self._zeros, self._field
        count = len(bodies)
        bit_values = self._bit_values
        locators, evaluators = self._solve_key_equations(self._sums(bodies), marks)

        # Chien's search: an error is at place p if b^−p is a root of the locator.
        logs_of_points = -zeros.step * numpy.arange(zeros.length)
        rows, places = numpy.nonzero(field.evaluate(locators, logs_of_points) == 0)

        # Forney's formula: X^(1 − first) · Ω(1/X) / Λ'(1/X), where X = b^place.
        derivatives = numpy.zeros_like(locators)
        derivatives[:, :-1:2] = locators[:, 1::2]
        logs_of_roots = logs_of_points[places, None]
        ratios = field.divide(
            field.evaluate(evaluators[rows], logs_of_roots),
            field.evaluate(derivatives[rows], logs_of_roots),
        )
        values = field.multiply(ratios, field.exp(logs_of_roots * (zeros.first - 1)))

        errors = numpy.zeros((count, zeros.length, zeros.symbol_bits), numpy.uint8)
        errors[rows, places] = (self._symbol_of_element[values] & bit_values) != 0
        return errors.reshape(count, -1)

    def _multiply_by_erasure_locators(self, polynomials: Array, marks: Flags) -> None:
        """In place, by 1 + b^place · x for each marked place. Terms past a row's end are lost."""
        for place in numpy.flatnonzero(marks.any(axis=0)):
            rows = marks[:, place]
            location = numpy.array(self._zeros.power(int(place)))
            polynomials[rows, 1:] ^= self._field.multiply(polynomials[rows, :-1], location)

    def _solve_key_equations(self, sums: Array, marks: Flags | None) -> tuple[Array, Array]:
        """The error locators and the error evaluators, for rows of power sums.

        Each word needs divisions of its own lengths. So that all can move together, a step here
        is one line of a long division: it cancels only the dividend's leading term.
        """
        field = self._field
        count, terms = sums.shape
        dividends, divisors, previous_locators, locators = numpy.zeros(
            (4, count, terms + 1), numpy.uint16
        )
        dividends[:, terms] = 1
        divisors[:, :terms] = sums
        locators[:, 0] = 1
        erasures = numpy.zeros(count, int)
        if marks is not None:
            erasures = marks.sum(axis=1)
            self._multiply_by_erasure_locators(divisors[:, :terms], marks)
            self._multiply_by_erasure_locators(locators, marks)
        dividend_degrees = _degrees(dividends)
        divisor_degrees = _degrees(divisors)
        while True:
            busy = numpy.flatnonzero(divisor_degrees >= (terms + erasures) // 2)
            if len(busy) == 0:
                return locators, divisors
            shifts = dividend_degrees[busy] - divisor_degrees[busy]
            factors = field.divide(
                dividends[busy, dividend_degrees[busy]], divisors[busy, divisor_degrees[busy]]
            )
            for target, source in ((dividends, divisors), (previous_locators, locators)):
                shifted = _times_power_of_x(source[busy], shifts)
                target[busy] ^= field.multiply(shifted, factors[:, None])
            dividend_degrees[busy] = _degrees(dividends[busy])

            # Where a division has ended, its remainder becomes the next divisor.
            ended = busy[dividend_degrees[busy] < divisor_degrees[busy]]
            for first, second in (
                (dividends, divisors),
                (dividend_degrees, divisor_degrees),
                (previous_locators, locators),
            ):
                first[ended], second[ended] = second[ended], first[ended]
