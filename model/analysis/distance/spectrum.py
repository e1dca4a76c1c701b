"""The exact distance from all the weights of a code or of its dual, whichever is smaller."""

from blockcoder.model.algebra.gf2 import Matrix

QUICK_DIMENSION = 16
LARGEST_DIMENSION = 22


def distance_from_spectrum(generator: Matrix, parity_check: Matrix) -> int:
    if len(generator) <= len(parity_check):
        return min(weight for weight in _weight_counts(generator) if weight)
    return _by_macwilliams(_weight_counts(parity_check), generator.width)


def _weight_counts(matrix: Matrix) -> dict[int, int]:
    """How many sums of rows there are of each weight."""
    counts = _by_gray_code(matrix) if len(matrix) <= QUICK_DIMENSION else _by_transform(matrix)
    return {weight: count for weight, count in enumerate(counts) if count}


def _by_gray_code(matrix: Matrix) -> list[int]:
    counts = [1] + [0] * matrix.width
    rows, word = matrix.rows, 0
    for step in range(1, 1 << len(rows)):
        word ^= rows[(step & -step).bit_length() - 1]
        counts[word.bit_count()] += 1
    return counts


def _by_transform(matrix: Matrix) -> list[int]:
    """The Walsh–Hadamard transform of the columns' tally is n − 2·weight for each sum of rows."""
    import numpy

    values = numpy.zeros(1 << len(matrix), numpy.int16)
    numpy.add.at(values, list(matrix.transpose().rows), 1)
    spare, half = numpy.empty_like(values), len(values) // 2
    for _ in matrix.rows:
        numpy.add(values[:half], values[half:], out=spare[0::2])
        numpy.subtract(values[:half], values[half:], out=spare[1::2])
        values, spare = spare, values
    return numpy.bincount((matrix.width - values) >> 1).tolist()


def _by_macwilliams(dual_counts: dict[int, int], n: int) -> int:
    """The least weight w > 0 with Σ count · K_w(dual weight) ≠ 0, K being Krawtchouk's."""
    before = dict.fromkeys(dual_counts, 1)
    current = {x: n - 2 * x for x in dual_counts}
    w = 1
    while not sum(count * current[x] for x, count in dual_counts.items()):
        following = {
            x: ((n - 2 * x) * current[x] - (n - w + 1) * before[x]) // (w + 1) for x in dual_counts
        }
        before, current, w = current, following, w + 1
    return w
