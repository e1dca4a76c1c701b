"""The minimum distance, or a proven lower bound where the exact value costs too much.

Budgets count steps, not seconds, so the answer is the same on every machine. A code's default t
follows from the bound, so a change to a budget changes what a request builds.
"""

from functools import lru_cache
from typing import NamedTuple

from blockcoder.model.algebra.gf2 import Matrix, Span, parity
from blockcoder.model.algebra.polynomial import degree, power_remainders
from blockcoder.model.analysis.distance.spectrum import (
    LARGEST_DIMENSION,
    QUICK_DIMENSION,
    distance_from_spectrum,
)
from blockcoder.model.analysis.structure import bch_bound, cyclic_bound


class Distance(NamedTuple):
    at_least: int
    exact: bool


@lru_cache(maxsize=32)
def minimum_distance(generator: Matrix, parity_check: Matrix) -> Distance:
    dimension = min(len(generator), len(parity_check))
    if dimension <= QUICK_DIMENSION:
        return Distance(distance_from_spectrum(generator, parity_check), True)
    lower = max(_algebraic_bound(generator), _bound_without_tail(generator, parity_check))
    upper = min(row.bit_count() for row in generator.rows)
    if lower == upper:
        return Distance(lower, True)
    if dimension <= LARGEST_DIMENSION:
        return Distance(distance_from_spectrum(generator, parity_check), True)

    from blockcoder.model.analysis.distance.search import narrow

    lower, upper = narrow(generator, parity_check, lower, upper)
    return Distance(lower, lower == upper)


def _algebraic_bound(generator: Matrix) -> int:
    bound = bch_bound(generator)
    return bound if any(map(parity, generator.rows)) else bound + bound % 2


def _bound_without_tail(generator: Matrix, parity_check: Matrix) -> int:
    """For a BCH code with a few check bits more than its field has places for."""
    length = 1 << generator.width.bit_length() - 1
    tail = generator.width - length
    if not 0 < tail < min(len(parity_check), length // 4):
        return 1
    a_codeword_fits_in_the_tail = len(Span(row % (1 << tail) for row in parity_check.rows)) < tail
    if a_codeword_fits_in_the_tail:
        return 1
    return _algebraic_bound(Matrix(tuple(row >> tail for row in generator.rows), length))


def cyclic_distance(poly: int, n: int) -> Distance:
    """For the multiples of a polynomial. Any codeword can be shifted to end in a 1."""
    lower, upper = max(cyclic_bound(poly, n), 2), poly.bit_count()
    if lower < 4:
        powers = {1 << i for i in range(degree(poly))} | set(power_remainders(poly, n))
        if len(powers) < n:
            return Distance(2, True)
        if any(power ^ 1 in powers for power in powers):
            return Distance(3, True)
        lower = 4
    lower += lower % 2 * (upper % 2 == 0)
    return Distance(lower, lower == upper)
