"""Whether a code that was given as bits looks made to correct whole symbols.

Any code with check bits to spare corrects some symbols, so that alone says little.
"""

from math import comb

from blockcoder.model.analysis.bounds import sphere_volume
from blockcoder.model.analysis.distance.symbols import distance_by_ranks
from blockcoder.model.code import Code
from blockcoder.model.forms import Matrices
from blockcoder.model.limits import MAX_SYMBOL_BITS

MOST_CHECK_BITS = 96
# A code for symbols has at most this many check bits more than Singleton's bound asks for.
MOST_SPARE_CHECK_BITS = 8
MOST_STEPS = 1_000_000


def _errors_corrected_by_design(code: Code, size: int) -> int:
    """How many errors it corrects with symbols of this size, or 0 if that looks like luck."""
    d = distance_by_ranks(code.H, size, MOST_STEPS).at_least
    t = (d - 1) // 2
    # A code for several errors has so many syndromes that symbols below its d often fit by luck.
    bits_by_luck = code.d_at_least - 1 if code.max_t > 1 else code.max_t
    if size * t <= bits_by_luck or code.r - size * (d - 1) > MOST_SPARE_CHECK_BITS:
        return 0
    # So do the pairs of a SEC-DED code, unless two of them are expected to share a syndrome.
    if size == 2 and d == 3 and code.d_at_least == 4 and comb(code.n // 2, 2) < 2 ** (code.r - 1):
        return 0
    return sphere_volume(code.n, t, size)


def likely_symbol_bits(code: Code) -> int | None:
    """The size of symbol with which a binary code corrects most, or None if it was made for bits.

    >>> likely_symbol_bits(Code.from_generator(["101010", "010101"]))
    2
    >>> likely_symbol_bits(Code.from_generator(["10001110", "01001101", "00101011", "00010111"]))
    """
    if not isinstance(code.form, Matrices) or code.symbol_bits > 1 or code.r > MOST_CHECK_BITS:
        return None
    # Any code corrects symbols of up to t bits, and none corrects those of more than r / 2.
    sizes = range(max(code.max_t, 1) + 1, min(MAX_SYMBOL_BITS, code.r // 2) + 1)
    errors = {size: _errors_corrected_by_design(code, size) for size in sizes if code.n % size == 0}
    if not any(errors.values()):
        return None
    # A CRC or a BCH code of several errors was made for bits, whatever else it can do.
    if code.d_at_least > 3 and (code.form.feedback is not None or code.form.zeros is not None):
        return None
    return max(errors, key=errors.__getitem__)
