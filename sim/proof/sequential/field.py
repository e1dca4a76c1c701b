"""Arithmetic in GF(2^m) on words of symbolic bits, lowest power of a first."""

from collections.abc import Iterable, Sequence

import numpy

from blockcoder.model.algebra.field import Field
from blockcoder.model.algebra.gf2 import ones
from blockcoder.sim.proof.induction.bits import NO, Bit, Word, flipped


def added(words: Iterable[Word], width: int) -> Word:
    """The XOR of the words."""
    total: Word = [NO] * width
    for word in words:
        total = flipped(total, word)
    return total


def mapped(word: Word, images: Sequence[int], width: int) -> Word:
    """A linear map of the word: the XOR of `images[i]` for each bit i that is 1."""
    result = [NO] * width
    for bit, image in zip(word, images, strict=True):
        for place in ones(image):
            result[place] ^= bit
    return result


def scaled(field: Field, element: Word, factor: int) -> Word:
    """An element times a constant."""
    return mapped(element, [field.mul(factor, 1 << bit) for bit in range(field.m)], field.m)


def squared(field: Field, element: Word) -> Word:
    return mapped(element, [field.exp(2 * bit) for bit in range(field.m)], field.m)


def product(field: Field, x: Word, y: Word) -> Word:
    """The sum of x · a^i, for each bit i of y that is 1."""
    shares = []
    for power, y_bit in enumerate(y):
        shares.append([bit & y_bit for bit in scaled(field, x, field.exp(power))])
    return added(shares, field.m)


def looked_up(index: Word, table: Sequence[int], width: int) -> Word:
    """`table[index]`, where the index is variables that were made together.

    A table that is too short for the index is repeated.
    """
    algebra = index[0].algebra
    variables = [bit.value for bit in index]
    entries = numpy.resize(numpy.array(table, object if width > 62 else int), 1 << len(index))
    word = []
    for bit in range(width):
        indices = numpy.flatnonzero((entries >> bit) & 1)
        word.append(Bit(algebra.member(variables, indices), algebra))
    return word
