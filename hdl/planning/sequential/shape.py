"""The sizes and the timing of a sequential decoder."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from blockcoder.hdl.planning.sequential.extras import extra_checks
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.code import Code

# Any word that lasts this many clocks for each corrected error is decoded at line rate.
CLOCKS_AN_ERROR = 10
LEVELS_A_STAGE = 3


def obstacle(code: Code, t: int) -> str | None:
    """Why no sequential decoder corrects t errors of this code, if none does."""
    if not code.is_systematic or code.patterns:
        return "it takes only codes that start with their message, and no further patterns"
    if not t:
        return None if code.form.feedback else "it detects errors only in a cyclic code"
    zeros = code.form.zeros
    if zeros is None or zeros.start or extra_checks(code.form) is None:
        return "it corrects only BCH and Reed-Solomon codes"
    if zeros.count < 2 * t:
        return f"the roots of this code let it correct only {zeros.count // 2}"
    return None


def largest_sequential_t(code: Code) -> int | None:
    zeros = code.form.zeros if code.is_systematic else None
    reach = min(code.max_t, zeros.count // 2 if zeros else 0)
    return next((t for t in (reach, 0) if not obstacle(code, t)), None)


class Folding(NamedTuple):
    """The key equation's words lie in `rows` of `lanes`. A row takes `digits` clocks."""

    lanes: int
    rows: int
    digits: int

    @property
    def delay(self) -> int:
        """Rows that pass before the first result returns."""
        return 3 if self.digits == 1 else 2

    @property
    def clocks_a_round(self) -> int:
        return (self.rows + self.delay) * self.digits


@dataclass(frozen=True)
class Shape:
    """A beat of `width` bits holds `lanes` symbols. The symbol in place j of a word, counted from
    its start, has the locator b^(centre − j). So the search starts with no scaling, and the lanes
    around the centre need only small powers.
    """

    code: Code
    width: int

    @cached_property
    def zeros(self) -> Zeros:
        assert self.code.form.zeros
        return self.code.form.zeros

    @property
    def m(self) -> int:
        return self.zeros.field.m

    @property
    def is_binary(self) -> bool:
        return self.code.symbol_bits == 1

    @property
    def lanes(self) -> int:
        return self.width // self.code.symbol_bits

    @property
    def centre(self) -> int:
        return (self.lanes - 1) // 2

    @property
    def beats(self) -> int:
        return -(-self.code.n // self.width)

    @property
    def message_beats(self) -> int:
        return -(-self.code.k // self.width)

    @property
    def exponents(self) -> range:
        """Of the power sums that are accumulated. A binary word's even ones are squares."""
        return self.zeros.exponents[:: 2 if self.is_binary else 1]

    @property
    def rounds(self) -> int:
        """Of the key equation. It uses every root, so that a lower t still flags all the rest."""
        return len(self.exponents)

    @property
    def words(self) -> int:
        return self.rounds + 1 + (self.rounds if self.is_binary else self.code.t)

    @property
    def count_width(self) -> int:
        return max(self.code.t.bit_length(), 1)

    @cached_property
    def extras(self) -> tuple[int, ...]:
        return extra_checks(self.code.form) or ()

    @cached_property
    def folding(self) -> Folding:
        """The smallest that keeps up with the line, or else the fastest."""
        allowed, m = max(self.beats, CLOCKS_AN_ERROR * self.code.t) - 1, self.m
        digit_counts = {-(-m // size) for size in range(1, m + 1)}
        foldings = [
            Folding(lanes, -(-self.words // lanes), digits)
            for digits in sorted(digit_counts)
            for lanes in range(1, self.words + 1)
        ]

        def rank(folding: Folding) -> tuple[int, int]:
            late = max(self.rounds * folding.clocks_a_round - allowed, 0)
            return late, folding.lanes * (4 * -(-m // folding.digits) + 5)

        return min(foldings, key=rank)

    @property
    def solving_clocks(self) -> int:
        return self.rounds * self.folding.clocks_a_round

    @property
    def search_stages(self) -> int:
        """From an estimate of the levels of 4-input LUTs, so that no target changes the latency."""
        levels = (self.code.t.bit_length() + 1) // 2 + 2
        levels += 2 * (self.lanes > 1) + (self.lanes - 1).bit_length()
        if not self.is_binary:
            products = (
                2 if self.m % 2 == 0 else (self.m - 1).bit_length() + (self.m - 1).bit_count() - 1
            )
            levels += 5 * products + 1
        return -(-levels // LEVELS_A_STAGE) - 1

    @property
    def period(self) -> int:
        """Clocks from one word to the next, if nothing stalls."""
        return max(self.beats + 1, self.solving_clocks + 2) if self.code.t else self.beats

    @property
    def latency(self) -> int:
        """Clocks from a word's last beat in to its first beat out, if that is not also its last."""
        return self.solving_clocks + self.search_stages + 7

    @property
    def buffered_beats(self) -> int:
        """The most message beats that have entered and wait, if nothing stalls."""
        # A short word enters early, and waits for the key equation of the one before.
        whole, rest = divmod(max(self.period - 1, self.beats) + self.latency, self.period)
        return max(whole * self.message_beats + min(rest, self.message_beats), self.message_beats)
