"""Hamming codes: d = 3, or 4 when extended."""

from blockcoder.model.code import Code
from blockcoder.model.families.checks import Checks, qualified
from blockcoder.model.families.columns import lightest_columns
from blockcoder.model.limits import check_size
from blockcoder.support.errors import Refusal


def hamming_check_bits(k: int) -> int:
    """The fewest check bits that correct one error: the least r with 2^r > k + r."""
    return (k + k.bit_length()).bit_length()


def hamming(k: int, extended: bool = False, *, r: int | None = None) -> Code:
    """The Hamming code for k message bits, shortened to its lightest columns where k needs it.

    `r` counts all check bits, the overall parity bit included, and defaults to the least.

    >>> hamming(4).G.strings()
    ['1000011', '0100101', '0010110', '0001111']
    """
    least = hamming_check_bits(k) + extended
    r = least if r is None else r
    check_size(k + r, k)
    if not least <= r <= 2 * k + extended:
        raise Refusal(
            f"This Hamming code for k = {k} has from {least} to {2 * k + extended} check bits."
        )
    m = r - extended
    checks = Checks(tuple(lightest_columns(k, m, range(2, m + 1))), m)
    label = qualified("Hamming", shortened=k + m + 1 < 1 << m, extended=extended)
    return (checks.extended() if extended else checks).code(label)
