"""Decoding by trying every codeword, for a code that has few.

The patterns are the errors that a code corrects beyond those of up to t bits, held here by their
syndromes. `find_error` returns the wrong bits as a mask, or None if the word is uncorrectable.
"""

from functools import cached_property

from blockcoder.model.algebra.gf2 import all_sums
from blockcoder.model.decoders.decoder import GoldenDecoder
from blockcoder.model.decoders.table import table_of_patterns


class NearestCodewordDecoder(GoldenDecoder):
    """Looks for the one codeword that lies within t bits of the word.

    >>> from blockcoder import choose
    >>> NearestCodewordDecoder(choose(family="repetition", n=5)).decode(0b10101).message
    1
    """

    @cached_property
    def _patterns(self) -> dict[int, int]:
        return table_of_patterns(self.wiring)

    def find_error(self, word: int, syndrome: int) -> int | None:
        if syndrome in self._patterns:
            return self._patterns[syndrome]
        t = self.code.t
        for codeword in all_sums(self.wiring.generator_rows):
            if (word ^ codeword).bit_count() <= t:
                return word ^ codeword
        return None
