"""Decoding a burst in a cyclic code, by shifting the remainder back from the word's end."""

from blockcoder.model.algebra.polynomial import remainder
from blockcoder.model.decoders.decoder import GoldenDecoder
from blockcoder.model.forms import generator_of


class BurstDecoder(GoldenDecoder):
    """A burst b that ends s bits before the word does leaves the remainder of b · x^s.

    So the remainder is divided by x, modulo the polynomial, until it is as short as a burst.
    """

    def find_error(self, word: int, syndrome: int) -> int | None:
        wiring = self.wiring
        n = wiring.form.n
        poly = generator_of(wiring.form)
        assert poly is not None
        length = self.code.burst
        rest = remainder(wiring.turned(word, n), poly)
        for shift in range(n - length + 1):
            if rest >> length == 0:
                return wiring.turned(rest << shift, n)
            if rest % 2:
                rest ^= poly
            rest >>= 1
        return None
