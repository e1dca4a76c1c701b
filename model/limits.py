"""Sizes past which a request is refused before any work is done."""

from blockcoder.model.errors import Refusal

MAX_LENGTH = 8400
MAX_LENGTH_AT_ANY_RATE = 2400
MAX_CHECK_BITS_WHEN_LONG = 128


def check_size(n: int, k: int) -> None:
    """Refuse an (n, k) that is no code, or is past the limits."""
    if k < 1:
        raise Refusal(f"k = {k}: a code needs at least one message bit.")
    if k >= n:
        raise Refusal(f"k = {k} leaves no check bit in n = {n}. Choose n greater than k.")
    if n > MAX_LENGTH or (n > MAX_LENGTH_AT_ANY_RATE and n - k > MAX_CHECK_BITS_WHEN_LONG):
        raise Refusal(
            f"({n},{k}) is past the size limit: n up to {MAX_LENGTH_AT_ANY_RATE} at any rate, or "
            f"up to {MAX_LENGTH} with at most {MAX_CHECK_BITS_WHEN_LONG} check bits. "
            "Split the data over several codewords."
        )
