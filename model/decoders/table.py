"""Decoding by looking the syndrome up.

The hardware's table comes from `Code.syndrome_table`. This one is built apart from it, from the
rows of H, so that a row that is wrong or missing there shows as a difference.

An error is an int with a 1 for each wrong bit. The patterns are the errors that a code corrects
beyond those of up to t bits. `wiring.syndrome_masks` are the rows of H, lowest syndrome bit first.
"""

from functools import cached_property

from blockcoder.model.algebra.gf2 import combine, to_bits
from blockcoder.model.analysis.bounds import sphere_volume
from blockcoder.model.decoders.decoder import GoldenDecoder
from blockcoder.model.wiring import Wiring
from blockcoder.support.errors import Refusal
from blockcoder.support.wording import plural


class TableDecoder(GoldenDecoder):
    """Holds every correctable error of a binary code under its syndrome.

    >>> from blockcoder import choose
    >>> bin(TableDecoder(choose(n=7, k=4)).decode(0b1110_100).error)
    '0b100'
    """

    @cached_property
    def _table(self) -> dict[int, int]:
        return table_of_errors(self.wiring, self.code.t) | table_of_patterns(self.wiring)

    def find_error(self, word: int, syndrome: int) -> int | None:
        return self._table.get(syndrome)


def single_error_syndromes(wiring: Wiring) -> list[int]:
    """For each bit of a word, lowest first, the syndrome of an error in it: its column of H."""
    rows = [to_bits(mask, wiring.form.n) for mask in reversed(wiring.syndrome_masks)]
    columns = [int("".join(digits), 2) for digits in zip(*rows, strict=True)]
    return columns[::-1]


def table_of_errors(wiring: Wiring, most_bits: int) -> dict[int, int]:
    """Every error of up to `most_bits` bits under its syndrome, lightest first, zero included."""
    table = {0: 0}
    if most_bits == 0:
        return table
    n = wiring.form.n
    columns = single_error_syndromes(wiring)
    for weight in range(most_bits):
        # Each error of the next weight is one of this weight, and one more bit above all of its.
        for syndrome, error in list(table.items()):
            if error.bit_count() == weight:
                for bit in range(error.bit_length(), n):
                    table[syndrome ^ columns[bit]] = error | (1 << bit)
    # The formula counts them without listing them. Two that share a syndrome leave the table short.
    if len(table) != sphere_volume(n, most_bits):
        raise Refusal(
            f"The errors of up to {plural(most_bits, 'bit')} do not each have a syndrome of their "
            "own, so this code cannot correct them. Correct fewer errors."
        )
    return table


def table_of_patterns(wiring: Wiring) -> dict[int, int]:
    """The code's listed patterns, under their syndromes."""
    if not wiring.patterns:
        return {}
    columns = single_error_syndromes(wiring)
    return {combine(pattern, columns): pattern for pattern in wiring.patterns}
