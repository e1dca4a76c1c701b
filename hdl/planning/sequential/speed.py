"""The ways to build a sequential decoder's solver and search, which trade size for time."""

from collections.abc import Iterator
from typing import NamedTuple

from blockcoder.support.numbers import ceil_div

# Levels of 4-input LUTs between two registers of the search.
LEVELS_A_STAGE = 3
# A solver spends a clock on taking a word, and one on handing its solution on.
HANDOVER_CLOCKS = 2
# A word that needs more solvers than this is so short that the line rate is not worth their size.
MOST_SOLVERS = 8
# A digit of one bit saves next to nothing, and doubles the latency.
FEWEST_DIGIT_BITS = 2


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
    def clocks_a_round(self) -> int:
        return self.rows * self.digits


class Speed(NamedTuple):
    """One way to build a decoder. Its `solvers` take words in turn, and are all folded alike.

    `search_stages` is the number of registers on each path through the search.
    """

    folding: Folding
    solvers: int
    search_stages: int


def foldings(cells: int, solution_cells: int, m: int) -> Iterator[Folding]:
    """Those of a solver with so many cells, of which the lowest `solution_cells` are read."""
    for multipliers in sorted({ceil_div(cells, rows) for rows in range(1, cells + 1)}):
        rows = ceil_div(cells, multipliers)
        yield Folding(multipliers, rows, 1)
        # With digits the top row comes a clock late. So it must lie above the solution, and above
        # the two rows that the multipliers read.
        rows = max(rows, ceil_div(solution_cells, multipliers) + 1, 3)
        for digits in sorted({ceil_div(m, bits) for bits in range(FEWEST_DIGIT_BITS, m)}):
            yield Folding(multipliers, rows, digits)


def solver_size(folding: Folding, cells: int, m: int) -> float:
    """An estimate of one solver's 4-input LUTs, for each bit of an element."""
    # A bit of a digit goes into two products, which have four inputs. A LUT takes away three.
    products = ceil_div(m, folding.digits) * 4 / 3
    choice_of_theta = 2
    reduction = 1.5 if folding.digits > 1 else 0
    # These are the same for any folding, but count against several solvers.
    loading_and_giving = 1.5 * cells
    factors_and_control = 2 + 40 / m
    multipliers = folding.multipliers * (products + choice_of_theta + reduction)
    return multipliers + loading_and_giving + factors_and_control


def full_search_stages(t: int, m: int, lanes: int, *, is_binary: bool) -> int:
    """How many registers keep the search as fast as the other stages.

    They follow from an estimate of its levels of 4-input LUTs, so that no target changes the
    latency.
    """
    to_sum_terms = ceil_div(t.bit_length(), 2)
    to_scale_terms = 2 if lanes > 1 else 0
    to_find_zero = 2
    to_count_roots = (lanes - 1).bit_length()
    to_divide = 0 if is_binary else 5 * products_in_a_division(m) + 1
    # The roots are counted beside the division.
    levels = to_sum_terms + to_scale_terms + to_find_zero + max(to_count_roots, to_divide)
    return ceil_div(levels, LEVELS_A_STAGE) - 1


def products_in_a_division(m: int) -> int:
    """How many follow each other in `quotient`."""
    if m % 2 == 0:
        return 2
    return (m - 1).bit_length() + (m - 1).bit_count() - 1
