"""What all the model's decoders have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from blockcoder.model.algebra.words import checked_word
from blockcoder.model.forms import Interleaved
from blockcoder.model.wiring import Wiring

if TYPE_CHECKING:
    from blockcoder.model.decoders.arrays import Bits, DecodedBatch


class Outcome(StrEnum):
    CLEAN = "clean"
    CORRECTED = "corrected"
    UNCORRECTABLE = "uncorrectable"


class Decoded(NamedTuple):
    """What a decoder gives. For an uncorrectable word `error` is 0 and nothing is flipped.

    In an interleaved code that holds for each word by itself, so the others are still corrected.
    """

    message: int
    syndrome: int
    outcome: Outcome
    error: int
    codeword: int

    @property
    def corrected(self) -> bool:
        """Whether an error was found and undone."""
        return self.outcome is Outcome.CORRECTED

    @property
    def uncorrectable(self) -> bool:
        """Whether an error was found and left alone."""
        return self.outcome is Outcome.UNCORRECTABLE


class Decodable(Protocol):
    """What a decoder needs of a `Code`."""

    @property
    def wiring(self) -> Wiring: ...

    @property
    def t(self) -> int: ...

    @property
    def burst(self) -> int: ...


class GoldenDecoder(ABC):
    """Corrects every error of up to t symbols and its patterns or bursts, and flags the rest.

    A method of decoding is a subclass with a `find_error`. It may also have its own `find_errors`,
    if it can work on many words at once.
    """

    def __init__(self, code: Decodable) -> None:
        if isinstance(code.wiring.form, Interleaved):
            raise TypeError("An interleaved code is decoded word by word, by InterleavedDecoder.")
        self.code = code
        self.wiring = code.wiring

    @abstractmethod
    def find_error(self, word: int, syndrome: int) -> int | None:
        """The correctable error that has this syndrome, or None if there is none.

        `word` is a received word with that syndrome, and with the offset removed.
        """

    def find_errors(self, words: Bits, syndromes: Bits) -> Bits:
        """The correctable error in each row of an array, or a row of zeros where there is none."""
        from blockcoder.model.decoders.arrays import errors_by_syndrome

        return errors_by_syndrome(words, syndromes, self.find_error)

    def decode(self, received: int) -> Decoded:
        """The message, the syndrome and the outcome for one word."""
        wiring = self.wiring
        received = checked_word(received, wiring.form.n, "received word")
        # The offset is a constant, most often 0, that the encoder XORs onto every codeword.
        word = received ^ wiring.offset
        syndrome = wiring.syndrome_of(word)
        if syndrome == 0:
            return Decoded(wiring.message_in(word), syndrome, Outcome.CLEAN, 0, received)
        error = self.find_error(word, syndrome)
        if error is None:
            return Decoded(wiring.message_in(word), syndrome, Outcome.UNCORRECTABLE, 0, received)
        message = wiring.message_in(word ^ error)
        return Decoded(message, syndrome, Outcome.CORRECTED, error, received ^ error)

    def decode_batch(self, received: Any) -> DecodedBatch:
        """The messages, syndromes and flags for an array of ints, or of rows of n bits."""
        from blockcoder.model.decoders.arrays import decode_batch

        return decode_batch(self.wiring, received, self.find_errors)
