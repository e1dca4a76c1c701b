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
    r = least if r is None else r
    check_size(k + r, k)
    if not least <= r <= 3 * k:
        raise Refusal(f"A Hsiao code for k = {k} has from {least} to {3 * k} check bits.")
    return Code.from_parity_rows(lightest_columns(k, r, range(3, r + 1, 2)), r, label="Hsiao")
