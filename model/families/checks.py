"""The check bits P of a systematic G = [I | P], and the ways to make one code from another.

A row of P is an int of r bits, with the first check bit on top. A spare check bit is one that only
fills the code up to a wanted length: no gain in distance is promised for it.
"""

from __future__ import annotations

from typing import NamedTuple

from blockcoder.model.algebra.gf2 import Matrix, combine, parity, unit_vector
from blockcoder.model.code import Code


class Checks(NamedTuple):
    """For each message bit, leftmost first, the r check bits that it feeds."""

    rows: tuple[int, ...]
    r: int

    @classmethod
    def none(cls, k: int) -> Checks:
        """k message bits with no check bit."""
        return cls((0,) * k, 0)

    def shortened(self, k: int) -> Checks:
        """The code with its leading message bits fixed at 0 and left out. d does not fall."""
        return Checks(self.rows[len(self.rows) - k :], self.r)

    def subcode(self, k: int) -> Checks:
        """The code whose message bits past the first k become spare checks. d does not fall."""
        spare = Checks.none(k).padded(len(self.rows) - k)
        # What each spare bit, lowest first, adds to the old check bits.
        rows_of_spare_bits = self.rows[k:][::-1]
        rows = []
        for spare_bits, own_checks in zip(spare.rows, self.rows[:k], strict=True):
            old_checks = own_checks ^ combine(spare_bits, rows_of_spare_bits)
            rows.append((spare_bits << self.r) | old_checks)
        return Checks(tuple(rows), spare.r + self.r)

    def joined(self, other: Checks) -> Checks:
        """The code whose word is followed by another code's whole word. The distances add up."""
        k = len(self.rows)
        rows = []
        for i, (own_checks, other_checks) in enumerate(zip(self.rows, other.rows, strict=True)):
            other_codeword = (unit_vector(i, k) << other.r) | other_checks
            rows.append((own_checks << (k + other.r)) | other_codeword)
        return Checks(tuple(rows), self.r + k + other.r)

    def punctured(self, r: int) -> Checks:
        """The code with only its first r check bits. Each one left out lowers d by 1 at most."""
        return Checks(tuple(row >> (self.r - r) for row in self.rows), r)

    def extended(self) -> Checks:
        """The code with a last bit that makes each codeword's weight even. An odd d rises by 1."""
        rows = []
        for row in self.rows:
            # The message bit itself is a one in its codeword too.
            overall_parity = parity(row) ^ 1
            rows.append((row << 1) | overall_parity)
        return Checks(tuple(rows), self.r + 1)

    def padded(self, r: int) -> Checks:
        """The code with spare check bits added, up to r in all.

        The spare bits sum the message bits in turn, so that none of them is constant.
        """
        spare = r - self.r
        if spare == 0:
            return self
        period = min(len(self.rows), spare)
        # Message bit i feeds spare bit j if i and j are equal modulo the period.
        spare_bits = [0] * period
        for j in range(spare):
            spare_bits[j % period] |= unit_vector(j, spare)
        rows = tuple((row << spare) | spare_bits[i % period] for i, row in enumerate(self.rows))
        return Checks(rows, r)

    def without_constants(self) -> Checks:
        """The code with the check bits that no message bit feeds replaced by spare ones."""
        columns = Matrix(self.rows, self.r).transpose().rows
        fed_columns = tuple(column for column in columns if column != 0)
        rows = Matrix(fed_columns, len(self.rows)).transpose().rows
        return Checks(rows, len(fed_columns)).padded(self.r)

    def code(self, label: str) -> Code:
        """The systematic code with these check bits."""
        return Code.from_parity_rows(self.rows, self.r, label=label)


def qualified(name: str, *, shortened: bool = False, extended: bool = False) -> str:
    """A family's name, with the words for what was done to the code.

    >>> qualified("Golay", shortened=True, extended=True)
    'shortened extended Golay'
    """
    if extended:
        name = f"extended {name}"
    if shortened:
        name = f"shortened {name}"
    return name
