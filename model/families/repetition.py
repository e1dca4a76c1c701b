"""Repetition codes: the message is sent several times."""

from blockcoder.model.code import Code
from blockcoder.model.families.checks import Checks
from blockcoder.model.limits import check_size
from blockcoder.support.errors import Refusal


def repetition(n: int, k: int = 1) -> Code:
    """n / k copies of the message, so d = n / k.

    >>> repetition(6, 2).G.strings()
    ['101010', '010101']
    """
    check_size(n, k)
    if n % k:
        raise Refusal(f"n = {n} is no whole number of copies of k = {k} bits.")
    # Padding adds check bits that take the message bits in turn, which here makes copies.
    return Checks.none(k).padded(n - k).code("repetition")
