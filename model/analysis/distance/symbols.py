"""The distance in symbols of a code that is held as matrices.

Some codeword lies within a set of symbols exactly if their columns of H are linearly dependent. So
d is the size of the smallest such set. A block is the columns of one symbol.

The budget counts steps, and the default t follows from the bound, so it can never change.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from blockcoder.model.algebra.gf2 import Matrix, Span, all_sums, low_bits, to_bits
from blockcoder.model.analysis.distance import Distance
from blockcoder.model.analysis.weights import symbol_weight_counts

MOST_STEPS = 8_000_000

Block = Sequence[int]


class _OutOfSteps(Exception):
    pass


def blocks_of(parity_check: Matrix, symbol_bits: int) -> list[Block]:
    """The columns of H, for each symbol from the left."""
    columns = parity_check.transpose().rows
    return [columns[start : start + symbol_bits] for start in range(0, len(columns), symbol_bits)]


def _reduced(vector: int, basis: Block) -> int:
    """The vector, with the top bit of each vector of an echelon basis cleared by adding that."""
    for pivot in basis:
        if vector ^ pivot < vector:
            vector ^= pivot
    return vector


def _echelon(block: Block) -> list[int]:
    """The block in echelon form. It holds a zero if its columns are dependent."""
    basis: list[int] = []
    for column in block:
        basis.append(_reduced(column, basis))
    return basis


class _Search:
    """Looks for dependent sets of blocks, until its steps are spent."""

    def __init__(self, steps: float) -> None:
        self._steps_left = steps

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise _OutOfSteps

    def dependent(self, blocks: Sequence[Block], count: int) -> list[int] | None:
        """The places of `count` blocks that are dependent, given that no fewer are."""
        if not blocks:
            return None
        size = len(blocks[0])
        if count == 1:
            self._spend(len(blocks) * size * size // 2)
            return next(([at] for at, block in enumerate(blocks) if 0 in _echelon(block)), None)
        if count == 2 and 2**size <= len(blocks) * size * size // 4:
            return self._pair_with_a_common_sum(blocks)
        for first, block in enumerate(blocks[: len(blocks) - count + 1]):
            # With this block's span taken out of the later ones, one block fewer is to be found.
            basis, later = _echelon(block), blocks[first + 1 :]
            self._spend(len(later) * size * size)
            reduced = [[_reduced(column, basis) for column in other] for other in later]
            others = self.dependent(reduced, count - 1)
            if others is not None:
                return [first, *(first + 1 + place for place in others)]
        return None

    def _pair_with_a_common_sum(self, blocks: Sequence[Block]) -> list[int] | None:
        """For many narrow blocks, listing the sums of each is quicker than ranks of pairs."""
        owners: dict[int, int] = {}
        for place, block in enumerate(blocks):
            self._spend(2 << len(block))
            for total in all_sums(block):
                if total and owners.setdefault(total, place) != place:
                    return [owners[total], place]
        return None


def _one_or_two_dependent(blocks: Sequence[Block]) -> list[int] | None:
    """Whether one symbol is corrected is settled for every code, whatever that costs."""
    search = _Search(float("inf"))
    return search.dependent(blocks, 1) or search.dependent(blocks, 2)


def distance_by_ranks(parity_check: Matrix, symbol_bits: int, steps: int) -> Distance:
    """The distance, or the bound that about so many steps prove. Up to 2 it is always exact."""
    blocks = blocks_of(parity_check, symbol_bits)
    if places := _one_or_two_dependent(blocks):
        return Distance(len(places), True)
    # Singleton's bound: so many symbols have more columns than H has rows.
    most = len(parity_check) // symbol_bits + 1
    search = _Search(steps)
    for count in range(3, most):
        try:
            if search.dependent(blocks, count):
                return Distance(count, True)
        except _OutOfSteps:
            return Distance(count, False)
    return Distance(most, True)


@lru_cache(maxsize=32)
def symbol_distance(generator: Matrix, parity_check: Matrix, symbol_bits: int) -> Distance:
    """The distance by ranks, or where those are too many, by the weights of all the words."""
    distance = distance_by_ranks(parity_check, symbol_bits, MOST_STEPS)
    counts = None if distance.exact else symbol_weight_counts(generator, parity_check, symbol_bits)
    if counts is None:
        return distance
    return Distance(next(weight for weight, count in enumerate(counts) if weight and count), True)


def _dependencies(columns: Sequence[int]) -> Iterator[int]:
    """Sets of the columns that sum to zero. The top bit of a set stands for the first column."""
    span = Span()
    for place, column in enumerate(reversed(columns)):
        others = span.express(column)
        if others is not None:
            yield others | (1 << place)
        span.add(column)


def why_no_symbol_is_corrected(parity_check: Matrix, symbol_bits: int) -> str:
    """For a code with d < 3: errors in single symbols that a decoder cannot tell apart.

    >>> why_no_symbol_is_corrected(Matrix.of(["1010", "0111"]), 2)
    'the error 01 in symbol 1 has the same syndrome as 01 in symbol 2, counted from 1 at the left'
    """
    blocks = blocks_of(parity_check, symbol_bits)
    places = _one_or_two_dependent(blocks)
    assert places is not None
    error = next(_dependencies([column for place in places for column in blocks[place]]))
    last = f"{to_bits(low_bits(error, symbol_bits), symbol_bits)} in symbol {places[-1] + 1}"
    if len(places) == 1:
        return f"the error {last}, counted from 1 at the left, has the syndrome zero"
    first = f"{to_bits(error >> symbol_bits, symbol_bits)} in symbol {places[0] + 1}"
    return f"the error {first} has the same syndrome as {last}, counted from 1 at the left"
