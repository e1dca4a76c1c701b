"""Decoding by search, where a table of all the correctable errors would be too large.

An error is an int with a 1 for each wrong bit, and each table holds errors by their syndromes. The
patterns are the errors that a code corrects beyond those of up to t bits.
"""

from functools import cached_property
from itertools import islice

from blockcoder.model.analysis.bounds import sphere_volume
from blockcoder.model.decoders.decoder import Decodable, GoldenDecoder
from blockcoder.model.decoders.table import table_of_errors, table_of_patterns


class SearchDecoder(GoldenDecoder):
    """Splits an error in two: it tries every first part, and looks the second one up.

    The table holds the errors of up to `tabled_bits` bits, which must be at least half of t.

    >>> from blockcoder import choose
    >>> bin(SearchDecoder(choose(n=23, k=12), tabled_bits=2).decode(0b10101).error)
    '0b10101'
    """

    def __init__(self, code: Decodable, tabled_bits: int) -> None:
        super().__init__(code)
        self._tabled_bits = tabled_bits
        # How many errors there are of up to t − tabled_bits bits.
        self._first_parts = sphere_volume(self.wiring.form.n, code.t - tabled_bits)

    @cached_property
    def _table(self) -> dict[int, int]:
        return table_of_errors(self.wiring, self._tabled_bits)

    @cached_property
    def _patterns(self) -> dict[int, int]:
        return table_of_patterns(self.wiring)

    def find_error(self, word: int, syndrome: int) -> int | None:
        if syndrome in self._patterns:
            return self._patterns[syndrome]
        table = self._table
        # The table is in order of weight, so the first parts stand at its head.
        for first_syndrome, first_part in islice(table.items(), self._first_parts):
            second_part = table.get(syndrome ^ first_syndrome)
            if second_part is not None:
                return first_part ^ second_part
        return None
