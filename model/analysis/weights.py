"""The weight distribution: how many codewords there are of each weight."""

from collections.abc import Iterator, Mapping, Sequence
from math import comb
from typing import Any

from blockcoder.model.algebra.gf2 import Matrix, all_sums

# The sums of this many rows are listed in plain Python, and of this many with numpy.
QUICK_DIMENSION = 16
LARGEST_DIMENSION = 22
# The most values that all the symbols of a word can have between them, for them to be listed.
MOST_SYMBOL_VALUES = 1 << 21


def weight_counts(matrix: Matrix) -> dict[int, int]:
    """How many sums of the rows have each weight. Weights that none has are left out.

    >>> weight_counts(Matrix.of(["1000011", "0100101", "0010110", "0001111"]))
    {0: 1, 3: 7, 4: 7, 7: 1}
    """
    if len(matrix) <= QUICK_DIMENSION:
        counts = [0] * (matrix.width + 1)
        for word in all_sums(matrix.rows):
            counts[word.bit_count()] += 1
    else:
        import numpy

        counts = numpy.bincount(weights_of_sums(matrix)).tolist()
    return {weight: count for weight, count in enumerate(counts) if count}


def symbol_weight_counts(
    generator: Matrix, parity_check: Matrix, symbol_bits: int
) -> Iterator[int] | None:
    """How many codewords have 0, 1, … non-zero symbols, or None if too many words must be listed.

    >>> G, H = Matrix.of(["1010", "0101"]), Matrix.of(["1010", "0101"])
    >>> list(symbol_weight_counts(G, H, 2))
    [1, 0, 3]
    """
    import numpy

    listed = min(generator, parity_check, key=len)
    symbols = listed.width // symbol_bits
    if len(listed) > LARGEST_DIMENSION or symbols << symbol_bits > MOST_SYMBOL_VALUES:
        return None
    columns = listed.transpose().rows
    sums: list[int] = []
    for start in range(0, listed.width, symbol_bits):
        sums += all_sums(columns[start : start + symbol_bits])
    # A symbol's sums add 2^symbol_bits to the transform where it is zero, and cancel elsewhere.
    zero_symbols = walsh_hadamard(sums, len(listed)) >> symbol_bits
    counts = numpy.bincount(symbols - zero_symbols, minlength=symbols + 1).tolist()
    if listed is generator:
        return iter(counts)
    present = {weight: count for weight, count in enumerate(counts) if count}
    return macwilliams(present, symbols, len(listed), 1 << symbol_bits)


def weights_of_sums(matrix: Matrix) -> Any:
    """An array that holds, for each u, the weight of u · matrix."""
    # Each column adds 1 to the transform where the sum has a 0, and −1 where it has a 1.
    zeros_less_ones = walsh_hadamard(matrix.transpose().rows, len(matrix))
    return (matrix.width - zeros_less_ones) // 2


def walsh_hadamard(vectors: Sequence[int], bits: int) -> Any:
    """An array that holds, for each u of `bits` bits, the sum of (−1)^(u·v) over the vectors v.

    >>> walsh_hadamard([0b01, 0b11], 2).tolist()
    [2, -2, 0, 0]
    """
    import numpy

    # Short numbers are quicker. They must have room for twice the number of vectors.
    number_type = numpy.int16 if len(vectors) < 2**14 else numpy.int32
    values = numpy.zeros(1 << bits, number_type)
    numpy.add.at(values, list(vectors), 1)
    following = numpy.empty_like(values)
    half = len(values) // 2
    for _ in range(bits):
        numpy.add(values[:half], values[half:], out=following[0::2])
        numpy.subtract(values[:half], values[half:], out=following[1::2])
        values, following = following, values
    return values


def macwilliams(dual_counts: Mapping[int, int], n: int, r: int, q: int = 2) -> Iterator[int]:
    """How many codewords have weight 0, 1, … n, from the weight counts of the 2^r dual words.

    By MacWilliams's identity that is Σ count · K_w(x) / 2^r over the dual weights x, where K_w is
    Krawtchouk's polynomial of degree w. A word has n symbols, each with q values.

    >>> list(macwilliams({0: 1, 4: 7}, 7, 3))
    [1, 0, 0, 7, 7, 0, 0, 1]
    """
    previous = dict.fromkeys(dual_counts, 0)
    krawtchouk = dict.fromkeys(dual_counts, 1)
    for w in range(n + 1):
        yield sum(count * krawtchouk[x] for x, count in dual_counts.items()) >> r
        following = {}
        for x in dual_counts:
            from_this = ((q - 1) * (n - w) + w - q * x) * krawtchouk[x]
            from_previous = (q - 1) * (n - w + 1) * previous[x]
            following[x] = (from_this - from_previous) // (w + 1)
        previous, krawtchouk = krawtchouk, following


def mds_weight_count(n: int, d: int, q: int, weight: int) -> int:
    """How many codewords have this weight in a code with d = n − k + 1, such as Reed-Solomon's.

    The code has n symbols, each with q values.

    >>> [mds_weight_count(7, 5, 8, weight) for weight in range(8)]
    [1, 0, 0, 0, 0, 147, 147, 217]
    """
    if weight == 0:
        return 1
    on_given_places = 0
    for j in range(weight - d + 1):
        on_given_places += (-1) ** j * comb(weight, j) * (q ** (weight - d + 1 - j) - 1)
    return comb(n, weight) * on_given_places
