"""The forms in which a code is held: its matrices, or the polynomial that generates it.

Words here are in the order of their text: the first column is the top bit.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from blockcoder.model.algebra import duality
from blockcoder.model.algebra.gf2 import (
    Matrix,
    Span,
    combine,
    low_bits,
    parity,
    row_masks,
    unit_vector,
)
from blockcoder.model.algebra.polynomial import degree, remainder
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.analysis.distance import Distance, cyclic_distance, minimum_distance
from blockcoder.model.analysis.structure import cyclic_zeros, find_zeros
from blockcoder.model.limits import check_size, fits_matrices
from blockcoder.support.errors import Refusal

# A polynomial code of up to this many bits is shown with its matrices too.
LONGEST_TABULATED = 1024


def shifted_rows(feedback: Sequence[int], r: int, count: int) -> list[int]:
    """The check bits of each of a cyclic code's last `count` message bits, the very last first.

    `feedback` holds those of the last symbol. Each other is a later one, shifted and reduced.
    """
    symbol_bits = len(feedback)
    rows = list(feedback)
    while len(rows) < count:
        # The same bit of the next symbol, moved up by one symbol. What overflows is fed back.
        shifted = rows[-symbol_bits] << symbol_bits
        rows.append(low_bits(shifted, r) ^ combine(shifted >> r, feedback))
    return rows[:count]


def _generator(parity_rows: Sequence[int], r: int) -> Matrix:
    """G = [I | P], from the r-bit rows of P."""
    n = len(parity_rows) + r
    return Matrix(tuple(unit_vector(i, n) | row for i, row in enumerate(parity_rows)), n)


def _parity_check(parity_rows: Sequence[int], r: int) -> Matrix:
    """H = [Pᵀ | I], from the r-bit rows of P."""
    columns = Matrix(tuple(parity_rows), r).transpose().rows
    rows = tuple((column << r) | unit_vector(j, r) for j, column in enumerate(columns))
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

    @classmethod
    def from_generator(cls, generator: Matrix) -> Matrices:
        """G exactly as it is given, with an H and an information set that follow from it."""
        check_size(generator.width, len(generator))
        redundant = duality.other_positions(generator.independent_rows(), len(generator))
        if redundant:
            raise Refusal(
                f"Row {redundant[0] + 1} of G is zero or a sum of earlier rows, so two messages "
                "would share a codeword. Remove it, or pass the matrix as H if it holds checks."
            )
        positions = duality.information_set(generator)
        return cls(generator, duality.dual(generator, positions), positions)

    @classmethod
    def from_parity_check(cls, given: Matrix) -> Matrices:
        """The independent rows of H, with a G and an information set that follow from them."""
        n = given.width
        check_size(n, max(n - len(given), 1))
        parity_check = Matrix(tuple(given.rows[i] for i in given.independent_rows()), n)
        rank = len(parity_check)
        if rank in (0, n):
            missing = "check" if rank == 0 else "message"
            raise Refusal(f"H has rank {rank} and {n} columns: no {missing} bit.")
        checks = duality.check_positions(parity_check)
        generator = duality.dual(parity_check, checks)
        return cls(generator, parity_check, duality.other_positions(checks, n))

    @classmethod
    def from_parts(
        cls, generator: Matrix, parity_check: Matrix, positions: Iterable[int], owner: str
    ) -> Matrices:
        """All three as given, if they belong together. A refusal calls them `owner`'s."""
        n, k = generator.width, len(generator)
        check_size(n, k)
        has_the_shape = len(parity_check) == n - k and parity_check.width == n
        if (
            not has_the_shape
            or len(Span(parity_check.rows)) != n - k
            or any(parity(row & check) for check in parity_check.rows for row in generator.rows)
        ):
            raise Refusal(
                f"{owner}'s H is not a parity-check matrix of its G: that has {n - k} independent "
                f"rows of {n} bits, and gives each row of G the syndrome zero."
            )
        chosen = tuple(sorted(positions))
        columns = generator.transpose().rows
        are_k_columns = len(chosen) == k and chosen[0] >= 0 and chosen[-1] < n
        if not are_k_columns or len(Span(columns[j] for j in chosen)) != k:
            raise Refusal(f"{owner}'s information_set is not k independent columns of G.")
        return cls(generator, parity_check, chosen)

    @cached_property
    def n(self) -> int:
        return self.G.width

    @cached_property
    def k(self) -> int:
        return len(self.G)

    @cached_property
    def is_systematic(self) -> bool:
        """Whether G is [I | P]."""
        r = self.n - self.k
        return all((row >> r) == unit_vector(i, self.k) for i, row in enumerate(self.G.rows))

    @property
    def parity_rows(self) -> list[int]:
        """The rows of P, if G is [I | P]."""
        return [low_bits(row, self.n - self.k) for row in self.G.rows]

    @cached_property
    def distance(self) -> Distance:
        return minimum_distance(self.G, self.H)

    @cached_property
    def zeros(self) -> Zeros | None:
        return find_zeros(self.G)

    @cached_property
    def feedback(self) -> tuple[int, ...] | None:
        """The check bits of the last message bit, if the code is systematic and cyclic."""
        if not self.is_systematic:
            return None
        last_first = self.parity_rows[::-1]
        feedback = (last_first[0],)
        has_term_1 = feedback[0] % 2 == 1
        if has_term_1 and last_first == shifted_rows(feedback, self.n - self.k, self.k):
            return feedback
        return None


class Polynomial(ABC):
    """A systematic, perhaps shortened, cyclic code. Its matrices are made only when asked for."""

    n: int
    symbol_bits: int
    is_systematic = True

    @property
    @abstractmethod
    def k(self) -> int: ...

    @abstractmethod
    def checks(self, message: int) -> int:
        """The check bits that follow this message."""

    @abstractmethod
    def syndrome(self, word: int) -> int:
        """word · Hᵀ, without the matrix."""

    @cached_property
    def feedback(self) -> tuple[int, ...]:
        """The check bits of each bit of the last message symbol, lowest first."""
        return tuple(self.checks(1 << bit) for bit in range(self.symbol_bits))

    @property
    def parity_rows(self) -> list[int]:
        """The rows of the P in G = [I | P]."""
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
        shifted_message = self.zeros.elements(message << (self.n - self.k))
        _, rest = self.zeros.field.divide(shifted_message, self.poly)
        return self.zeros.word(rest)

    def syndrome(self, word: int) -> int:
        syndrome = 0
        for value in self.zeros.sums(word):
            syndrome = (syndrome << self.symbol_bits) | value
        return syndrome

    @cached_property
    def H(self) -> Matrix:
        zeros = self.zeros
        rows: list[int] = []
        for exponent in zeros.exponents:
            # What each bit of the word, lowest first, adds to the word's value at this root.
            terms: list[int] = []
            for place in range(zeros.length):
                factor = zeros.power(exponent * place)
                terms += [zeros.field.mul(factor, element) for element in zeros.basis]
            rows += reversed(row_masks(terms, self.symbol_bits))
        return Matrix(tuple(rows), self.n)


Form = Matrices | BinaryCyclic | ReedSolomon


def has_tables(form: Form) -> bool:
    """Whether its matrices and equations are shown, and not only its polynomial."""
    return isinstance(form, Matrices) or form.n <= LONGEST_TABULATED
