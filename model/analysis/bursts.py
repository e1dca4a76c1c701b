"""Which bursts a cyclic or shortened cyclic code corrects.

A burst of length L is an error within L adjacent bits. A code corrects them all unless two of them
add up to a codeword. Moved to the word's end, such a codeword is a + x^s · b, where a and b have at
most L bits. Polynomials are ints, as in `algebra/polynomial.py`.
"""

from functools import lru_cache
from math import comb
from typing import NamedTuple

from blockcoder.model.algebra.gf2 import low_bits, ones
from blockcoder.model.algebra.polynomial import degree
from blockcoder.support.errors import Refusal
from blockcoder.support.wording import plural

# The a and the b of a codeword a + x^s · b.
Pair = tuple[int, int]


class Collision(NamedTuple):
    """Two bursts of at most `length` bits that have the same syndrome."""

    length: int
    early: int
    late: int


def _length(pair: Pair) -> int:
    return (pair[0] | pair[1]).bit_length()


def _plus(pair: Pair, other: Pair, shift: int = 0) -> Pair:
    return pair[0] ^ (other[0] << shift), pair[1] ^ (other[1] << shift)


def _reduced(short: Pair, long: Pair) -> tuple[Pair, Pair]:
    """A basis of the same pairs, whose first is the shortest of all. As in Euclid's algorithm,
    each takes the other's leading terms away for as long as it can.
    """
    while True:
        if _length(short) > _length(long):
            short, long = long, short
        rest = _plus(long, short, _length(long) - _length(short))
        if _length(rest) == _length(long):
            return short, long
        long = rest


@lru_cache(maxsize=16)
def shortest_collision(poly: int, n: int) -> Collision:
    """The code corrects all bursts that are shorter than these two.

    For each s, the pairs (a, b) are the sums of multiples of two of them. That basis is carried
    from one s to the next, so the time grows only with n.

    >>> shortest_collision(0b1111001, 15).length
    4
    """
    # The polynomial is a codeword itself, so its halves collide.
    half = degree(poly) // 2 + 1
    late = low_bits(poly, half)
    best = Collision(half, poly ^ late, late)
    short, long = _reduced((1, 1), (poly, 0))
    for shift in range(1, n):
        # A pair for the next shift has its a multiplied by x, or else its b divided by x.
        if short[1] % 2 == 0:
            short, long = long, short
        elif long[1] % 2 == 1:
            long = _plus(long, short)
        short, long = _reduced((short[0] << 1, short[1]), (long[0], long[1] >> 1))
        length = _length(short)
        if length < best.length and length <= shift <= n - length:
            best = Collision(length, short[1] << shift, short[0])
    return best


def _burst_name(error: int, n: int) -> str:
    """With its bits counted from 1 at the left."""
    if error == 0:
        return "no error"
    first = n - error.bit_length() + 1
    pattern = error >> next(ones(error))
    return f"the burst {pattern:b} from bit {first}"


def check_bursts(poly: int, n: int, length: int) -> None:
    """Refuse a length of burst that the code does not correct."""
    collision = shortest_collision(poly, n)
    if length < collision.length:
        return
    longest = "It corrects no burst, not even one bit."
    if collision.length > 1:
        longest = f"The longest burst that it corrects has {plural(collision.length - 1, 'bit')}."
    raise Refusal(
        f"This code cannot tell {_burst_name(collision.early, n)} from "
        f"{_burst_name(collision.late, n)}: both have the same syndrome. {longest}"
    )


def burst_count(n: int, length: int) -> int:
    """How many non-zero errors of n bits lie within `length` adjacent ones.

    >>> burst_count(3, 2)
    5
    """
    return ((n - length + 2) << (length - 1)) - 1


def bursts_of_weight(n: int, length: int, weight: int) -> int:
    """How many of those have this weight, which is at least 1."""
    # Either the first wrong bit has room for a whole burst, or all lie in the last bits.
    return (n - length + 1) * comb(length - 1, weight - 1) + comb(length - 1, weight)


def span(error: int) -> int:
    """The bits from an error's first wrong one to its last.

    >>> span(0b0101100), span(0)
    (4, 0)
    """
    if error == 0:
        return 0
    return error.bit_length() - (error & -error).bit_length() + 1
