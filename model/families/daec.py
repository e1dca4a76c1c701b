"""SEC-DAEC codes: they correct one error, or two in adjacent bits."""

from blockcoder.model.algebra.field import PRIMITIVE_POLYNOMIALS
from blockcoder.model.algebra.polynomial import multiply
from blockcoder.model.code import Code
from blockcoder.model.families.columns import lightest_columns, of_weight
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
    r = least if r is None else r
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
    return range(daec_check_bits(k), max(min(3 * k, MOST_CHECK_BITS), 4) + 1)


def _light_columns(k: int, r: int) -> tuple[int, ...] | None:
    """From the check bits leftwards, the first free column whose sum with its neighbour is new."""
    weights = range(3, r + 1, 2)
    balanced = lightest_columns(k, r, weights)
    free = dict.fromkeys([*balanced, *(c for weight in weights for c in of_weight(r, weight))])
    sums = {0b11 << row for row in range(r - 1)}
    chain = [1 << r - 1]
    for _ in range(k):
        column = next((c for c in free if c ^ chain[-1] not in sums), None)
        if column is None:
            return None
        del free[column]
        sums.add(column ^ chain[-1])
        chain.append(column)
    rows = tuple(reversed(chain[1:]))
    every_check_is_fed = all(any(row >> j & 1 for row in rows) for j in range(r))
    return rows if every_check_is_fed else None
