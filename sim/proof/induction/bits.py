"""Symbolic bits with Python's operators, and words of them, lowest bit first."""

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
    def __init__(self, value: Value, algebra: Algebra) -> None:
        self.value, self.algebra = value, algebra

    def _shared(self, other: Bit) -> Algebra:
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
        return ~self | every(others)


NO, YES = Bit(ZERO, Algebra()), Bit(ONE, Algebra())
Word = Sequence[Bit]


def every(bits: Iterable[Bit]) -> Bit:
    return reduce(and_, bits, YES)


def some(bits: Iterable[Bit]) -> Bit:
    return reduce(or_, bits, NO)


def number(value: int) -> Word:
    return [YES if value >> place & 1 else NO for place in range(value.bit_length())]


def _pairs(a: Word, b: Word) -> Iterator[tuple[Bit, Bit]]:
    return zip_longest(a, b, fillvalue=NO)


def same(a: Word, b: Word) -> Bit:
    return every(~(x ^ y) for x, y in _pairs(a, b))


def flipped(a: Word, b: Word) -> Word:
    return [x ^ y for x, y in _pairs(a, b)]


def pick(select: Bit, if_one: Word, if_zero: Word) -> Word:
    return [select & x | ~select & y for x, y in _pairs(if_one, if_zero)]


def below(a: Word, b: Word) -> Bit:
    result = NO
    for x, y in _pairs(a, b):
        result = ~x & y | (~x | y) & result
    return result


def total(*words: Word) -> Word:
    def add(a: Word, b: Word) -> Word:
        digits, carry = [], NO
        for x, y in _pairs(a, b):
            digits.append(x ^ y ^ carry)
            carry = x & y | carry & (x | y)
        return [*digits, carry]

    return reduce(add, words, [])


def count(bits: Sequence[Bit]) -> Word:
    return total(*([bit] for bit in bits))[: len(bits).bit_length()]


def stepped(word: Word, up: Bit, down: Bit) -> Word:
    return total(word, [up], [down] * len(word))[: len(word)]
