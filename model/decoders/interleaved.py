"""Decoding an interleaved code, word by word."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from blockcoder.model.algebra.interleaving import join, split
from blockcoder.model.algebra.words import checked_word
from blockcoder.model.decoders.decoder import Decoded, GoldenDecoder, Outcome
from blockcoder.model.wiring import Wiring

if TYPE_CHECKING:
    from blockcoder.model.decoders.arrays import DecodedBatch


class InterleavedDecoder:
    """Each word is corrected or left alone by itself, whatever becomes of the others.

    The whole is uncorrectable if any word is, and otherwise corrected if any word is.
    `of_one_word` decodes the component code, which has no offset.
    """

    def __init__(self, wiring: Wiring, of_one_word: GoldenDecoder) -> None:
        self._wiring = wiring
        self._of_one_word = of_one_word
        self._depth = wiring.form.n // of_one_word.wiring.form.n

    def decode(self, received: int) -> Decoded:
        """The message, the syndrome and the outcome for one interleaved word."""
        form = self._wiring.form
        size = form.symbol_bits
        received = checked_word(received, form.n, "received word")
        words = split(received ^ self._wiring.offset, form.n, self._depth, size)
        results = [self._of_one_word.decode(word) for word in words]
        if any(result.uncorrectable for result in results):
            outcome = Outcome.UNCORRECTABLE
        elif any(result.corrected for result in results):
            outcome = Outcome.CORRECTED
        else:
            outcome = Outcome.CLEAN
        message = join([result.message for result in results], form.k, size)
        syndrome = join([result.syndrome for result in results], form.n - form.k, size)
        error = join([result.error for result in results], form.n, size)
        return Decoded(message, syndrome, outcome, error, received ^ error)

    def decode_batch(self, received: Any) -> DecodedBatch:
        """The messages, syndromes and flags for an array of ints, or of rows of n bits."""
        from blockcoder.model.decoders.arrays import decode_interleaved_batch

        return decode_interleaved_batch(self._wiring, received, self._of_one_word.decode_batch)
