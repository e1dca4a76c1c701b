"""Symbolic bits with Python's operators, and words of them, lowest bit first.

Where two words differ in length, the shorter is taken to have zeros at its top.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import zip_longest
from operator import and_, or_

from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra, Value, negate


class SwitchingAlgebra(Algebra):
    """Keeps a multiplexer as ANDs, which suit a SAT solver better than XORs."""

    def choose(self, select: Value, if_one: Value, if_zero: Value) -> Value:
        if if_one == if_zero:
            return if_one
        return self.either(self.both(select, if_one), self.both(negate(select), if_zero))


class Bit:
    """A Boolean function of an algebra's variables."""

    def __init__(self, value: Value, algebra: Algebra) -> None:
        self.value = value
        self.algebra = algebra

    def _shared(self, other: Bit) -> Algebra:
        """The algebra for a result. A constant belongs to any, so the other bit decides."""
        return other.algebra if self.value in (ZERO, ONE) else self.algebra

    def __and__(self, other: Bit) -> Bit:
        algebra = self._shared(other)
        return Bit(algebra.both(self.value, other.value), algebra)

    def __xor__(self, other: Bit) -> Bit:
        algebra = self._shared(other)
        return Bit(algebra.xor(self.value, other.value), algebra)

    def __invert__(self) -> Bit:
        return Bit(negate(self.value), self.algebra)

    def __or__(self, other: Bit) -> Bit:
        return ~(~self & ~other)

    def implies(self, *others: Bit) -> Bit:
        """Whether all the others are 1, or else this bit is 0."""
        return ~self | every(others)


NO = Bit(ZERO, Algebra())
YES = Bit(ONE, Algebra())
Word = Sequence[Bit]


def every(bits: Iterable[Bit]) -> Bit:
    return reduce(and_, bits, YES)


def some(bits: Iterable[Bit]) -> Bit:
    return reduce(or_, bits, NO)


def number(value: int) -> Word:
    """A constant, in as few bits as it takes."""
    return [YES if (value >> place) & 1 else NO for place in range(value.bit_length())]


def _pairs(a: Word, b: Word) -> Iterator[tuple[Bit, Bit]]:
    return zip_longest(a, b, fillvalue=NO)


def same(a: Word, b: Word) -> Bit:
    """Whether a = b."""
    return every(~(x ^ y) for x, y in _pairs(a, b))


def flipped(a: Word, b: Word) -> Word:
    """The XOR of two words."""
    return [x ^ y for x, y in _pairs(a, b)]


def pick(select: Bit, if_one: Word, if_zero: Word) -> Word:
    """A multiplexer."""
    return [(select & x) | (~select & y) for x, y in _pairs(if_one, if_zero)]


def below(a: Word, b: Word) -> Bit:
    """Whether a < b, as unsigned numbers."""
    result = NO
    for x, y in _pairs(a, b):
        is_less = ~x & y
        is_not_greater = ~x | y
        result = is_less | (is_not_greater & result)
    return result


def _add(a: Word, b: Word) -> Word:
    digits = []
    carry = NO
    for x, y in _pairs(a, b):
        digits.append(x ^ y ^ carry)
        carry = (x & y) | (carry & (x | y))
    return [*digits, carry]


def total(*words: Word) -> Word:
    """The sum of unsigned numbers, in enough bits that it cannot overflow."""
    return reduce(_add, words, [])


def count(bits: Sequence[Bit]) -> Word:
    """How many of the bits are 1."""
    width = len(bits).bit_length()
    result: Word = []
    for bit in bits:
        result = _add(result, [bit])[:width]
    return result


def stepped(word: Word, up: Bit, down: Bit) -> Word:
    """The word plus `up`, minus `down`, in its own width."""
    minus_down = [down] * len(word)
    return total(word, [up], minus_down)[: len(word)]
