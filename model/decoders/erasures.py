"""Decoding a Reed-Solomon word in which some symbols are marked as unreliable: its erasures."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Any

from blockcoder.model.algebra.interleaving import join, split
from blockcoder.model.algebra.words import checked_places, checked_word
from blockcoder.model.decoders.decoder import Decodable, Decoded, Outcome
from blockcoder.model.decoders.euclid import proposed_error
from blockcoder.model.forms import Interleaved, ReedSolomon
from blockcoder.support.errors import Refusal

if TYPE_CHECKING:
    from blockcoder.model.decoders.arrays import DecodedBatch


class ErasureDecoder:
    """Corrects f marked symbols and e other wrong ones, if f + 2e ≤ n − k and e ≤ t.

    In an interleaved code that holds for each word, which is corrected or left alone by itself.
    As in `EuclidDecoder`, the algebra only proposes an error, and the bounds are then checked.
    """

    def __init__(self, code: Decodable) -> None:
        form = code.wiring.form
        one_word = form.component if isinstance(form, Interleaved) else form
        if not isinstance(one_word, ReedSolomon):
            raise Refusal("Only a Reed-Solomon code is decoded with erasures, and this is none.")
        self._wiring = code.wiring
        self._t = code.t
        self._zeros = one_word.zeros
        self._depth = form.n // one_word.n

    def _find_error(self, word: int, marked: Collection[int]) -> int | None:
        """In one word, which is in the order of its text. Its places count from its end."""
        zeros = self._zeros
        if len(marked) > zeros.count:
            return None
        error = proposed_error(zeros, zeros.sums(word), marked)
        wrong = {place for place, value in enumerate(zeros.elements(error)) if value}
        unmarked = len(wrong.difference(marked))
        if unmarked > self._t or len(marked) + 2 * unmarked > zeros.count:
            return None
        return None if any(zeros.sums(word ^ error)) else error

    def decode(self, received: int, erasures: Iterable[int]) -> Decoded:
        """`erasures` are the places of the marked symbols, from 0 at the left."""
        wiring, form, depth = self._wiring, self._wiring.form, self._depth
        received = checked_word(received, form.n, "received word")
        places = checked_places(erasures, form.n // form.symbol_bits)
        word = received ^ wiring.offset
        last = self._zeros.length - 1
        errors = []
        for index, text in enumerate(
            split(wiring.turned(word, form.n), form.n, depth, form.symbol_bits)
        ):
            marked = [last - place // depth for place in places if place % depth == index]
            errors.append(self._find_error(text, marked))
        found = join([error or 0 for error in errors], form.n, form.symbol_bits)
        error = wiring.turned(found, form.n)
        if None in errors:
            outcome = Outcome.UNCORRECTABLE
        else:
            outcome = Outcome.CORRECTED if error else Outcome.CLEAN
        message = wiring.message_in(word ^ error)
        return Decoded(message, wiring.syndrome_of(word), outcome, error, received ^ error)

    def decode_batch(self, received: Any, erasures: Any) -> DecodedBatch:
        """`erasures` has a row for each word, with a flag for each symbol in column order."""
        from blockcoder.model.decoders.arrays import decode_marked_batch
        from blockcoder.model.decoders.euclid_arrays import EuclidOnArrays

        correct = EuclidOnArrays(self._zeros).errors_beside_erasures
        return decode_marked_batch(
            self._wiring, received, erasures, lambda words, marks: correct(words, marks, self._t)
        )
