"""Listing error patterns. The hardware is built from these lists, so no decoder here uses them.

An error is an int with a 1 for each wrong bit. Its weight is the number of wrong bits, or of wrong
symbols where a symbol has several bits.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from blockcoder.model.algebra.gf2 import combine, ones


def errors_up_to(columns: Sequence[int], weight: int) -> Iterator[tuple[int, int]]:
    """(syndrome, error) for every error of at most this weight, lightest first, zero included.

    `columns` holds the syndrome of an error in each bit.

    >>> list(errors_up_to([0b01, 0b11], 2))
    [(0, 0), (1, 1), (3, 2), (2, 3)]
    """
    yield 0, 0
    # Each error is some lower bits and a highest one, so the lower ones are summed only once.
    for lower_count in range(weight):
        for lower_bits in combinations(range(len(columns)), lower_count):
            lower_error = sum(1 << bit for bit in lower_bits)
            lower_syndrome = combine(lower_error, columns)
            for highest in range(lower_error.bit_length(), len(columns)):
                yield lower_syndrome ^ columns[highest], lower_error | (1 << highest)


def errors_of_weight(places: Sequence[int], weight: int, symbol_bits: int = 1) -> Iterator[int]:
    """Every error in just `weight` of the symbols whose lowest bits are at these places.

    >>> list(errors_of_weight([0, 2], 1, symbol_bits=2))
    [1, 2, 3, 4, 8, 12]
    """
    for chosen in combinations(places, weight):
        for values in product(range(1, 1 << symbol_bits), repeat=weight):
            yield sum(value << place for value, place in zip(values, chosen, strict=True))


def bursts_up_to(length: int, n: int) -> Iterator[list[int]]:
    """The columns of every error that lies within `length` adjacent ones of n.

    >>> list(bursts_up_to(2, 3))
    [[0], [1], [2], [0, 1], [1, 2]]
    """
    # A burst's shape starts with a wrong bit, so as a number it is odd.
    for shape in range(1, 1 << length, 2):
        for start in range(n - shape.bit_length() + 1):
            yield [start + step for step in ones(shape)]


def error_weight(error: int, symbol_bits: int) -> int:
    """How many symbols an error touches."""
    if symbol_bits == 1:
        return error.bit_count()
    return len({bit // symbol_bits for bit in ones(error)})
