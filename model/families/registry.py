"""What each family offers at a size, so that a request can be settled before anything is built."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

from blockcoder.model.algebra.field import Field
from blockcoder.model.code import Code
from blockcoder.model.families.bch import bch_distance, bch_of_size
from blockcoder.model.families.best import best, best_distance
from blockcoder.model.families.daec import daec, daec_sizes
from blockcoder.model.families.golay import golay
from blockcoder.model.families.hamming import hamming, hamming_check_bits
from blockcoder.model.families.hsiao import hsiao
from blockcoder.model.families.parity import parity
from blockcoder.model.families.repetition import repetition
from blockcoder.model.families.secded import secded


@dataclass(frozen=True)
class Family:
    """`distance(n, k)` is the d that `build(n, k)` is sure to have, or 0 if there is no such code.

    `usual_d` and `usual_k` stand in for what a request leaves out. In an `extensible` family the
    members of even distance are those with an overall parity bit. A family that `has_long_codes`
    goes on, as polynomials, past the size limit of matrices.
    """

    summary: str
    distance: Callable[[int, int], int]
    build: Callable[[int, int], Code]
    usual_d: int | None = None
    usual_k: int | None = None
    extensible: bool = False
    has_long_codes: bool = False


def _parity_distance(n: int, k: int) -> int:
    return 2 if n - k <= k else 0


def _repetition_distance(n: int, k: int) -> int:
    return n // k if n % k == 0 else 0


def _golay_distance(n: int, k: int) -> int:
    if k > 12:
        return 0
    by_check_bits = {11: 7, 12: 8}
    return by_check_bits.get(n - k, 0)


def _daec_distance(n: int, k: int) -> int:
    return 4 if n - k in daec_sizes(k) else 0


def _hamming_distance(n: int, k: int) -> int:
    """3 with the fewest check bits. With more, one is an overall parity bit, which gives 4."""
    least = hamming_check_bits(k)
    if not least <= n - k <= 2 * k + 1:
        return 0
    return 3 if n - k == least else 4


def _hsiao_distance(n: int, k: int) -> int:
    return 4 if hamming_check_bits(k) < n - k <= 3 * k else 0


def _secded_distance(n: int, k: int) -> int:
    # With twice the check bits of a Hamming code, a BCH code corrects two errors.
    return _hsiao_distance(n, k) if n - k <= 2 * hamming_check_bits(k) + 2 else 0


def bch_family(field_poly: int | None = None) -> Family:
    """The BCH codes over the field of this polynomial, or over whichever field suits each size."""
    if field_poly is not None:
        # This refuses a polynomial that is not primitive.
        Field(field_poly)
    return Family(
        "narrow-sense BCH for any t, shortened to fit and optionally extended",
        lambda n, k: bch_distance(n, k, field_poly),
        lambda n, k: bch_of_size(n, k, field_poly),
        extensible=True,
        has_long_codes=True,
    )


# Where several families reach the same distance at a size, the first of them is taken.
FAMILIES: Mapping[str, Family] = MappingProxyType(
    {
        "parity": Family(
            "one even parity bit, or several interleaved; detects one error",
            _parity_distance,
            lambda n, k: parity(k, n - k),
            usual_d=2,
        ),
        "secded": Family(
            "corrects one error and detects two, with a matrix tuned for small circuits",
            _secded_distance,
            lambda n, k: secded(k, n - k),
            usual_d=4,
        ),
        "hamming": Family(
            "corrects one error with the fewest check bits; extended, it also detects two",
            _hamming_distance,
            lambda n, k: hamming(k, extended=_hamming_distance(n, k) == 4, r=n - k),
            usual_d=3,
            extensible=True,
        ),
        "repetition": Family(
            "n / k copies of the message",
            _repetition_distance,
            repetition,
            usual_d=3,
            usual_k=1,
        ),
        "hsiao": Family(
            "the classic SEC-DED code: odd-weight columns, fewest ones, balanced rows",
            _hsiao_distance,
            lambda n, k: hsiao(k, n - k),
            usual_d=4,
        ),
        "daec": Family(
            "SEC-DAEC: corrects one error, or two in adjacent bits",
            _daec_distance,
            lambda n, k: daec(k, n - k),
            usual_d=4,
        ),
        "golay": Family(
            "the (23,12) and extended (24,12) codes, also shortened; corrects three errors",
            _golay_distance,
            lambda n, k: golay(k, extended=n - k == 12),
            usual_d=7,
            usual_k=12,
            extensible=True,
        ),
        "bch": bch_family(),
        "best": Family(
            "the best known distance up to n = 32, and longer low-rate codes joined from those",
            best_distance,
            best,
        ),
    }
)
