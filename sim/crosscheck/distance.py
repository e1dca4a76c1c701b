"""A second look for codewords that are lighter than the model's distance allows."""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from math import comb
from operator import xor

from blockcoder.sim.crosscheck.definition import Definition

MOST_STEPS = 400_000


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
