"""A second look for codewords that are lighter than the model's distance allows."""

from collections.abc import Sequence
from functools import reduce
from itertools import chain, combinations
from math import comb
from operator import xor

from blockcoder.sim.crosscheck.definition import Definition

MOST_STEPS = 400_000
MOST_ROW_OPERATIONS = 6_000_000


def _among_all_codewords(generator: Sequence[int], weight: int) -> bool:
    codewords = [0]
    for row in generator:
        codewords += [codeword ^ row for codeword in codewords]
    return any(codeword.bit_count() <= weight for codeword in codewords[1:])


def _among_sums_of_columns(columns: Sequence[int], weight: int) -> bool:
    """A codeword, cut in two halves, gives two errors that have the same syndrome."""
    smaller_half = weight // 2
    larger_half = weight - smaller_half
    syndromes = {0}
    for count in range(1, larger_half + 1):
        for chosen in combinations(columns, count):
            syndrome = reduce(xor, chosen)
            if syndrome in syndromes:
                return True
            if count <= smaller_half:
                syndromes.add(syndrome)
    return False


def finds_codeword(definition: Definition, weight: int) -> bool:
    """Whether a non-zero codeword of a binary code is found with at most this weight.

    The search is complete if the code has few codewords, or few errors of half that weight.
    Otherwise it covers the greatest weight that it can afford.
    """
    if definition.generator and 2**definition.k <= MOST_STEPS:
        return _among_all_codewords(definition.generator, weight)
    half = 0
    while 2 * half < weight and comb(definition.n, half + 1) <= MOST_STEPS:
        half += 1
    return _among_sums_of_columns(definition.columns, min(weight, 2 * half))


def _are_dependent(columns: Sequence[int]) -> bool:
    rest = list(columns)
    while rest:
        pivot = rest.pop()
        if pivot == 0:
            return True
        lowest_one = pivot & -pivot
        rest = [column ^ pivot if column & lowest_one else column for column in rest]
    return False


def finds_symbol_codeword(definition: Definition, weight: int) -> bool:
    """As `finds_codeword`, for matrices with wider symbols: by the rank of each set of symbols."""
    size, columns = definition.manifest["symbol_bits"], definition.columns
    symbols = [columns[start : start + size] for start in range(0, definition.n, size)]
    while comb(len(symbols), weight) * (weight * size) ** 2 > 2 * MOST_ROW_OPERATIONS:
        weight -= 1
    return any(_are_dependent(list(chain(*chosen))) for chosen in combinations(symbols, weight))
