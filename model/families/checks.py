"""The check bits P of a systematic G = [I | P], and the ways to make one code from another."""

from __future__ import annotations

from typing import NamedTuple

from blockcoder.model.algebra.gf2 import Matrix, combine, parity
from blockcoder.model.code import Code


class Checks(NamedTuple):
    """For each message bit, leftmost first, the r check bits that it feeds."""

    rows: tuple[int, ...]
    r: int

    @classmethod
    def none(cls, k: int) -> Checks:
        return cls((0,) * k, 0)

    def shortened(self, k: int) -> Checks:
        """With the leading message bits fixed at 0 and left out. d does not fall."""
        return Checks(self.rows[len(self.rows) - k :], self.r)

    def subcode(self, k: int) -> Checks:
        """With the message bits past the first k turned into spare check bits. d does not fall."""
        spare = Checks.none(k).padded(len(self.rows) - k)
        fed = self.rows[k:][::-1]
        pairs = zip(spare.rows, self.rows, strict=False)
        rows = tuple(feed << self.r | row ^ combine(feed, fed) for feed, row in pairs)
        return Checks(rows, spare.r + self.r)

    def joined(self, other: Checks) -> Checks:
        """Followed by the whole codeword of another code. The distances add up."""
        k = len(self.rows)
        pairs = enumerate(zip(self.rows, other.rows, strict=True))
        rows = tuple((a << k | 1 << k - 1 - i) << other.r | b for i, (a, b) in pairs)
        return Checks(rows, self.r + k + other.r)

    def punctured(self, r: int) -> Checks:
        """With the last check bits left out. Each lowers d by 1 at most."""
        return Checks(tuple(row >> self.r - r for row in self.rows), r)

    def extended(self) -> Checks:
        """With a last bit that makes each codeword's weight even. An odd d rises by 1."""
        return Checks(tuple(row << 1 | parity(row) ^ 1 for row in self.rows), self.r + 1)

    def padded(self, r: int) -> Checks:
        """With spare check bits that sum interleaved message bits, so that none is constant."""
        k, spare = len(self.rows), r - self.r
        if not spare:
            return self
        period = min(k, spare)
        feeds = [sum(1 << spare - 1 - j for j in range(i, spare, period)) for i in range(period)]
        rows = (row << spare | feeds[i % period] for i, row in enumerate(self.rows))
        return Checks(tuple(rows), r)

    def without_constants(self) -> Checks:
        """With the check bits that no message bit feeds replaced by spare ones."""
        columns = tuple(filter(None, Matrix(self.rows, self.r).transpose().rows))
        return Checks(Matrix(columns, len(self.rows)).transpose().rows, len(columns)).padded(self.r)

    def code(self, label: str) -> Code:
        return Code.from_parity_rows(self.rows, self.r, label=label)


def qualified(name: str, *, shortened: bool = False, extended: bool = False) -> str:
    return "shortened " * shortened + "extended " * extended + name
