"""Algebraic decoding by Euclid's algorithm. The hardware runs Berlekamp and Massey's instead.

A polynomial over the field is a list of its coefficients, lowest power first. The body of a word is
the part that the BCH or Reed-Solomon code covers. The zeros are the roots b^first, b^(first + 1), …
that all codewords share (see `Zeros`), and a body's power sums are its values at them.
`wiring.turned` goes between a vector's bit order and that of its text, highest power first.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING

from blockcoder.model.algebra.error_patterns import error_weight
from blockcoder.model.algebra.field import Field, without_leading_zeros
from blockcoder.model.algebra.gf2 import Span, combine, low_bits
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.decoders.decoder import Decodable, GoldenDecoder
from blockcoder.model.forms import BinaryCyclic

if TYPE_CHECKING:
    from blockcoder.model.decoders.arrays import Bits
    from blockcoder.model.decoders.euclid_arrays import EuclidOnArrays


class EuclidDecoder(GoldenDecoder):
    """For a BCH or Reed-Solomon code with at least 2t consecutive `zeros`, and no listed patterns.

    The algebra only proposes an error. It is taken if it has the word's syndrome, and at most t
    symbols.

    >>> from blockcoder import choose
    >>> code = choose(family="rs", n=8, k=4)
    >>> hex(EuclidDecoder(code, code.form.zeros).decode(0xAB00CD).error)
    '0xab00cd'
    """

    def __init__(self, code: Decodable, zeros: Zeros) -> None:
        super().__init__(code)
        self._zeros = zeros
        n = self.wiring.form.n
        self._body_bits = zeros.length * zeros.symbol_bits
        self._bits_after_body = n - zeros.start - self._body_bits
        # An extended code has check bits outside the body, which the algebra does not see.
        outside = [*range(zeros.start), *range(n - self._bits_after_body, n)]
        self._outside_errors = [1 << self.wiring.bit(column, n) for column in outside]
        self._outside_syndromes = Span(map(self.wiring.syndrome_of, self._outside_errors))

    @cached_property
    def _on_arrays(self) -> EuclidOnArrays:
        from blockcoder.model.decoders.euclid_arrays import EuclidOnArrays

        return EuclidOnArrays(self._zeros)

    def find_error(self, word: int, syndrome: int) -> int | None:
        wiring, form = self.wiring, self.wiring.form
        if isinstance(form, BinaryCyclic):
            # The remainder has the word's value at each root, and is far shorter.
            body = wiring.turned(syndrome, form.n - form.k)
        else:
            body = low_bits(wiring.turned(word, form.n) >> self._bits_after_body, self._body_bits)
        in_body = proposed_error(self._zeros, self._zeros.sums(body))
        error = wiring.turned(in_body << self._bits_after_body, form.n)
        outside = self._error_outside_body(word ^ error, wiring.syndrome_of(word ^ error))
        if outside is None or error_weight(error | outside, form.symbol_bits) > self.code.t:
            return None
        return error | outside

    def _error_outside_body(self, word: int, syndrome: int) -> int | None:
        """The error that has this syndrome and no bit in the body, if there is one."""
        selector = self._outside_syndromes.express(syndrome)
        if selector is None:
            return None
        return combine(selector, self._outside_errors)

    def find_errors(self, words: Bits, syndromes: Bits) -> Bits:
        """`find_error` for a row of bits for each word. An uncorrectable word gets all zeros."""
        import numpy

        from blockcoder.model.decoders.arrays import errors_by_syndrome, multiply

        wiring, form = self.wiring, self.wiring.form
        # Entry i of a row, taken in this order, belongs to the coefficient of x^i.
        order = slice(None, None, -1) if wiring.bit_order == "lsb" else slice(None)
        body = slice(self._bits_after_body, self._bits_after_body + self._body_bits)
        bodies = syndromes[:, order] if isinstance(form, BinaryCyclic) else words[:, order][:, body]
        errors = numpy.zeros_like(words)
        errors[:, order][:, body] = self._on_arrays.proposed_errors(bodies)
        if self._outside_errors:
            remaining = multiply(words ^ errors, wiring.syndrome_masks)
            errors |= errors_by_syndrome(words ^ errors, remaining, self._error_outside_body)
        is_no_codeword = multiply(words ^ errors, wiring.syndrome_masks).any(axis=1)
        wrong_symbols = errors.reshape(len(errors), -1, form.symbol_bits).any(axis=2)
        errors[is_no_codeword | (wrong_symbols.sum(axis=1) > self.code.t)] = 0
        return errors


def _solve_key_equation(
    field: Field, sums: Sequence[int], erasure_locator: list[int]
) -> tuple[list[int], list[int]]:
    """The locator Λ and the evaluator Ω, with Λ · S = Ω modulo x^2t, for the 2t power sums S.

    Λ is a multiple of the locator Γ of the f erasures, which is 1 if there are none. Euclid's
    algorithm runs on x^2t and Γ · S until the remainder's degree is below t + f / 2.
    """
    erasures = len(erasure_locator) - 1
    dividend = [0] * len(sums) + [1]
    remainder = without_leading_zeros(field.product(erasure_locator, sums)[: len(sums)])
    previous_locator = [0]
    locator = erasure_locator
    while len(remainder) > (len(sums) + erasures) // 2:
        quotient, next_remainder = field.divide(dividend, remainder)
        terms = zip_longest(previous_locator, field.product(quotient, locator), fillvalue=0)
        next_locator = [left ^ right for left, right in terms]
        dividend, remainder = remainder, next_remainder
        previous_locator, locator = locator, next_locator
    return locator, remainder


def _error_places(zeros: Zeros, locator: Sequence[int]) -> list[int]:
    """Chien's search: the places p of the body for which b^−p is a root of the locator."""
    import numpy

    field = zeros.field
    powers = numpy.array(field.powers)
    logs_of_points = numpy.arange(zeros.length) * -zeros.step
    values = numpy.zeros(zeros.length, powers.dtype)
    for exponent, coefficient in enumerate(locator):
        if coefficient:
            values ^= powers[(field.log(coefficient) + logs_of_points * exponent) % field.order]
    return [int(place) for place in numpy.flatnonzero(values == 0)]


def proposed_error(zeros: Zeros, sums: Sequence[int], erased: Collection[int] = ()) -> int:
    """The error in the body that gives these power sums, if one does that is light enough.

    Each `erased` place takes one of the sums, and each other wrong symbol takes two. If there is
    no such error, the result is arbitrary.
    """
    field = zeros.field
    locator, evaluator = _solve_key_equation(field, sums, zeros.locator(erased))
    # In characteristic 2, the terms of even degree drop out of a derivative.
    derivative = [locator[power] if power % 2 else 0 for power in range(1, len(locator))]
    error = 0
    for place in _error_places(zeros, locator):
        # Forney's formula: X^(1 − first) · Ω(1/X) / Λ'(1/X), where X = b^place.
        root = zeros.power(-place)
        inverse_slope = field.power(field.evaluate(derivative, root), -1)
        ratio = field.mul(field.evaluate(evaluator, root), inverse_slope)
        symbol = zeros.symbol(field.mul(ratio, zeros.power(place * (1 - zeros.first))))
        if symbol is not None:
            error |= symbol << (place * zeros.symbol_bits)
    return error
