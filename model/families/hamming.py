"""Hamming codes: d = 3, or 4 when extended."""

from blockcoder.model.code import Code
from blockcoder.model.families.checks import Checks, qualified
from blockcoder.model.families.columns import lightest_columns
from blockcoder.model.limits import check_size
from blockcoder.support.errors import Refusal


def hamming_check_bits(k: int) -> int:
    """The fewest check bits that correct one error: the least r with 2^r > k + r."""
    r = k.bit_length()
    while 2**r <= k + r:
        r += 1
    return r


def hamming(k: int, extended: bool = False, *, r: int | None = None) -> Code:
    """The Hamming code for k message bits, shortened to its lightest columns where k needs it.

    `r` counts all check bits, the overall parity bit included, and defaults to the least.

    >>> hamming(4).G.strings()
    ['1000011', '0100101', '0010110', '0001111']
    """
    parity_bits = 1 if extended else 0
    least = hamming_check_bits(k) + parity_bits
    # A message bit feeds two check bits, and each check bit must be fed.
    most = 2 * k + parity_bits
    if r is None:
        r = least
    check_size(k + r, k)
    if not least <= r <= most:
        raise Refusal(f"This Hamming code for k = {k} has from {least} to {most} check bits.")
    m = r - parity_bits
    # Each message bit feeds its own set of two or more of the m check bits, the smallest first.
    checks = Checks(tuple(lightest_columns(k, m, range(2, m + 1))), m)
    if extended:
        checks = checks.extended()
    full_length = 2**m - 1
    return checks.code(qualified("Hamming", shortened=k + m < full_length, extended=extended))
