"""The code object: one immutable value from which model, hardware, benches and docs all come."""

from __future__ import annotations

import hashlib
import operator
import reprlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any

from blockcoder.model.algebra import duality
from blockcoder.model.algebra.gf2 import Matrix, combine, ones, to_bits
from blockcoder.model.algebra.words import (
    bits_to_bytes,
    bits_to_symbols,
    bytes_to_bits,
    checked_width,
    symbols_to_bits,
)
from blockcoder.model.analysis.bounds import sphere_volume
from blockcoder.model.decoders.decoding import (
    Decoded,
    ErrorFinder,
    Outcome,
    errors_of_weight,
    errors_up_to,
)
from blockcoder.model.decoders.euclid import algebraic_error
from blockcoder.model.forms import Form, Matrices
from blockcoder.model.limits import check_size, fits_matrices
from blockcoder.model.wiring import Wiring
from blockcoder.support.arguments import checked, converted
from blockcoder.support.errors import Refusal

BIT_ORDERS = ("msb", "lsb")
LONGEST_BURST = 8
INVERT_CANDIDATES = 20_000
QUICK_SEARCH = 3


@dataclass(frozen=True, eq=False)
class Code:
    """A binary linear block code, with the errors it corrects and its layout on vectors.

    Build one with `from_generator`, `from_parity_check` or a family. Matrices, `offset` and
    positions read as in a textbook, first column leftmost. Words are ints that equal the
    values on the Verilog ports: the first column is the top bit, or bit 0 in `lsb` order.
    n, k and r count bits. d and t count symbols, which only in a Reed-Solomon code are wider.

    >>> code = Code.from_generator(["1000011", "0100101", "0010110", "0001111"])
    >>> code.n, code.k, code.d, code.t
    (7, 4, 3, 1)
    >>> bin(code.encode(0b1110)), bin(code.decode(0b1110_100).syndrome)
    ('0b1110000', '0b100')
    """

    form: Form
    offset: str
    t_limit: int | None = None
    patterns: tuple[tuple[int, ...], ...] = ()
    bit_order: str = "msb"
    label: str = ""

    @classmethod
    def of(cls, form: Form, label: str = "") -> Code:
        """The code in this form, with no offset."""
        return cls(form, "0" * form.n, label=label)

    @classmethod
    @checked
    def from_generator(cls, rows: Any, *, label: str = "") -> Code:
        """The code whose codewords are message · G, exactly as G is given."""
        generator = Matrix.of(rows)
        check_size(generator.width, len(generator))
        redundant = duality.other_positions(generator.independent_rows(), len(generator))
        if redundant:
            raise Refusal(
                f"Row {redundant[0] + 1} of G is zero or a sum of earlier rows, so two messages "
                "would share a codeword. Remove it, or pass the matrix as H if it holds checks."
            )
        positions = duality.information_set(generator)
        parity_check = duality.dual(generator, positions)
        return cls.of(Matrices(generator, parity_check, positions), label)

    @classmethod
    @checked
    def from_parity_check(cls, rows: Any, *, label: str = "") -> Code:
        """The code whose syndrome is word · Hᵀ. Rows that are sums of earlier ones are dropped."""
        given = Matrix.of(rows)
        n = given.width
        check_size(n, max(n - len(given), 1))
        parity_check = Matrix(tuple(given.rows[i] for i in given.independent_rows()), n)
        if not 0 < len(parity_check) < n:
            missing = "message" if parity_check else "check"
            raise Refusal(f"H has rank {len(parity_check)} and {n} columns: no {missing} bit.")
        checks = duality.check_positions(parity_check)
        generator = duality.dual(parity_check, checks)
        positions = duality.other_positions(checks, n)
        return cls.of(Matrices(generator, parity_check, positions), label)

    @classmethod
    def from_parity_rows(cls, parity_rows: Iterable[int], r: int, *, label: str = "") -> Code:
        """G = [I | P] and H = [Pᵀ | I], from the r-bit rows of P."""
        rows = tuple(parity_rows)
        check_size(len(rows) + r, len(rows))
        return cls.of(Matrices.systematic(rows, r), label)

    def _identity(self) -> tuple[object, ...]:
        return (self.form, self.t, self.patterns, self.offset, self.bit_order)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"<Code {self.size_text}{' ' + self.label if self.label else ''}>"

    @property
    def G(self) -> Matrix:
        """The generator matrix. That of a long code is past the size limit, and is refused."""
        return self.form.G

    @property
    def H(self) -> Matrix:
        """The parity-check matrix."""
        return self.form.H

    @property
    def information_set(self) -> tuple[int, ...]:
        """The k columns from which the message is read."""
        return self.form.information_set

    @property
    def symbol_bits(self) -> int:
        """Bits in a symbol: 1, except in a Reed-Solomon code."""
        return self.form.symbol_bits

    @property
    def size_text(self) -> str:
        """`(n,k)`, in symbols."""
        return f"({self.n // self.symbol_bits},{self.k // self.symbol_bits})"

    @property
    def n(self) -> int:
        """Bits in a codeword."""
        return self.form.n

    @property
    def k(self) -> int:
        """Bits in a message."""
        return self.form.k

    @property
    def r(self) -> int:
        """Check bits: n − k."""
        return self.n - self.k

    @property
    def rate(self) -> float:
        """k / n."""
        return self.k / self.n

    @property
    def d(self) -> int | None:
        """The minimum distance, or None where only `d_at_least` is known."""
        return self.form.distance.at_least if self.form.distance.exact else None

    @property
    def d_at_least(self) -> int:
        """The minimum distance, or a proven lower bound on it."""
        return self.form.distance.at_least

    @property
    def max_t(self) -> int:
        """The most errors that the proven distance allows to be corrected."""
        return (self.d_at_least - 1) // 2

    @property
    def t(self) -> int:
        """Every pattern of up to this many errors is corrected."""
        return self.max_t if self.t_limit is None else self.t_limit

    @property
    def is_perfect(self) -> bool:
        """Whether the Hamming bound holds with equality."""
        return sphere_volume(self.n, self.max_t, self.symbol_bits) == 1 << self.r

    @property
    def is_systematic(self) -> bool:
        """Whether a codeword is the message followed by the check bits."""
        return self.form.is_systematic

    @cached_property
    def fingerprint(self) -> str:
        """Sixteen hex digits that change with anything that changes a stored codeword."""
        form = self.form
        lines: Iterable[str]
        if isinstance(form, Matrices) or fits_matrices(self.n, self.k):
            lines = (to_bits(row, self.n) for row in self.G.rows)
        else:
            lines = [str(self.n), *map(hex, form.feedback)]
        digest = hashlib.sha256()
        for line in lines:
            digest.update(f"{line}\n".encode())
        digest.update(f"{self.offset}\n{self.bit_order}".encode())
        return digest.hexdigest()[:16]

    @cached_property
    def wiring(self) -> Wiring:
        """The matrices as masks over the bits of the Verilog vectors."""
        return Wiring(self.form, self.offset, self.patterns, self.bit_order)

    @checked
    def with_t(self, t: int) -> Code:
        """The same code, correcting only up to t errors and flagging the rest."""
        if t < 0:
            raise Refusal(f"t = {t}: the number of errors to correct cannot be negative.")
        if t > self.max_t:
            known = f"has d = {self.d}" if self.d else f"has only d ≥ {self.d_at_least} proven"
            raise Refusal(
                f"Correcting {t} errors needs d ≥ {2 * t + 1}, but this {self.size_text} code "
                f"{known}. Choose t up to {self.max_t}, or a longer code."
            )
        return replace(self, t_limit=t, patterns=())

    @checked
    def with_patterns(self, patterns: Iterable[Iterable[int]], *, t: int = 0) -> Code:
        """The same code, correcting up to t errors and these patterns (columns, from 0)."""
        plain = self.with_t(t)
        try:
            wanted = sorted({tuple(sorted(set(map(operator.index, p)))) for p in patterns})
        except TypeError:
            raise Refusal("Each error pattern is a list of columns, as in [[0], [0, 1]].") from None
        for pattern in wanted:
            if not pattern or pattern[0] < 0 or pattern[-1] >= self.n:
                raise Refusal(f"An error pattern is empty, or lies outside the {self.n} bits.")
        extended = replace(plain, patterns=tuple(p for p in wanted if len(p) > t))
        if extended.patterns and not isinstance(self.form, Matrices):
            raise Refusal("A long or a Reed-Solomon code corrects by t alone, and no patterns.")
        seen: dict[int, int] = {}
        for error in extended.wiring.patterns:
            syndrome = combine(error, self.wiring.error_syndromes)
            rival = seen.get(syndrome) or plain._finder.find(syndrome, error)
            if rival is not None:
                raise Refusal(
                    f"This code cannot tell {self._name_error(error)} from "
                    f"{self._name_error(rival)}: both have syndrome "
                    f"{self.to_text(syndrome, self.r)}. Correct fewer patterns, or add check bits."
                )
            seen[syndrome] = error
        return extended

    @checked
    def with_bursts(self, length: int, *, t: int = 1) -> Code:
        """The same code, correcting up to t errors and any errors within `length` adjacent bits."""
        if not 1 <= length <= LONGEST_BURST:
            raise Refusal(f"A burst is from 1 to {LONGEST_BURST} bits long, not {length}.")
        bursts = (
            [start + step for step in ones(shape)]
            for shape in range(1, 1 << length, 2)
            for start in range(self.n - shape.bit_length() + 1)
        )
        return self.with_patterns(bursts, t=min(t, self.max_t) if t == 1 else t)

    def with_offset(self, offset: str) -> Code:
        """The same code with these n bits, first column leftmost, XORed onto every codeword."""
        if not isinstance(offset, str) or len(offset) != self.n or set(offset) - {"0", "1"}:
            raise Refusal(f"The offset must be a string of n = {self.n} bits, each 0 or 1.")
        return replace(self, offset=offset)

    @checked
    def with_bit_order(self, bit_order: str) -> Code:
        """The same code with its first column at a vector's top (`msb`) or at bit 0 (`lsb`)."""
        if bit_order not in BIT_ORDERS:
            raise Refusal(f"Bit order {bit_order!r} is neither 'msb' nor 'lsb'.")
        return replace(self, bit_order=bit_order)

    @checked
    def with_label(self, label: str) -> Code:
        """The same code, called this in headers and on the datasheet."""
        return replace(self, label=label)

    def inverted(self) -> Code:
        """The same code with an offset that makes the all-zero and all-one words uncorrectable.

        The offset is the first that works among the check bits, lightest and leftmost first.
        It is chosen for at least one corrected error where that is possible, so a detect-only
        decoder reads what a correcting one's encoder wrote. An offset that already works is kept.
        """
        if all(self.decode(word).uncorrectable for word in (0, (1 << self.n) - 1)):
            return self
        plain = replace(self, offset="0" * self.n, bit_order="msb")
        judges = [plain.with_t(1), plain] if self.t == 0 < self.max_t else [plain]
        checks = duality.other_positions(self.information_set, self.n)
        places = [self.n - self.symbol_bits - j for j in checks[:: self.symbol_bits]]
        for judge in judges:
            weights = range(judge.t + 1, len(places) + 1)
            heavy = (e for w in weights for e in errors_of_weight(places, w, self.symbol_bits))
            for word in islice(heavy, INVERT_CANDIDATES):
                stuck = (word, word ^ (1 << self.n) - 1)
                if all(j.decode(w).uncorrectable for w in stuck for j in (judge, plain)):
                    return self.with_offset(to_bits(word, self.n))
        raise Refusal(
            f"No offset was found that makes both the all-zero and the all-one word uncorrectable "
            f"in this {self.size_text} code: too few syndromes are spare. "
            "Add a check bit, or correct fewer errors."
        )

    def erased_valid(self) -> Code:
        """The same code with the offset, on check bits alone, that makes all ones a codeword."""
        everything = (1 << self.n) - 1
        offset = self.wiring.codeword_of(self.wiring.message_in(everything)) ^ everything
        return self.with_offset(self.to_text(offset, self.n))

    def from_text(self, bits: str) -> int:
        """The word that a textbook bit string stands for."""
        try:
            return int(bits[::-1] if self.bit_order == "lsb" else bits, 2)
        except (TypeError, ValueError):
            raise Refusal(f"{reprlib.repr(bits)} is not a string of 0s and 1s.") from None

    def to_text(self, word: int, width: int) -> str:
        """A message, codeword or syndrome as a textbook bit string."""
        if type(width) is not int or width < 0:
            width = converted(width, int, "width")
            if width < 0:
                raise Refusal(f"A word cannot have {width} bits.")
        bits = to_bits(_checked(word, width, "word"), width)
        return bits[::-1] if self.bit_order == "lsb" else bits

    def to_symbols(self, word: int, width: int) -> list[int]:
        """The symbols of a word of `width` bits (k, n or r), first column first."""
        return bits_to_symbols(self.to_text(word, width), self.symbol_bits)

    def from_symbols(self, symbols: Iterable[int], width: int) -> int:
        """The word of `width` bits that has these symbols, first column first."""
        return self.from_text(symbols_to_bits(symbols, self.symbol_bits, checked_width(width)))

    def to_bytes(self, word: int, width: int) -> bytes:
        """The text of a word of `width` bits as bytes. Zeros in front fill the first byte."""
        return bits_to_bytes(self.to_text(word, width))

    def from_bytes(self, data: bytes, width: int) -> int:
        """The word of `width` bits that `to_bytes` turns into these bytes."""
        return self.from_text(bytes_to_bits(data, checked_width(width)))

    def encode(self, message: int) -> int:
        """message · G, plus the offset."""
        message = _checked(message, self.k, "message")
        return self.wiring.codeword_of(message) ^ self.wiring.offset

    def syndrome(self, received: int) -> int:
        """(received − offset) · Hᵀ."""
        word = _checked(received, self.n, "received word") ^ self.wiring.offset
        return self.wiring.syndrome_of(word)

    def weight(self, error: int) -> int:
        """How many symbols an error touches."""
        size = self.symbol_bits
        return error.bit_count() if size == 1 else len({bit // size for bit in ones(error)})

    def decode(self, received: int) -> Decoded:
        """The message, the syndrome and the outcome, as the decoder gives them."""
        received = _checked(received, self.n, "received word")
        syndrome = self.syndrome(received)
        word = received ^ self.wiring.offset
        error = self._error_in(word, syndrome) if syndrome else 0
        if error is None:
            outcome, error = Outcome.UNCORRECTABLE, 0
        else:
            outcome = Outcome.CORRECTED if error else Outcome.CLEAN
        message = self.wiring.message_in(word ^ error)
        return Decoded(message, syndrome, outcome, error, received ^ error)

    def encode_batch(self, messages: Any) -> Any:
        """Encode a numpy array: rows of k bits give rows of n bits, and ints give ints."""
        from blockcoder.model.decoders.batches import Batch

        batch = Batch(messages, self.k, self.bit_order)
        return batch.packed([self.encode(word) for word in batch.words], self.n)

    def decode_batch(self, received: Any) -> Any:
        """Decode a numpy array of rows of n bits, or of ints, into a `DecodedBatch` of arrays."""
        from blockcoder.model.decoders.batches import Batch

        batch = Batch(received, self.n, self.bit_order)
        return batch.decoded([self.decode(word) for word in batch.words], self.k, self.r)

    @property
    def correctable_count(self) -> int:
        """How many non-zero error patterns are corrected."""
        return sphere_volume(self.n, self.t, self.symbol_bits) - 1 + len(self.patterns)

    def syndrome_table(self) -> Iterator[tuple[int, int]]:
        """(syndrome, error) for every corrected error: by weight up to t, then the patterns."""
        columns = self.wiring.error_syndromes
        errors: Iterable[int] = self.wiring.patterns
        if (size := self.symbol_bits) > 1:
            weights = range(1, self.t + 1)
            errors = (e for w in weights for e in errors_of_weight(range(0, self.n, size), w, size))
        by_weight = islice(errors_up_to(columns, self.t if size == 1 else 0), 1, None)
        return chain(by_weight, ((combine(error, columns), error) for error in errors))

    def _error_in(self, word: int, syndrome: int) -> int | None:
        """By search where that is quick, since it takes no structure on trust."""
        if not self.t and not self.patterns:
            return None
        is_quick = isinstance(self.form, Matrices) and (self.t <= QUICK_SEARCH or self.patterns)
        zeros = None if is_quick else self.form.zeros
        if zeros is None or zeros.count < 2 * self.t:
            return self._finder.find(syndrome, word)
        error = algebraic_error(self.wiring, zeros, word)
        return None if error is None or self.weight(error) > self.t else error

    @cached_property
    def _finder(self) -> ErrorFinder:
        return ErrorFinder(self.wiring, self.t)

    def _name_error(self, error: int) -> str:
        places = sorted(self.wiring.bit(bit, self.n) + 1 for bit in ones(error))
        if not places:
            return "no error"
        return f"an error in bit{'s' * (len(places) > 1)} {'+'.join(map(str, places))}"


def _checked(word: int, width: int, what: str) -> int:
    try:
        value = operator.index(word)
    except TypeError:
        raise Refusal(
            f"A {what} is an int, not {type(word).__name__}. "
            "Use from_text() for a bit string, and the batch methods for arrays."
        ) from None
    if value < 0 or value >> width:
        raise Refusal(f"The {what} {value:#x} does not fit in {width} bits.")
    return value
