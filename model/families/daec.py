"""SEC-DAEC codes: they correct one error, or two in adjacent bits.

A column of H is an int of r bits: the check bits that one message bit feeds, and so the syndrome of
an error in it. The columns of H's message part are the rows of P in G = [I | P].
"""

from blockcoder.model.algebra.field import PRIMITIVE_POLYNOMIALS
from blockcoder.model.algebra.polynomial import multiply
from blockcoder.model.code import Code
from blockcoder.model.families.columns import lightest_columns, of_weight, row_weights
from blockcoder.model.families.cyclic import cyclic_checks
from blockcoder.model.families.hamming import hamming_check_bits
from blockcoder.model.limits import check_size
from blockcoder.support.errors import Refusal

MOST_CHECK_BITS = 16


def daec_check_bits(k: int) -> int:
    """The least r with 2^(r−1) > k + r, which is the length of Abramson's code."""
    return max(hamming_check_bits(k + 1) + 1, 4)


def daec(k: int, r: int | None = None) -> Code:
    """A code with odd-weight columns (d = 4) whose adjacent pairs all have different sums.

    >>> code = daec(16)
    >>> code.n, code.decode(code.encode(0xBEEF) ^ 0b11 << 9).message == 0xBEEF
    (22, True)
    """
    least = daec_check_bits(k)
    if r is None:
        r = least
    check_size(k + r, k)
    if r not in daec_sizes(k):
        raise Refusal(
            f"A SEC-DAEC code for k = {k} has from {least} to {daec_sizes(k)[-1]} check bits."
        )
    rows = _light_columns(k, r)
    if rows is None:
        # Abramson's code, (x + 1) · p(x), is heavier but fills the length to the last bit.
        rows = cyclic_checks(multiply(PRIMITIVE_POLYNOMIALS[r - 1], 0b11), k).rows
    return Code.from_parity_rows(rows, r, label="SEC-DAEC").with_bursts(2)


def daec_sizes(k: int) -> range:
    """The numbers of check bits on offer."""
    # A message bit feeds three check bits, and each check bit must be fed.
    most = max(min(3 * k, MOST_CHECK_BITS), 4)
    return range(daec_check_bits(k), most + 1)


def _light_columns(k: int, r: int) -> tuple[int, ...] | None:
    """The k message columns of H, if a greedy search finds them.

    It works leftwards from the check bits. Each time it takes the first unused column whose sum
    with its right neighbour, the syndrome of an error in both, is that of no other such pair.
    """
    weights = range(3, r + 1, 2)
    # A dict serves as a set that keeps its order: balanced columns first, and then all others.
    unused = dict.fromkeys(lightest_columns(k, r, weights))
    for weight in weights:
        unused.update(dict.fromkeys(of_weight(r, weight)))
    # The check bits are unit columns, and their pairs are taken already.
    pair_sums = {0b11 << row for row in range(r - 1)}
    neighbour = 1 << (r - 1)
    columns = []
    for _ in range(k):
        column = next((free for free in unused if (free ^ neighbour) not in pair_sums), None)
        if column is None:
            return None
        del unused[column]
        pair_sums.add(column ^ neighbour)
        columns.append(column)
        neighbour = column
    if 0 in row_weights(columns, r):
        # A check bit that no message bit feeds would be constant.
        return None
    return tuple(reversed(columns))
