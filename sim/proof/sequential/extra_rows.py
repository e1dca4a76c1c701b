"""Checking the rows of a decoder's extra checks, which the proof takes from the generator's plan.

The body of a word is the part that the roots cover, and its tail is any bits after that.
"""

from random import Random

from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.algebra.gf2 import Span, low_bits, parity
from blockcoder.sim.crosscheck import TRIALS, WrongModel


def _checks_of_bit(shape: Shape, bit: int) -> int:
    """The power sums and the extra checks of an error in this bit, counted from the word's end."""
    checks = 0
    place = bit - shape.tail_bits
    for exponent in shape.exponents:
        power_sum = shape.zeros.power(place * exponent) if place >= 0 else 0
        checks = (checks << shape.m) | power_sum
    for row in shape.extra_checks:
        checks = (checks << 1) | ((row >> bit) & 1)
    return checks


def check_extra_rows(shape: Shape) -> None:
    """Raises `WrongModel` unless just the codewords pass the power sums and these rows together."""
    code = shape.code.component.with_bit_order("msb")
    random = Random(1)
    codewords = [code.encode(random.getrandbits(code.k)) for _ in range(TRIALS)]
    if any(parity(row & codeword) for row in shape.extra_checks for codeword in codewords):
        raise WrongModel("a codeword fails one of the decoder's extra checks")
    # Any word is a codeword plus an error in the check bits, so each such error must show.
    if len(Span(_checks_of_bit(shape, bit) for bit in range(code.r))) != code.r:
        raise WrongModel("the decoder's checks pass a word that is no codeword")
    for number, row in enumerate(shape.extra_checks):
        own_tail_bit = 1 << number if number < shape.tail_bits else 0
        if low_bits(row, shape.tail_bits) != own_tail_bit:
            raise WrongModel("an extra check of the decoder holds another one's check bit")
