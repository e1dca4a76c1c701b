"""The sums of every few vectors of a list, in numpy.

A table holds one vector a column, 64 bits a row. Sums are ordered by the last vector in them
(colexicographic order), so those of the first i vectors come first.
"""

from collections.abc import Sequence
from itertools import combinations
from math import comb

import numpy
from numpy.typing import NDArray

from blockcoder.support.numbers import ceil_div

Table = NDArray[numpy.uint64]

LARGEST_TABLE = 700_000


def table_rows(bits: int) -> int:
    """How many rows a table needs for vectors of this many bits."""
    return ceil_div(bits, 64)


def pack(vectors: Sequence[int], bits: int) -> Table:
    """The table of these vectors."""
    data = b"".join(vector.to_bytes(8 * table_rows(bits), "little") for vector in vectors)
    one_vector_a_row = numpy.frombuffer(data, "<u8").reshape(len(vectors), -1)
    return one_vector_a_row.T.astype(numpy.uint64, order="C")


def sums_of(vectors: Table, count: int) -> Table:
    """The sum of each choice of `count` vectors."""
    height, size = vectors.shape
    sums = numpy.zeros((height, 1), numpy.uint64)
    for terms in range(1, count + 1):
        shorter_sums = sums
        sums = numpy.empty((height, comb(size, terms)), numpy.uint64)
        for last in range(terms - 1, size):
            # The sums that end in this vector: it is added to each shorter sum of earlier ones.
            start = comb(last, terms)
            stop = comb(last + 1, terms)
            of_earlier = shorter_sums[:, : stop - start]
            numpy.bitwise_xor(of_earlier, vectors[:, [last]], out=sums[:, start:stop])
    return sums


def choice_at(index: int, count: int) -> list[int]:
    """Which vectors make up the sum at this index of `sums_of`.

    >>> [choice_at(index, 2) for index in range(4)]
    [[1, 0], [2, 0], [2, 1], [3, 0]]
    """
    chosen = []
    for terms in range(count, 0, -1):
        last = terms - 1
        while comb(last + 1, terms) <= index:
            last += 1
        chosen.append(last)
        index -= comb(last, terms)
    return chosen


def lightest_sum(vectors: Table, count: int) -> int:
    """The least weight among the sums of `count` vectors, without holding them all at once."""
    height, size = vectors.shape
    # A sum's first `tabled` terms come from a table, and the loop goes through the rest.
    tabled = 1
    while tabled < count and comb(size, tabled + 1) * height <= LARGEST_TABLE:
        tabled += 1
    table = sums_of(vectors, tabled)
    lightest = 64 * height
    for rest in combinations(range(tabled, size), count - tabled):
        sums = table[:, : comb(rest[0], tabled)] if rest else table
        others = numpy.bitwise_xor.reduce(vectors[:, list(rest)], axis=1, keepdims=True)
        weights = numpy.bitwise_count(sums ^ others)
        if height > 1:
            weights = weights.sum(axis=0, dtype=numpy.uint16)
        lightest = min(lightest, int(weights.min()))
    return lightest
