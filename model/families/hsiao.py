"""Hsiao's SEC-DED codes: odd-weight columns, the fewest ones, and balanced rows."""

from blockcoder.model.code import Code
from blockcoder.model.families.columns import lightest_columns
from blockcoder.model.families.hamming import hamming_check_bits
from blockcoder.model.limits import check_size
from blockcoder.support.errors import Refusal


def hsiao(k: int, r: int | None = None) -> Code:
    """The Hsiao code for k message bits; r defaults to the least that gives d = 4.

    >>> [row.bit_count() for row in hsiao(64).H.rows]
    [27, 27, 27, 27, 27, 27, 27, 27]
    """
    least = hamming_check_bits(k) + 1
    if r is None:
        r = least
    check_size(k + r, k)
    if not least <= r <= 3 * k:
        raise Refusal(f"A Hsiao code for k = {k} has from {least} to {3 * k} check bits.")
    odd_weights = range(3, r + 1, 2)
    return Code.from_parity_rows(lightest_columns(k, r, odd_weights), r, label="Hsiao")
