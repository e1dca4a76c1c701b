"""Bounded-distance decoding by look-up and search, with no algebraic shortcut."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from functools import cached_property
from itertools import combinations, product
from operator import lshift
from typing import NamedTuple

from blockcoder.model.algebra.gf2 import combine
from blockcoder.model.analysis.bounds import sphere_volume
from blockcoder.model.wiring import Wiring
from blockcoder.support.errors import Refusal

QUICK_TABLE = 70_000
LARGEST_TABLE = 1_200_000
LONGEST_SEARCH = 1_200_000


class Outcome(StrEnum):
    CLEAN = "clean"
    CORRECTED = "corrected"
    UNCORRECTABLE = "uncorrectable"


class Decoded(NamedTuple):
    """What a decoder gives. For an uncorrectable word `error` is 0 and nothing is flipped."""

    message: int
    syndrome: int
    outcome: Outcome
    error: int
    codeword: int

    @property
    def corrected(self) -> bool:
        """Whether an error was found and undone."""
        return self.outcome is Outcome.CORRECTED

    @property
    def uncorrectable(self) -> bool:
        """Whether an error was found and left alone."""
        return self.outcome is Outcome.UNCORRECTABLE


def errors_up_to(columns: Sequence[int], weight: int) -> Iterator[tuple[int, int]]:
    """(syndrome, error) for every error of at most this weight, lightest first, zero included."""
    yield 0, 0
    for count in range(weight):
        for bits in combinations(range(len(columns)), count):
            error = sum(1 << bit for bit in bits)
            syndrome = combine(error, columns)
            for last in range(bits[-1] + 1 if bits else 0, len(columns)):
                yield syndrome ^ columns[last], error | 1 << last


def errors_of_weight(places: Sequence[int], weight: int, symbol_bits: int = 1) -> Iterator[int]:
    """Every error in just `weight` of the symbols whose lowest bits are at these places."""
    for chosen in combinations(places, weight):
        for values in product(range(1, 1 << symbol_bits), repeat=weight):
            yield sum(map(lshift, values, chosen))


class ErrorFinder:
    """Looks up part of an error and searches for the rest; or tries each codeword, if fewer."""

    def __init__(self, wiring: Wiring, t: int) -> None:
        self._wiring, self._t = wiring, t
        self._columns = wiring.error_syndromes
        self._listed = {combine(error, self._columns): error for error in wiring.patterns}
        n = wiring.form.n
        weights = range(min(t, 16) + 1)
        quick = max(w for w in weights if sphere_volume(n, w) <= QUICK_TABLE)
        possible = max(w for w in weights if sphere_volume(n, w) <= LARGEST_TABLE)
        self._looked_up = max(quick, min(possible, (t + 1) // 2))
        self._search_steps = sphere_volume(n, t - self._looked_up)

    @cached_property
    def _table(self) -> dict[int, int]:
        return dict(errors_up_to(self._columns, self._looked_up))

    def find(self, syndrome: int, word: int) -> int | None:
        """The correctable error in `word` (offset removed), which has this syndrome."""
        if syndrome in self._listed:
            return self._listed[syndrome]
        n, k, t = self._wiring.form.n, self._wiring.form.k, self._t
        if min(self._search_steps, 1 << k) > LONGEST_SEARCH:
            raise Refusal(
                f"Searching {n} bits for {t} errors is past the model's limit. "
                "Correct fewer errors, with --t or Code.with_t()."
            )
        if 1 << k < self._search_steps:
            return self._nearest_codeword(word)
        for part_syndrome, part in errors_up_to(self._columns, t - self._looked_up):
            rest = self._table.get(syndrome ^ part_syndrome)
            if rest is not None:
                return part ^ rest
        return None

    def _nearest_codeword(self, word: int) -> int | None:
        rows, t = self._wiring.generator_rows, self._t
        for step in range(1, 1 << len(rows)):
            if word.bit_count() <= t:
                break
            word ^= rows[(step & -step).bit_length() - 1]
        return word if word.bit_count() <= t else None
