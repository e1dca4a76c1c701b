"""The forms in which a code is held: its matrices, or the polynomial that generates it.

Words here are in the order of their text: the first column is the top bit.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from blockcoder.model.algebra.gf2 import Matrix, combine, row_masks
from blockcoder.model.algebra.polynomial import degree, remainder
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.analysis.distance import Distance, cyclic_distance, minimum_distance
from blockcoder.model.analysis.structure import cyclic_zeros, find_zeros
from blockcoder.model.limits import fits_matrices
from blockcoder.support.errors import Refusal


def shifted_rows(feedback: Sequence[int], r: int, count: int) -> list[int]:
    """The check bits of each of a cyclic code's last `count` message bits, the very last first.

    `feedback` holds those of the last symbol. Each other is a later one, shifted and reduced.
    """
    rows, size = list(feedback), len(feedback)
    while len(rows) < count:
        top, rest = divmod(rows[-size] << size, 1 << r)
        rows.append(rest ^ combine(top, feedback))
    return rows[:count]


def _generator(parity_rows: Sequence[int], r: int) -> Matrix:
    n = len(parity_rows) + r
    return Matrix(tuple(1 << n - 1 - i | row for i, row in enumerate(parity_rows)), n)


def _parity_check(parity_rows: Sequence[int], r: int) -> Matrix:
    columns = Matrix(tuple(parity_rows), r).transpose().rows
    rows = tuple(column << r | 1 << r - 1 - j for j, column in enumerate(columns))
    return Matrix(rows, len(parity_rows) + r)


@dataclass(frozen=True)
class Matrices:
    """Any code. The message is read from the columns in `information_set`."""

    G: Matrix
    H: Matrix
    information_set: tuple[int, ...]
    symbol_bits = 1

    @classmethod
    def systematic(cls, parity_rows: Sequence[int], r: int) -> Matrices:
        """G = [I | P] and H = [Pᵀ | I], from the r-bit rows of P."""
        positions = tuple(range(len(parity_rows)))
        return cls(_generator(parity_rows, r), _parity_check(parity_rows, r), positions)

    @property
    def n(self) -> int:
        return self.G.width

    @property
    def k(self) -> int:
        return len(self.G)

    @cached_property
    def is_systematic(self) -> bool:
        r = self.n - self.k
        return all(row >> r == 1 << self.k - 1 - i for i, row in enumerate(self.G.rows))

    @cached_property
    def distance(self) -> Distance:
        return minimum_distance(self.G, self.H)

    @cached_property
    def zeros(self) -> Zeros | None:
        return find_zeros(self.G)

    @cached_property
    def feedback(self) -> tuple[int, ...] | None:
        """As for a `Polynomial`, if the code is systematic and cyclic."""
        r = self.n - self.k
        rows = [row % (1 << r) for row in reversed(self.G.rows)]
        is_cyclic = self.is_systematic and rows[0] & 1 and rows == shifted_rows(rows[:1], r, self.k)
        return (rows[0],) if is_cyclic else None


class Polynomial(ABC):
    """A systematic, perhaps shortened, cyclic code. Its matrices are made only when asked for."""

    n: int
    symbol_bits: int
    is_systematic = True

    @property
    @abstractmethod
    def k(self) -> int: ...

    @abstractmethod
    def checks(self, message: int) -> int: ...

    @abstractmethod
    def syndrome(self, word: int) -> int: ...

    @cached_property
    def feedback(self) -> tuple[int, ...]:
        """The check bits of each bit of the last message symbol, lowest first."""
        return tuple(self.checks(1 << bit) for bit in range(self.symbol_bits))

    @property
    def parity_rows(self) -> list[int]:
        return shifted_rows(self.feedback, self.n - self.k, self.k)[::-1]

    @cached_property
    def information_set(self) -> tuple[int, ...]:
        return tuple(range(self.k))

    @cached_property
    def G(self) -> Matrix:
        if not fits_matrices(self.n, self.k):
            raise Refusal(
                f"A code of {self.n} bits, {self.n - self.k} of them checks, is held as its "
                "polynomial: its matrix G is past the size limit."
            )
        return _generator(self.parity_rows, self.n - self.k)


@dataclass(frozen=True)
class BinaryCyclic(Polynomial):
    """The multiples of `poly`. The syndrome is the remainder, as under H = [Pᵀ | I]."""

    poly: int
    n: int
    symbol_bits = 1

    @property
    def k(self) -> int:
        return self.n - degree(self.poly)

    def checks(self, message: int) -> int:
        return remainder(message << degree(self.poly), self.poly)

    def syndrome(self, word: int) -> int:
        return remainder(word, self.poly)

    @cached_property
    def H(self) -> Matrix:
        return _parity_check(self.parity_rows, degree(self.poly))

    @cached_property
    def distance(self) -> Distance:
        return cyclic_distance(self.poly, self.n)

    @cached_property
    def zeros(self) -> Zeros | None:
        return cyclic_zeros(self.poly, self.n)


@dataclass(frozen=True)
class ReedSolomon(Polynomial):
    """The syndrome is the word's value at each root, the first root's leftmost."""

    zeros: Zeros

    def __post_init__(self) -> None:
        object.__setattr__(self, "symbol_bits", self.zeros.symbol_bits)
        object.__setattr__(self, "n", self.zeros.length * self.symbol_bits)

    @property
    def k(self) -> int:
        return self.n - self.zeros.count * self.symbol_bits

    @property
    def distance(self) -> Distance:
        return Distance(self.zeros.count + 1, True)

    @cached_property
    def poly(self) -> list[int]:
        """The generator polynomial, lowest power first."""
        poly = [1]
        for exponent in self.zeros.exponents:
            poly = self.zeros.field.product(poly, [self.zeros.power(exponent), 1])
        return poly

    def checks(self, message: int) -> int:
        raised = self.zeros.elements(message << self.n - self.k)
        return self.zeros.word(self.zeros.field.divide(raised, self.poly)[1])

    def syndrome(self, word: int) -> int:
        sums = reversed(self.zeros.sums(word))
        return sum(value << place * self.symbol_bits for place, value in enumerate(sums))

    @cached_property
    def H(self) -> Matrix:
        zeros, rows = self.zeros, list[int]()
        for exponent in zeros.exponents:
            factors = (zeros.power(exponent * place) for place in range(zeros.length))
            images = [zeros.field.mul(factor, unit) for factor in factors for unit in zeros.basis]
            rows += row_masks(images, self.symbol_bits)[::-1]
        return Matrix(tuple(rows), self.n)


Form = Matrices | BinaryCyclic | ReedSolomon

LONGEST_TABULATED = 1024


def has_tables(form: Form) -> bool:
    """Whether its matrices and equations are shown, and not only its polynomial."""
    return isinstance(form, Matrices) or form.n <= LONGEST_TABULATED
