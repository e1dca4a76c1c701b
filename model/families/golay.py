"""The Golay codes: (23,12) with d = 7, and (24,12) with d = 8."""

from blockcoder.model.code import Code
from blockcoder.model.families.checks import qualified
from blockcoder.model.families.cyclic import cyclic
from blockcoder.support.errors import Refusal

GOLAY_POLYNOMIAL = 0xC75  # x^11 + x^10 + x^6 + x^5 + x^4 + x^2 + 1


def golay(k: int = 12, extended: bool = False) -> Code:
    """The cyclic Golay code, shortened where k is under 12.

    >>> golay().is_perfect, golay(extended=True).d
    (True, 8)
    """
    if not 1 <= k <= 12:
        raise Refusal(f"A Golay code has 12 message bits, or 1 to 11 when shortened, not {k}.")
    label = qualified("Golay", shortened=k < 12, extended=extended)
    r = 12 if extended else 11
    return cyclic(GOLAY_POLYNOMIAL, k + r, extended).with_label(label)
