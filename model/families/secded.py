"""SEC-DED codes whose columns are chosen for the circuit.

As in Hsiao's codes the columns have odd weight and as few ones as can be. Hsiao spends the
freedom that is left on balancing the rows. Here it is spent on taking whole classes of columns.
The syndrome is cut into an upper and a lower part, and a class is all the columns with a certain
number of ones in each part. Then bits that agree in one part are summed once for all its rows, a
few terms for each part serve every correction, and "is this a column?" is a function of the two
numbers alone.

A column of H is an int of r bits, with the upper part in its top bits. Its weight is its number of
ones, and a row's weight is the number of columns with a one in that row.
"""

from collections.abc import Iterator
from itertools import chain, combinations
from math import comb
from typing import NamedTuple

from blockcoder.model.code import Code
from blockcoder.model.families.columns import of_weight, row_weights
from blockcoder.model.families.hsiao import hsiao

# The inputs of a gate, and of the two common kinds of LUT.
CELL_SIZES = (2, 4, 6)


class _Selection(NamedTuple):
    """The message columns of H, and how many columns of their last class were not needed."""

    columns: list[int]
    left_over: int


def _classes(weight: int, upper_rows: int, lower_rows: int) -> list[list[int]]:
    """All columns of one weight, grouped by their ones in the upper part; largest class first."""
    classes = []
    for upper_weight in range(upper_rows + 1):
        lower_weight = weight - upper_weight
        if not 0 <= lower_weight <= lower_rows:
            continue
        columns = []
        for upper in of_weight(upper_rows, upper_weight):
            for lower in of_weight(lower_rows, lower_weight):
                columns.append((upper << lower_rows) | lower)
        classes.append(columns)
    return sorted(classes, key=len, reverse=True)


def _selections(k: int, r: int, upper_rows: int) -> Iterator[_Selection]:
    """Each way to take the k lightest odd columns in classes, of which only the last is partial."""
    lower_rows = r - upper_rows
    lighter: list[int] = []
    weight = 3
    while len(lighter) + comb(r, weight) < k:
        for members in _classes(weight, upper_rows, lower_rows):
            lighter += members
        weight += 2
    # Only among the heaviest columns is there a choice.
    classes = _classes(weight, upper_rows, lower_rows)
    for count in range(1, len(classes) + 1):
        for chosen in combinations(classes, count):
            left_over = len(lighter) + sum(map(len, chosen)) - k
            if 0 <= left_over < len(chosen[-1]):
                columns = list(chain(lighter, *chosen))
                yield _Selection(columns[:k], left_over)


def _tree_depths(inputs: int) -> list[int]:
    """For each size of cell, the levels of a tree that sums this many inputs."""
    depths = []
    for size in CELL_SIZES:
        depth = 0
        while size**depth < inputs:
            depth += 1
        depths.append(depth)
    return depths


def _sizes_of_upper_part(r: int) -> list[int]:
    """The numbers of rows to try for the upper part: half of them, and one fewer."""
    if r in (7, 8):
        # Here only the even cut lets each part fit one 4-input LUT.
        return [r // 2]
    return [r // 2, r // 2 - 1]


def secded(k: int, r: int | None = None) -> Code:
    """A code with d = 4 for k message bits; r defaults to the least.

    Of the selections whose XOR trees are as shallow as Hsiao's, the one nearest to whole classes
    is taken, and then the one whose heaviest row is lightest.
    If there is none, the matrix is Hsiao's.

    >>> [row.bit_count() for row in secded(16).H.rows]
    [7, 7, 10, 10, 10, 10]
    """
    classic = hsiao(k, r)
    r = classic.r
    depths = _tree_depths(max(row.bit_count() for row in classic.H.rows))
    shallow = []
    for upper_rows in _sizes_of_upper_part(r):
        for selection in _selections(k, r, upper_rows):
            weights = row_weights(selection.columns, r)
            # A row of H also holds its own check bit.
            if min(weights) > 0 and _tree_depths(max(weights) + 1) == depths:
                shallow.append(selection)
    if not shallow:
        return classic.with_label("SEC-DED")
    best = min(shallow, key=lambda one: (one.left_over, max(row_weights(one.columns, r))))
    return Code.from_parity_rows(best.columns, r, label="SEC-DED")
