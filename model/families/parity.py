"""Parity checks: d = 2."""

from blockcoder.model.code import Code
from blockcoder.model.families.checks import Checks
from blockcoder.model.limits import check_size
from blockcoder.support.errors import Refusal


def parity(k: int, r: int = 1) -> Code:
    """Even parity. With r check bits, each sums every r-th message bit.

    >>> parity(4, 2).G.strings()
    ['100010', '010001', '001010', '000101']
    """
    check_size(k + r, k)
    if r > k:
        raise Refusal(f"{k} message bits cannot feed {r} parity bits. Choose r up to {k}.")
    # Padding adds r check bits, and deals the message bits out to them in turn.
    return Checks.none(k).padded(r).code("parity" if r == 1 else "interleaved parity")
