"""The sizes and the timing of a sequential decoder."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from blockcoder.hdl.planning.sequential.extras import extra_checks
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.code import Code
from blockcoder.support.numbers import ceil_div

# Any word that lasts this many clocks for each corrected error is decoded at line rate.
CLOCKS_AN_ERROR = 10
# Levels of 4-input LUTs between two registers of the search.
LEVELS_A_STAGE = 3
# The registers on a word's way that are not in the solver's rounds or the search's pipeline: the
# beat, the syndromes, the solver's start, the terms, two in the corrector, and the output.
OTHER_CLOCKS = 7


def obstacle(code: Code, t: int) -> str | None:
    """Why no sequential decoder corrects t errors of this code, or None if one does."""
    if not code.is_systematic or code.patterns:
        return "it takes only codes that start with their message, and no further patterns"
    if t == 0:
        return None if code.form.feedback else "it detects errors only in a cyclic code"
    if code.depth > 1:
        return "it does not correct an interleaved code"
    zeros = code.form.zeros
    if zeros is None or zeros.start or extra_checks(code.form) is None:
        return "it corrects only BCH and Reed-Solomon codes"
    if zeros.count < 2 * t:
        return f"the roots of this code let it correct only {zeros.count // 2}"
    return None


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


@dataclass(frozen=True)
class Shape:
    """What follows from a code and from `width`, the bits in a beat.

    A beat holds `lanes` symbols; a symbol of a binary code is a bit. With b as in `Zeros`, the
    symbol in place j of a word, counted from its start, has the location b^(centre − j). So the
    search can start with the locator as it is, and the lanes need only small powers of b.
    """

    code: Code
    width: int

    @cached_property
    def zeros(self) -> Zeros:
        zeros = self.code.form.zeros
        assert zeros is not None
        return zeros

    @property
    def m(self) -> int:
        """The bits of a field element."""
        return self.zeros.field.m

    @property
    def is_binary(self) -> bool:
        return self.code.symbol_bits == 1

    @property
    def lanes(self) -> int:
        return self.width // self.code.symbol_bits

    @property
    def centre(self) -> int:
        """The lane in the middle of a beat."""
        return (self.lanes - 1) // 2

    @property
    def origin(self) -> int:
        """The place, counted from the end of the word's body, that has the location 1."""
        return self.zeros.length - 1 - self.centre

    @property
    def beats(self) -> int:
        """The beats of a word."""
        return ceil_div(self.code.n, self.width)

    @property
    def message_beats(self) -> int:
        return ceil_div(self.code.k, self.width)

    @property
    def tail_bits(self) -> int:
        """The check bits at the end of a word that the roots do not cover."""
        return self.code.n - self.zeros.length * self.code.symbol_bits

    @property
    def exponents(self) -> range:
        """The j of each syndrome Sj that is summed. In a binary code, S2j is just Sj squared."""
        return self.zeros.exponents[::2] if self.is_binary else self.zeros.exponents

    @property
    def rounds(self) -> int:
        """The solver's rounds. It uses every root, so that a lower t flags all other words."""
        return len(self.exponents)

    @property
    def cells(self) -> int:
        """How many field elements the solver needs in delta, and as many in theta."""
        if self.is_binary:
            return 2 * self.rounds + 1
        return self.rounds + self.code.t + 1

    @property
    def count_width(self) -> int:
        """The bits of a number of errors."""
        return max(self.code.t.bit_length(), 1)

    @cached_property
    def extra_checks(self) -> tuple[int, ...]:
        return extra_checks(self.code.form) or ()

    @cached_property
    def folding(self) -> Folding:
        """The smallest folding that keeps up with the line, or else the fastest."""
        allowed_clocks = max(self.beats, CLOCKS_AN_ERROR * self.code.t) - 1
        digit_counts = {ceil_div(self.m, digit_bits) for digit_bits in range(1, self.m + 1)}
        foldings = [
            Folding(multipliers, ceil_div(self.cells, multipliers), digits)
            for digits in sorted(digit_counts)
            for multipliers in range(1, self.cells + 1)
        ]

        def lateness_and_size(folding: Folding) -> tuple[int, int]:
            lateness = max(self.rounds * folding.clocks_a_round - allowed_clocks, 0)
            # An estimate, in units of m gates: 4 for each bit of a digit, and 5 for the rest.
            multiplier_size = 4 * ceil_div(self.m, folding.digits) + 5
            return lateness, folding.multipliers * multiplier_size

        return min(foldings, key=lateness_and_size)

    @property
    def digit_bits(self) -> int:
        """The bits of a factor that a multiplier of the solver takes on one clock."""
        return ceil_div(self.m, self.folding.digits)

    @property
    def solving_clocks(self) -> int:
        return self.rounds * self.folding.clocks_a_round

    @property
    def search_stages(self) -> int:
        """The registers on each path through the search.

        They follow from an estimate of its levels of 4-input LUTs, so that no target changes the
        latency.
        """
        levels_to_sum_terms = ceil_div(self.code.t.bit_length(), 2)
        levels_to_find_zero = 2
        levels = levels_to_sum_terms + levels_to_find_zero
        if self.lanes > 1:
            levels_to_scale_terms = 2
            levels_to_count_roots = (self.lanes - 1).bit_length()
            levels += levels_to_scale_terms + levels_to_count_roots
        if not self.is_binary:
            levels += 5 * self._products_in_a_division + 1
        return ceil_div(levels, LEVELS_A_STAGE) - 1

    @property
    def _products_in_a_division(self) -> int:
        """How many follow each other in `Arithmetic.quotient`."""
        if self.m % 2 == 0:
            return 2
        return (self.m - 1).bit_length() + (self.m - 1).bit_count() - 1

    @property
    def period(self) -> int:
        """Clocks from one word to the next, if nothing stalls."""
        if self.code.t == 0:
            return self.beats
        return max(self.beats + 1, self.solving_clocks + 2)

    @property
    def latency(self) -> int:
        """Clocks from a word's last beat in to its first beat out, if that is not also its last."""
        return self.solving_clocks + self.search_stages + OTHER_CLOCKS

    @property
    def stated_latency(self) -> int:
        """As `latency`, for any word. A message of one beat waits for the search of all others."""
        return self.latency + self.beats - 1 if self.message_beats == 1 else self.latency

    @property
    def buffered_beats(self) -> int:
        """The most message beats that have entered and not left, if nothing stalls."""
        # A short word enters early, and then waits until the solver has done the one before.
        clocks_inside = max(self.period - 1, self.beats) + self.latency
        words, clocks = divmod(clocks_inside, self.period)
        beats = words * self.message_beats + min(clocks, self.message_beats)
        return max(beats, self.message_beats)
