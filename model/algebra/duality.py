"""Deriving G and H from each other, with the user's bit positions kept.

The choices made here fix where message bits sit in a codeword, so they can never change.
"""

from collections.abc import Iterable, Sequence

from blockcoder.model.algebra.gf2 import Matrix, Span, ones


def _units(size: int) -> tuple[int, ...]:
    return tuple(1 << index for index in reversed(range(size)))


def _pivots(columns: Sequence[int], order: Iterable[int], rank: int) -> list[int]:
    span = Span()
    return sorted(j for j in order if len(span) < rank and span.add(columns[j]))


def _basis_columns(matrix: Matrix, *, from_right: bool) -> list[int]:
    """An identity block at either end, else scattered unit columns, else any independent ones."""
    columns, size = matrix.transpose().rows, len(matrix)
    units = _units(size)
    starts = [0, matrix.width - size]
    for start in reversed(starts) if from_right else starts:
        if columns[start : start + size] == units:
            return list(range(start, start + size))
    order = range(matrix.width)[:: -1 if from_right else 1]
    first = {columns[j]: j for j in reversed(order)}
    if all(unit in first for unit in units):
        return sorted(first[unit] for unit in units)
    return _pivots(columns, order, size)


def information_set(generator: Matrix) -> tuple[int, ...]:
    """The k columns from which the message is read back."""
    return tuple(_basis_columns(generator, from_right=False))


def check_positions(parity_check: Matrix) -> tuple[int, ...]:
    """The r columns that hold check bits."""
    return tuple(_basis_columns(parity_check, from_right=True))


def other_positions(positions: Iterable[int], n: int) -> tuple[int, ...]:
    return tuple(sorted(set(range(n)).difference(positions)))


def dual(matrix: Matrix, basis: Sequence[int]) -> Matrix:
    """The null space of a full-rank matrix, with an identity in the columns outside `basis`."""
    columns, top = matrix.transpose().rows, matrix.width - 1
    span = Span(columns[j] for j in basis)
    rows = []
    for j in other_positions(basis, matrix.width):
        selector = span.express(columns[j])
        assert selector is not None
        rows.append(sum(1 << top - basis[i] for i in ones(selector)) | 1 << top - j)
    return Matrix(tuple(rows), matrix.width)
