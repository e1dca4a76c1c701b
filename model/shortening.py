"""What shortening does to the parts of a code that name its columns."""

from bisect import bisect_left
from collections.abc import Sequence

Patterns = tuple[tuple[int, ...], ...]


def without_columns(bits: str, unsent: Sequence[int]) -> str:
    """A bit string without these columns, which are in order.

    >>> without_columns("10110", [0, 3])
    '010'
    """
    if unsent and unsent[-1] == len(unsent) - 1:
        # They are the first columns, as in every long code.
        return bits[len(unsent) :]
    pieces = []
    start = 0
    for column in unsent:
        pieces.append(bits[start:column])
        start = column + 1
    return "".join(pieces) + bits[start:]


def remaining_patterns(patterns: Patterns, unsent: Sequence[int]) -> Patterns:
    """The patterns that touch no unsent column, with their columns counted anew.

    >>> remaining_patterns(((0, 1), (1, 2), (2, 4)), [0, 3])
    ((0, 1), (1, 2))
    """
    if not patterns:
        return ()
    gone = set(unsent)
    remaining = []
    for pattern in patterns:
        if gone.isdisjoint(pattern):
            remaining.append(tuple(column - bisect_left(unsent, column) for column in pattern))
    return tuple(remaining)
