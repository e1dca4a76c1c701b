"""Checking that a decoder can tell a code's listed patterns from all else that it corrects.

A pattern is an error that a code is to correct beyond those of up to t bits, as an int with a 1 for
each wrong bit. `wiring.bit` and `wiring.turned` go from a vector's bit order to that of its text.
"""

from blockcoder.model.algebra.gf2 import combine, ones, to_bits
from blockcoder.model.decoders.decoder import GoldenDecoder
from blockcoder.model.wiring import Wiring
from blockcoder.support.errors import Refusal


def check_patterns(wiring: Wiring, without_patterns: GoldenDecoder) -> None:
    """Refuse a pattern that has the syndrome of another, or of an error that is corrected anyway.

    `without_patterns` decodes the same code with the same t, but with no pattern listed.
    """
    r = wiring.form.n - wiring.form.k
    earlier: dict[int, int] = {}
    for pattern in wiring.patterns:
        syndrome = combine(pattern, wiring.error_syndromes)
        rival = earlier.get(syndrome)
        if rival is None:
            rival = without_patterns.find_error(pattern, syndrome)
        if rival is not None:
            raise Refusal(
                f"This code cannot tell {_error_name(wiring, pattern)} from "
                f"{_error_name(wiring, rival)}: both have syndrome "
                f"{to_bits(wiring.turned(syndrome, r), r)}. "
                "Correct fewer patterns, or add check bits."
            )
        earlier[syndrome] = pattern


def _error_name(wiring: Wiring, error: int) -> str:
    """An error in words, with its bits counted from 1 at the left."""
    places = sorted(wiring.bit(bit, wiring.form.n) + 1 for bit in ones(error))
    if not places:
        return "no error"
    noun = "bit" if len(places) == 1 else "bits"
    return f"an error in {noun} {'+'.join(map(str, places))}"
