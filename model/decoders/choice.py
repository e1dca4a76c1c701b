"""Which decoder serves a code. All give the same results, so the choice is one of cost.

The patterns are the errors that a code corrects beyond those of up to t bits. Its zeros are the
roots that all codewords of a BCH or Reed-Solomon code share. `sphere_volume(n, t)` counts the
errors of up to t in n bits.
"""

from __future__ import annotations

from functools import cached_property
from math import comb
from typing import TYPE_CHECKING

from blockcoder.model.analysis.bounds import sphere_volume
from blockcoder.model.decoders.bursts import BurstDecoder
from blockcoder.model.decoders.decoder import Decodable, GoldenDecoder
from blockcoder.model.decoders.elimination import EliminationDecoder
from blockcoder.model.decoders.euclid import EuclidDecoder
from blockcoder.model.decoders.nearest import NearestCodewordDecoder
from blockcoder.model.decoders.search import SearchDecoder
from blockcoder.model.decoders.table import TableDecoder
from blockcoder.model.forms import Matrices
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either

if TYPE_CHECKING:
    from blockcoder.model.decoders.arrays import Bits

# Entries of a table that is built in a moment, and of the largest that is built at all.
QUICK_TABLE = 70_000
LARGEST_TABLE = 1_200_000
# The most errors or codewords that are tried for one word.
LONGEST_SEARCH = 1_200_000
# Up to this t a search is preferred to algebra, since it takes no structure on trust.
LARGEST_SEARCHED_T = 3


class AutomaticDecoder(GoldenDecoder):
    """Hands each word to the decoder that suits the code.

    It chooses when it meets the first wrong word, since finding t can take seconds.
    """

    def find_error(self, word: int, syndrome: int) -> int | None:
        return self._for_one_word.find_error(word, syndrome)

    def find_errors(self, words: Bits, syndromes: Bits) -> Bits:
        return self._for_batches.find_errors(words, syndromes)

    @cached_property
    def _for_one_word(self) -> GoldenDecoder:
        code = self.code
        if code.burst:
            return BurstDecoder(code)
        if code.t == 0:
            return TableDecoder(code)
        searching = _searching_decoder(code)
        is_quick = isinstance(self.wiring.form, Matrices) and code.t <= LARGEST_SEARCHED_T
        if searching is not None and is_quick:
            return searching
        algebraic = _algebraic_decoder(code)
        if algebraic is not None:
            return algebraic
        if searching is not None:
            return searching
        way_out = either(command="--t or Code.with_t()", python="Code.with_t()")
        raise Refusal(
            f"Searching {self.wiring.form.n} bits for {code.t} errors is past the model's limit. "
            f"Correct fewer errors, with {way_out}."
        )

    @cached_property
    def _for_batches(self) -> GoldenDecoder:
        # A search takes one syndrome at a time, where the algebra takes all at once.
        if isinstance(self._for_one_word, SearchDecoder | NearestCodewordDecoder):
            algebraic = _algebraic_decoder(self.code)
            if algebraic is not None:
                return algebraic
        return self._for_one_word


def _algebraic_decoder(code: Decodable) -> EuclidDecoder | None:
    """Euclid's decoder, if the code has enough zeros for its t and lists no patterns."""
    if code.wiring.patterns:
        return None
    zeros = code.wiring.form.zeros
    if zeros is None or zeros.count < 2 * code.t:
        return None
    return EuclidDecoder(code, zeros)


def _searching_decoder(code: Decodable) -> GoldenDecoder | None:
    """The cheapest decoder that needs no structure in the code, unless all would take too long."""
    form, t = code.wiring.form, code.t
    if form.symbol_bits > 1:
        systems = comb(form.n // form.symbol_bits, t)
        is_affordable = systems * t * form.symbol_bits <= LONGEST_SEARCH
        return EliminationDecoder(code) if isinstance(form, Matrices) and is_affordable else None
    # A table of half the error is worth a wait, and one of more only if it is quickly built.
    half = min((t + 1) // 2, _heaviest_in_table(form.n, t, LARGEST_TABLE))
    tabled_bits = max(half, _heaviest_in_table(form.n, t, QUICK_TABLE))
    if tabled_bits == t:
        return TableDecoder(code)
    search_steps = sphere_volume(form.n, t - tabled_bits)
    codewords = 1 << form.k
    if min(search_steps, codewords) > LONGEST_SEARCH:
        return None
    if codewords < search_steps:
        return NearestCodewordDecoder(code)
    return SearchDecoder(code, tabled_bits)


def _heaviest_in_table(n: int, t: int, entries: int) -> int:
    """The greatest weight, up to t, for which a table of this size holds all errors of n bits."""
    weight = 0
    while weight < t and sphere_volume(n, weight + 1) <= entries:
        weight += 1
    return weight
