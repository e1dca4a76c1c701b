"""Algebraic decoding by Euclid's algorithm. The hardware runs Berlekamp and Massey's instead."""

from collections.abc import Sequence
from itertools import zip_longest

from blockcoder.model.algebra.gf2 import Span, combine
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.forms import BinaryCyclic
from blockcoder.model.wiring import Wiring


def _roots(zeros: Zeros, locator: Sequence[int]) -> list[int]:
    """The powers p of the body for which b^−p is a root."""
    import numpy

    field = zeros.field
    powers, places = numpy.array(field.powers), numpy.arange(zeros.length) * -zeros.step
    values = numpy.zeros(zeros.length, powers.dtype)
    for exponent, coefficient in enumerate(locator):
        if coefficient:
            values ^= powers[(field.log(coefficient) + places * exponent) % field.order]
    return list(map(int, numpy.flatnonzero(values == 0)))


def _likely_error(zeros: Zeros, sums: Sequence[int]) -> int:
    """The error in the body that gives these power sums, if one of up to half as many does.

    If none does, the result is arbitrary, so the caller must check it.
    """
    field = zeros.field
    before, rest = [0] * len(sums) + [1], list(sums)
    while rest and not rest[-1]:
        rest.pop()
    earlier, locator = [0], [1]
    while len(rest) > len(sums) // 2:
        quotient, following = field.divide(before, rest)
        terms = zip_longest(earlier, field.product(quotient, locator), fillvalue=0)
        before, rest, earlier, locator = rest, following, locator, [a ^ b for a, b in terms]
    derivative = [c * (exponent % 2) for exponent, c in enumerate(locator)][1:]
    error = 0
    for place in _roots(zeros, locator):
        root = zeros.power(-place)
        slope = field.power(field.evaluate(derivative, root), -1)
        value = field.mul(field.evaluate(rest, root), slope)
        symbol = zeros.symbol(field.mul(value, zeros.power(place * (1 - zeros.first))))
        error |= (symbol or 0) << place * zeros.symbol_bits
    return error


def algebraic_error(wiring: Wiring, zeros: Zeros, word: int) -> int | None:
    """An error that turns `word` (offset removed) into a codeword. The caller checks its weight."""
    form, n = wiring.form, wiring.form.n
    text, size = wiring.turned(word, n), zeros.length * zeros.symbol_bits
    tail = n - zeros.start - size
    body = text >> tail & (1 << size) - 1
    short = form.syndrome(text) if isinstance(form, BinaryCyclic) else body
    error = wiring.turned(_likely_error(zeros, zeros.sums(short)) << tail, n)
    # What is left of the syndrome must come from the check bits outside the body.
    columns = (*range(zeros.start), *range(n - tail, n))
    outside = [1 << wiring.bit(column, n) for column in columns]
    rest = Span(map(wiring.syndrome_of, outside)).express(wiring.syndrome_of(word ^ error))
    return None if rest is None else error | combine(rest, outside)
