"""The arithmetic of error trapping, a bit at a time.

The sequence of a remainder v has, as bit i, the top bit of v · x^i modulo the code's polynomial.
A register holds its first r bits.
"""

from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.algebra.gf2 import ones
from blockcoder.model.algebra.polynomial import remainder
from blockcoder.model.forms import generator_of
from blockcoder.sim.proof.induction.bits import NO, Bit, Word, flipped
from blockcoder.sim.proof.sequential.field import mapped
from blockcoder.sim.proof.sequential.state import constant


def polynomial(shape: Shape) -> int:
    poly = generator_of(shape.code.form)
    assert poly is not None
    return poly


def sequence(shape: Shape, value: int, exponent: int) -> int:
    """That of a polynomial times x^exponent."""
    poly = polynomial(shape)
    value = remainder(value << max(exponent, 0), poly)
    for _ in range(-exponent):
        value = (value ^ poly if value % 2 else value) >> 1
    bits = 0
    for place in range(shape.m):
        bits |= (value >> (shape.m - 1)) << place
        value = remainder(value << 1, poly)
    return bits


def tapped(bits: Word, taps: int) -> Bit:
    """The XOR of the bits that the taps select."""
    total = NO
    for tap in ones(taps):
        total ^= bits[tap]
    return total


def continued(shape: Shape, bits: Word, count: int) -> Word:
    """The bits of a sequence, and so many more."""
    taps = polynomial(shape) ^ (1 << shape.m)
    result = list(bits)
    for _ in range(count):
        result.append(tapped(result[-shape.m :], taps))
    return result


def earlier(shape: Shape, bits: Word, count: int) -> Word:
    """The r bits of a sequence that start so many bits before these."""
    for _ in range(count):
        bits = [tapped(bits, polynomial(shape) >> 1), *bits[:-1]]
    return bits


def _as_summed(shape: Shape, value: int) -> int:
    """What the intake makes of these bits at the end of a word's last beat.

    Unless the aligner does so, it scales them: the word's first bit then counts as x^(L − 1).
    """
    if shape.aligns:
        return remainder(value, polynomial(shape))
    return sequence(shape, value, shape.code.burst - shape.beats * shape.width)


def syndrome_with_beat(shape: Shape, syndrome: Word, beat: Word) -> Word:
    """Horner's rule: the syndrome times x^W, plus the beat."""
    width, r = shape.width, shape.m
    if shape.aligns:
        images = [_as_summed(shape, 1 << power) for power in range(width + r)]
        return mapped([*beat, *syndrome], images, r)
    of_last_bit = continued(shape, constant(_as_summed(shape, 1), r), width)
    total = continued(shape, syndrome, width)[width:]
    for power, bit in enumerate(beat):
        total = flipped(total, [bit & own for own in of_last_bit[power : power + r]])
    return total


def of_offset(shape: Shape, shift: int) -> Word:
    """The syndrome of the offset, if it ends `shift` bits later than in the longest frame."""
    code = shape.code
    offset = int(code.offset, 2)
    if code.crc is not None and shape.has_many_lengths:
        offset = code.crc.final_xor
    filling = max(shape.beats * shape.width - code.n - shift, 0)
    return constant(_as_summed(shape, offset << filling), shape.m)


def of_start_value(shape: Shape) -> Word:
    """The sequence of what a CRC adds to the first r bits of a frame, if that is still in it."""
    crc = shape.code.crc
    if crc is None or not shape.has_many_lengths:
        return []
    return constant(sequence(shape, crc.start, shape.code.burst - shape.m), shape.m)
