"""Decoding a code that is held as matrices and has symbols of several bits.

For each choice of t symbols, Gaussian elimination looks for an error within them that has the
syndrome. The hardware has fixed equations or a table instead, and nothing here is shared with it.
"""

from functools import cached_property
from itertools import combinations

from blockcoder.model.decoders.decoder import GoldenDecoder
from blockcoder.model.decoders.table import single_error_syndromes

# A syndrome, and an error that has it.
Row = tuple[int, int]


def _eliminated(syndrome: int, error: int, rows: list[Row]) -> Row:
    """Adds each row whose syndrome's lowest 1 is set in this syndrome, which clears that bit."""
    for row_syndrome, row_error in rows:
        if syndrome & row_syndrome & -row_syndrome:
            syndrome ^= row_syndrome
            error ^= row_error
    return syndrome, error


class EliminationDecoder(GoldenDecoder):
    """Solves error · Hᵀ = syndrome on the columns of each set of t symbols in turn.

    >>> from blockcoder import Code
    >>> code = Code.from_generator(["101010", "010101"]).with_symbol_bits(2)
    >>> bin(EliminationDecoder(code).decode(0b10_01_10).error)
    '0b1100'
    """

    @cached_property
    def _systems(self) -> list[list[Row]]:
        """For each set of t symbols: the errors of its single bits, in echelon form."""
        columns = single_error_syndromes(self.wiring)
        size = self.wiring.form.symbol_bits
        systems = []
        for lowest_bits in combinations(range(0, len(columns), size), self.code.t):
            rows: list[Row] = []
            for lowest in lowest_bits:
                for bit in range(lowest, lowest + size):
                    rows.append(_eliminated(columns[bit], 1 << bit, rows))
            systems.append(rows)
        return systems

    def find_error(self, word: int, syndrome: int) -> int | None:
        for rows in self._systems:
            rest, error = _eliminated(syndrome, 0, rows)
            if rest == 0:
                return error
        return None
