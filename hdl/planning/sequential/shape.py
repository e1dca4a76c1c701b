"""The sizes and the timing of a sequential decoder."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from blockcoder.hdl.planning.division import division_of
from blockcoder.hdl.planning.sequential.extras import extra_checks
from blockcoder.hdl.planning.sequential.speed import (
    HANDOVER_CLOCKS,
    MOST_SOLVERS,
    Folding,
    Speed,
    foldings,
    full_search_stages,
    solver_size,
)
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.code import Code
from blockcoder.support.errors import Refusal
from blockcoder.support.numbers import ceil_div
from blockcoder.support.spelling import setting
from blockcoder.support.wording import plural

# The registers on a word's way that are not in the solver's rounds or the search's pipeline: the
# beat, the syndromes, the solver's start, the terms, two in the corrector, and the output.
OTHER_CLOCKS = 7


def obstacle(code: Code, t: int) -> str | None:
    """Why no sequential decoder corrects t errors of this code, or None if one does."""
    if not code.is_systematic or code.patterns:
        return "it takes only codes that start with their message, and no further patterns"
    if t == 0:
        return None if division_of(code) else "it detects errors only in a cyclic code or a CRC"
    if code.depth > 1:
        return "it does not correct an interleaved code"
    zeros = code.form.zeros
    if zeros is None or zeros.start or extra_checks(code.form) is None:
        return "it corrects only BCH and Reed-Solomon codes"
    if zeros.count < 2 * t:
        return f"the roots of this code let it correct only {zeros.count // 2}"
    return None


@dataclass(frozen=True)
class Shape:
    """What follows from a code and from `width`, the bits in a beat.

    A beat holds `lanes` symbols; a symbol of a binary code is a bit. With b as in `Zeros`, the
    symbol in place j of a word, counted from its start, has the location b^(centre − j). So the
    search can start with the locator as it is, and the lanes need only small powers of b.
    """

    code: Code
    width: int
    most_latency: int | None = None
    # Stands in for the choice of `speed`, in a copy that tries out one way to build the decoder.
    trial: Speed | None = field(default=None, kw_only=True)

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
    def locator_cells(self) -> list[int]:
        """The cells of delta that end as the locator's coefficients, lowest first."""
        t = self.code.t
        if not self.is_binary:
            return list(range(t, 2 * t + 1))
        first_odd = self.rounds + 1
        return [power // 2 if power % 2 == 0 else first_odd + power // 2 for power in range(t + 1)]

    @property
    def evaluator_cells(self) -> list[int]:
        """The cells of delta that end as the evaluator's coefficients, lowest first."""
        return [] if self.is_binary else list(range(self.code.t))

    @property
    def count_width(self) -> int:
        """The bits of a number of errors."""
        return max(self.code.t.bit_length(), 1)

    @cached_property
    def extra_checks(self) -> tuple[int, ...]:
        return extra_checks(self.code.form) or ()

    @cached_property
    def speed(self) -> Speed:
        """The smallest way to build it that meets `most_latency`, at the best rate in reach.

        The search's pipeline is shortened only if no solver is quick enough.
        """
        if self.trial:
            return self.trial
        self.check_latency()
        return next(
            shape.speed
            for stages in reversed(range(self._full_search_stages + 1))
            for shape in self._trials(stages)
            if self.most_latency is None or shape.stated_latency <= self.most_latency
        )

    def check_latency(self) -> None:
        """Refuses a `most_latency` that no way to build the decoder meets."""
        if self.most_latency is None:
            return
        least = min(shape.stated_latency for shape in self._trials(0))
        if self.most_latency < least:
            raise Refusal(
                f"{setting(latency=self.most_latency)} is out of reach: the least latency of this "
                f"decoder, at {plural(self.width, 'bit')} a clock, is {least} clocks."
            )

    def _trials(self, search_stages: int) -> list[Self]:
        """The ways to build it that have the best rate, smallest first."""
        speeds = [
            Speed(folding, solvers, search_stages)
            for folding in foldings(self.cells, max(self.locator_cells) + 1, self.m)
            for solvers in range(1, MOST_SOLVERS + 1)
        ]

        def size_and_clocks(speed: Speed) -> tuple[float, int]:
            size = speed.solvers * solver_size(speed.folding, self.cells, self.m)
            return size, speed.folding.clocks_a_round

        shapes = [replace(self, trial=speed) for speed in sorted(speeds, key=size_and_clocks)]
        best_period = min(shape.period for shape in shapes)
        return [shape for shape in shapes if shape.period == best_period]

    @property
    def _full_search_stages(self) -> int:
        return full_search_stages(self.code.t, self.m, self.lanes, is_binary=self.is_binary)

    @property
    def folding(self) -> Folding:
        return self.speed.folding

    @property
    def solvers(self) -> int:
        return self.speed.solvers

    @property
    def search_stages(self) -> int:
        return self.speed.search_stages

    @property
    def digit_bits(self) -> int:
        """The bits of a factor that a multiplier of the solver takes on one clock."""
        return ceil_div(self.m, self.folding.digits)

    @property
    def solving_clocks(self) -> int:
        """The clocks between that on which a word is taken and that on which it is solved."""
        return self.rounds * self.folding.clocks_a_round

    @property
    def solver_latency(self) -> int:
        """Clocks from when the solvers take a word until they offer its solution."""
        return self.solving_clocks + 1

    @property
    def solver_interval(self) -> int:
        """The fewest clocks from one word that the solvers take to the next."""
        return ceil_div(self.solving_clocks + HANDOVER_CLOCKS, self.solvers)

    @property
    def period(self) -> int:
        """Clocks from one word to the next, if nothing stalls."""
        if self.code.t == 0:
            return self.beats
        return max(self.beats + 1, self.solver_interval)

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
