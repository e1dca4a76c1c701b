"""Whether one list of bits is a matrix of one row, or the rows of a matrix end to end."""

from blockcoder.model.algebra.gf2 import Matrix, combine

_FEWEST_BITS = 8  # the smallest matrix worth folding has 2 rows of 4
_FEWEST_BITS_TO_DOUBT = 10  # the (5,2) code is the smallest of two rows that corrects an error
_MOST_BITS_TO_JUDGE = 40
ONE_ROW_WARNING = "warning: the list states no shape, and was read as one row"


def shapes_of(bits: str) -> list[tuple[int, int]]:
    """The rows and columns of each wide matrix, of two rows or more, that the bits could fill."""
    count = len(bits)
    if "0" not in bits or count < _FEWEST_BITS:
        return []
    candidates = range(2, int(count**0.5) + 1)
    return [(rows, count // rows) for rows in candidates if count % rows == 0 and rows**2 < count]


def may_be_flattened(bits: str) -> bool:
    """Whether the bits, cut into rows, would make a G or an H that someone might use.

    >>> may_be_flattened("100110010101001011"), may_be_flattened("111011001000")
    (True, False)
    """
    if len(bits) < _FEWEST_BITS_TO_DOUBT:
        return False
    for _, width in shapes_of(bits):
        if len(bits) > _MOST_BITS_TO_JUDGE:
            return True
        matrix = Matrix.of([bits[start : start + width] for start in range(0, len(bits), width)])
        if _is_systematic(matrix) or _is_usable(matrix):
            return True
    return False


def _is_systematic(matrix: Matrix) -> bool:
    rows = len(matrix)
    identity = tuple(1 << place for place in reversed(range(rows)))
    columns = matrix.transpose().rows
    return identity in (columns[:rows], columns[-rows:])


def _is_usable(matrix: Matrix) -> bool:
    """No column is zero, and no sum of rows has fewer than two ones."""
    sums = [combine(choice, matrix.rows) for choice in range(1, 1 << len(matrix))]
    return all(matrix.transpose().rows) and all(total.bit_count() >= 2 for total in sums)
