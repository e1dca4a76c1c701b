"""The syndrome table that a proof compares a decoder with.

A decoder may be built from `Code.syndrome_table()`, so a fault in that would be in both. Each row
is therefore checked here against H and the code's promise, and the rows are counted.

A row is a pair (syndrome, error), with a 1 in the error for each wrong bit. The code promises to
correct the errors of up to t symbols, and the further ones that it lists as its `patterns`, or
the bursts of up to its `burst`.
"""

from array import array
from functools import lru_cache
from math import comb
from typing import Any, NamedTuple

import numpy

from blockcoder.model.algebra.gf2 import ones
from blockcoder.model.analysis.bursts import burst_count, span
from blockcoder.model.code import Code
from blockcoder.sim.crosscheck import WrongModel

# Syndromes of more bits do not fit numpy's int64.
MOST_BITS_IN_AN_INT = 62


class Table(NamedTuple):
    """Sorted arrays of syndromes: for each bit those that flip it, and all that are corrected."""

    flipping: list[Any]
    corrected: Any


def sorted_syndromes(code: Code, syndromes: Any) -> Any:
    """As a sorted array, with each one once."""
    element = numpy.int64 if code.r <= MOST_BITS_IN_AN_INT else object
    return numpy.unique(numpy.array(syndromes, element))


def promised_errors(code: Code) -> int:
    """How many non-zero errors must be corrected: those of up to t symbols, and its patterns."""
    if code.burst:
        return burst_count(code.n, code.burst)
    symbols = code.n // code.symbol_bits
    values = (1 << code.symbol_bits) - 1
    up_to_t = sum(comb(symbols, weight) * values**weight for weight in range(1, code.t + 1))
    return up_to_t + len({pattern for pattern in code.patterns if len(pattern) > code.t})


@lru_cache(maxsize=1)
def checked_table(code: Code) -> Table:
    """Raises `WrongModel` unless the table holds just the promised errors, each with its syndrome.

    If every row is right, and there are as many different syndromes as promised errors, then no
    error is missing. That also proves that the code can correct them all.
    """
    columns = code.wiring.error_syndromes
    patterns = set(code.wiring.patterns)
    t, symbol_bits = code.t, code.symbol_bits

    def new_list() -> Any:
        return array("q") if code.r <= MOST_BITS_IN_AN_INT else []

    flipping = [new_list() for _ in range(code.n)]
    corrected = new_list()
    for syndrome, error in code.syndrome_table():
        true_syndrome = 0
        wrong_symbols = set()
        for bit in ones(error):
            flipping[bit].append(syndrome)
            true_syndrome ^= columns[bit]
            wrong_symbols.add(bit // symbol_bits)
        if syndrome != true_syndrome or syndrome == 0:
            raise WrongModel(f"the syndrome table has a wrong syndrome for the error {error:#x}")
        if len(wrong_symbols) > t and error not in patterns and span(error) > code.burst:
            raise WrongModel(f"the syndrome table holds {error:#x}, which is no promised error")
        corrected.append(syndrome)

    different = sorted_syndromes(code, corrected)
    if len(different) != len(corrected):
        raise WrongModel("two rows of the syndrome table have the same syndrome")
    if len(corrected) != promised_errors(code):
        raise WrongModel(
            f"the syndrome table has {len(corrected)} rows, and {promised_errors(code)} errors "
            "are promised"
        )
    return Table([sorted_syndromes(code, syndromes) for syndromes in flipping], different)
