"""Choosing the lightest columns of H, so that the XOR trees are small and equally deep.

A column is an int of r bits, with bit i for row i. Its weight is its number of ones. A row's weight
is the number of columns with a one in that row, and so the inputs of that row's XOR tree.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from math import comb

from blockcoder.model.algebra.gf2 import low_bits


def of_weight(r: int, weight: int) -> Iterator[int]:
    """Every column of r bits that has `weight` ones."""
    return (sum(1 << row for row in rows) for rows in combinations(range(r), weight))


def lightest_columns(count: int, r: int, weights: Iterable[int]) -> list[int]:
    """Distinct r-bit columns that use up each weight in turn. Row weights differ by at most 1.

    >>> [format(column, "04b") for column in lightest_columns(2, 4, [2, 3])]
    ['0011', '1100']
    """
    columns: list[int] = []
    for weight in weights:
        if len(columns) == count:
            break
        of_this_weight = min(count - len(columns), comb(r, weight))
        columns += sorted(_balanced(_rotations(of_this_weight, r, weight), r))
    return columns


def row_weights(columns: Sequence[int], r: int) -> list[int]:
    """For each of the r rows, lowest first, how many of the columns have a one in it."""
    return [sum((column >> row) & 1 for column in columns) for row in range(r)]


def _rotations(count: int, r: int, weight: int) -> list[int]:
    """`count` distinct columns of one weight, each followed by all its rotations.

    The rotations of one column load all rows alike, so only the last set leaves the rows uneven.
    """
    # Steps of the weight come first, since they move a block of ones on to rows not yet used.
    steps = [(turn * weight) % r for turn in range(r)] + list(range(r))
    columns: list[int] = []
    seen = set()
    for column in of_weight(r, weight):
        if len(columns) >= count:
            break
        if column in seen:
            continue
        for step in steps:
            rotated = low_bits(column << step, r) | (column >> (r - step))
            if rotated not in seen:
                seen.add(rotated)
                columns.append(rotated)
    return columns[:count]


def _balanced(columns: Sequence[int], r: int) -> list[int]:
    """The columns, with ones moved from heavy rows to light ones until no two differ by over 1."""
    columns = list(columns)
    weights = row_weights(columns, r)
    while max(weights) - min(weights) > 1:
        heavy = weights.index(max(weights))
        light = weights.index(min(weights))
        both_rows = (1 << heavy) | (1 << light)
        taken = set(columns)
        # More columns have the heavy row alone than the light row alone, so one is free to move.
        for index, column in enumerate(columns):
            has_heavy_row_alone = (column & both_rows) == (1 << heavy)
            if has_heavy_row_alone and (column ^ both_rows) not in taken:
                columns[index] ^= both_rows
                break
        weights[heavy] -= 1
        weights[light] += 1
    return columns
