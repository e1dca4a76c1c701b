"""Sizes past which a request is refused before any work is done."""

from blockcoder.support.errors import Refusal

# For a code held as matrices. They settle which code a request gives, so they can never change.
MAX_LENGTH = 8400
MAX_LENGTH_AT_ANY_RATE = 2400
MAX_CHECK_BITS_WHEN_LONG = 128
# For a code held as a polynomial.
MAX_CYCLIC_LENGTH, MAX_CYCLIC_CHECK_BITS = 65_535, 2048

LIMITS = (
    f"n up to {MAX_LENGTH_AT_ANY_RATE} at any rate, or up to {MAX_LENGTH} with at most "
    f"{MAX_CHECK_BITS_WHEN_LONG} check bits; for BCH, Reed-Solomon and --poly codes, n up to "
    f"{MAX_CYCLIC_LENGTH} bits with at most {MAX_CYCLIC_CHECK_BITS} check bits"
)


def fits_matrices(n: int, k: int) -> bool:
    return n <= MAX_LENGTH_AT_ANY_RATE or (n <= MAX_LENGTH and n - k <= MAX_CHECK_BITS_WHEN_LONG)


def check_size(n: int, k: int, *, cyclic: bool = False) -> None:
    """Refuse an (n, k) that is no code, or is past the limits. A `cyclic` one may be longer."""
    if k < 1:
        raise Refusal(f"k = {k}: a code needs at least one message bit.")
    if k >= n:
        raise Refusal(f"k = {k} leaves no check bit in n = {n}. Choose n greater than k.")
    fits_polynomial = n <= MAX_CYCLIC_LENGTH and n - k <= MAX_CYCLIC_CHECK_BITS
    if not (fits_matrices(n, k) or (cyclic and fits_polynomial)):
        raise Refusal(
            f"({n},{k}) is past the size limit: {LIMITS}. Split the data over several codewords."
        )
