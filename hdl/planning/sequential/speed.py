"""The ways to build a sequential decoder's solver and search, which trade size for time."""

from collections.abc import Iterator
from typing import NamedTuple

from blockcoder.support.numbers import ceil_div

# Levels of 4-input LUTs between two registers of the search.
LEVELS_A_STAGE = 3
# A solver spends a clock on taking a word, and one on handing its solution on.
HANDOVER_CLOCKS = 2


class Folding(NamedTuple):
    """How the solver shares its multipliers.

    Its cells lie in `rows` rows, and the cells of one row pass `multipliers` multipliers together.
    A multiplier takes its factors in `digits` pieces, one a clock, so a row takes that many clocks.
    """

    multipliers: int
    rows: int
    digits: int

    @property
    def cells(self) -> int:
        """How many cells the rows hold, with those that only fill up the last."""
        return self.multipliers * self.rows

    @property
    def delay(self) -> int:
        """How many shifts after a row has left its result comes back."""
        return 3 if self.digits == 1 else 2

    @property
    def shifts_a_round(self) -> int:
        return self.rows + self.delay

    @property
    def clocks_a_round(self) -> int:
        return self.shifts_a_round * self.digits


class Speed(NamedTuple):
    """One way to build a decoder. Its `solvers` take words in turn, and are all folded alike.

    `search_stages` is the number of registers on each path through the search.
    """

    folding: Folding
    solvers: int
    search_stages: int


def solver_sizes(cells: int, m: int) -> Iterator[tuple[int, Folding, int]]:
    """Each folding and number of solvers, after an estimate of their size."""
    for digits in sorted({ceil_div(m, digit_bits) for digit_bits in range(1, m + 1)}):
        for multipliers in range(1, cells + 1):
            size = multipliers * (4 * ceil_div(m, digits) + 5)
            yield size, Folding(multipliers, ceil_div(cells, multipliers), digits), 1


def full_search_stages(t: int, m: int, lanes: int, *, is_binary: bool) -> int:
    """How many registers keep the search as fast as the other stages.

    They follow from an estimate of its levels of 4-input LUTs, so that no target changes the
    latency.
    """
    levels_to_sum_terms = ceil_div(t.bit_length(), 2)
    levels_to_find_zero = 2
    levels = levels_to_sum_terms + levels_to_find_zero
    if lanes > 1:
        levels_to_scale_terms = 2
        levels_to_count_roots = (lanes - 1).bit_length()
        levels += levels_to_scale_terms + levels_to_count_roots
    if not is_binary:
        levels += 5 * products_in_a_division(m) + 1
    return ceil_div(levels, LEVELS_A_STAGE) - 1


def products_in_a_division(m: int) -> int:
    """How many follow each other in `Arithmetic.quotient`."""
    if m % 2 == 0:
        return 2
    return (m - 1).bit_length() + (m - 1).bit_count() - 1
