"""A CRC that is too long to be held as matrices."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from blockcoder.model.algebra.crc import Crc
from blockcoder.model.algebra.gf2 import Matrix, low_bits
from blockcoder.model.analysis.distance import Distance, cyclic_distance
from blockcoder.model.forms.matrices import Matrices, systematic_parity_check
from blockcoder.model.forms.polynomials import Polynomial
from blockcoder.model.limits import fits_matrices
from blockcoder.support.numbers import ceil_div


@dataclass(frozen=True)
class LongCrc(Polynomial):
    """A shortened cyclic code, with its bits moved as `crc` says. It only detects errors.

    `crc` has no start value and no final XOR. The syndrome is that of H = [Pᵀ | I].
    """

    crc: Crc
    n: int
    symbol_bits = 1
    zeros = None

    @property
    def k(self) -> int:
        return self.n - self.crc.r

    def checks(self, message: int) -> int:
        return self.crc.checks(message)

    def syndrome(self, word: int) -> int:
        return self.checks(word >> self.crc.r) ^ low_bits(word, self.crc.r)

    @cached_property
    def feedback(self) -> tuple[int, ...] | None:
        """None if any bit is moved, since a plain LFSR then gives other check bits."""
        if self.crc != Crc(self.crc.poly):
            return None
        return (self.checks(1),)

    @cached_property
    def parity_rows(self) -> list[int]:
        return self.crc.parity_rows(self.k)

    @cached_property
    def H(self) -> Matrix:
        return systematic_parity_check(self.parity_rows, self.crc.r)

    @cached_property
    def distance(self) -> Distance:
        if self.crc.reflect_in and self.k % 8:
            # A part of a reflected byte leaves a gap among the powers of x, so this is a subcode.
            whole_bytes = cyclic_distance(self.crc.poly, 8 * ceil_div(self.k, 8) + self.crc.r)
            return Distance(whole_bytes.at_least, False)
        return cyclic_distance(self.crc.poly, self.n)

    def shortened(self, bits: int) -> Matrices | LongCrc:
        return crc_form(self.crc, self.k - bits)


def crc_form(crc: Crc, k: int) -> Matrices | LongCrc:
    """The form of a CRC over k message bits: its matrices, wherever they fit."""
    if fits_matrices(k + crc.r, k):
        return Matrices.systematic(crc.parity_rows(k), crc.r)
    return LongCrc(crc.linear_part(), k + crc.r)
