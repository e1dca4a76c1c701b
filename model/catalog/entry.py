"""The description of one named code."""

from collections.abc import Callable
from dataclasses import dataclass

from blockcoder.model.algebra import duality
from blockcoder.model.algebra.gf2 import Matrix, reverse
from blockcoder.model.code import Code
from blockcoder.model.families.cyclic import cyclic
from blockcoder.model.forms import Matrices


@dataclass(frozen=True)
class Entry:
    """A code in the form its source gives it: one of `poly`, `rows`, `masks` and `build`.

    `poly` is a generator polynomial, followed by an overall parity bit if `extended`. `rows` is G.
    `masks` is H, with the check bits last unless `check_columns` says where. Rows, masks and
    `offset` are values of the codeword vector, so they follow `bit_order`. `burst` is the length of
    the bursts that it is meant to correct.
    """

    n: int
    k: int
    summary: str
    source: str
    poly: int = 0
    extended: bool = False
    rows: tuple[int, ...] = ()
    masks: tuple[int, ...] = ()
    check_columns: tuple[int, ...] = ()
    offset: int = 0
    bit_order: str = "msb"
    build: Callable[[], Code] | None = None
    burst: int = 0

    def code(self) -> Code:
        """The code, labelled with the summary."""
        if self.build:
            return self.build().with_label(self.summary)
        code = self._without_offset().with_bit_order(self.bit_order).with_label(self.summary)
        if self.burst:
            code = code.with_bursts(self.burst)
        return code.with_offset(code.to_text(self.offset, self.n))

    def _without_offset(self) -> Code:
        if self.poly:
            return cyclic(self.poly, self.n, self.extended)
        if self.rows:
            return Code.from_generator(self._matrix(self.rows))
        parity_check = self._matrix(self.masks)
        checks = self.check_columns if self.check_columns else range(self.k, self.n)
        positions = duality.other_positions(checks, self.n)
        return Code.of(Matrices(duality.dual(parity_check, checks), parity_check, positions))

    def _matrix(self, vectors: tuple[int, ...]) -> Matrix:
        """The matrix whose rows are these values of the codeword vector."""
        if self.bit_order == "lsb":
            vectors = tuple(reverse(vector, self.n) for vector in vectors)
        return Matrix(vectors, self.n)
