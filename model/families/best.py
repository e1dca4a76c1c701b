"""The best known codes up to n = 32, and longer low-rate codes joined from short ones.

Every such code sends one message through a few short codes of even distance, the pieces, and puts
their codewords side by side. Their distances add up. It is then punctured or padded to its length.

To puncture is to drop check bits, and to pad is to add spare ones (see `Checks`). A seed is one of
the short codes listed in `seeds.py`. A design is a BCH code's number of check bits r and its t.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial, reduce
from typing import NamedTuple

from blockcoder.model.algebra.field import default_field
from blockcoder.model.analysis.bounds import LONGEST_TABULATED
from blockcoder.model.code import Code
from blockcoder.model.families.bch import bch_checks, designs
from blockcoder.model.families.checks import Checks
from blockcoder.model.families.cyclic import cyclic_checks
from blockcoder.model.families.golay import GOLAY_POLYNOMIAL
from blockcoder.model.families.seeds import SEEDS
from blockcoder.model.limits import check_size
from blockcoder.support.errors import Refusal

# These three settle which matrix a request gives, so they stay as they are if other limits grow.
WIDEST_LONG_CODE = 22
LONGEST_CODE = 2400
MOST_PUNCTURED = 64


class _Piece(NamedTuple):
    """A code's length and distance, and a function that builds its check bits."""

    n: int
    d: int
    checks: Callable[[], Checks]


def _seed_checks(seed: tuple[int, int, int], k: int) -> Checks:
    """The check bits of the code under this key of `SEEDS`, shortened to k message bits."""
    seed_n, seed_k, _ = seed
    rows = tuple(int(row, 16) for row in SEEDS[seed].split())
    return Checks(rows, seed_n - seed_k).shortened(k)


def _pieces(k: int) -> Iterator[_Piece]:
    """The pieces for k message bits: a parity bit, and Golay, seed and extended BCH codes."""
    yield _Piece(k + 1, 2, Checks.none(k).extended)
    if k <= 12:
        yield _Piece(k + 12, 8, cyclic_checks(GOLAY_POLYNOMIAL, k).extended)
    for seed in SEEDS:
        seed_n, seed_k, d = seed
        if k <= seed_k:
            yield _Piece(seed_n - seed_k + k, d, partial(_seed_checks, seed, k))
    for m in range(2, LONGEST_CODE.bit_length()):
        for design in designs(m):
            n = k + design.r + 1
            if n <= 2**m:
                checks = partial(bch_checks, default_field(m), design, n, k)
                yield _Piece(n, 2 * design.t + 2, checks)


class _Packings(NamedTuple):
    """For each length: the greatest total distance of pieces that fit, and one of those pieces."""

    distance: list[int]
    last_piece: list[_Piece | None]


@cache
def _packings(k: int) -> _Packings:
    """The knapsack problem, with a piece's length as its cost and its distance as its worth."""
    size = LONGEST_CODE + MOST_PUNCTURED + 1
    distance = [0] * size
    last_piece: list[_Piece | None] = [None] * size
    for piece in sorted(_pieces(k), key=lambda piece: (piece.n, -piece.d)):
        if piece.d <= distance[piece.n]:
            # Earlier pieces do as well in the same length.
            continue
        for n in range(piece.n, size):
            with_piece = distance[n - piece.n] + piece.d
            if with_piece > distance[n]:
                distance[n] = with_piece
                last_piece[n] = piece
    return _Packings(distance, last_piece)


def _length_before_puncturing(n: int, k: int) -> int:
    """The length to pack, so that the most distance is left when each bit past n costs one."""
    distance = _packings(k).distance
    return max(range(n, n + MOST_PUNCTURED + 1), key=lambda length: distance[length] - length)


def best_distance(n: int, k: int) -> int:
    """The distance that `best(n, k)` is sure to have, or 0 where it has no code."""
    if n > LONGEST_CODE or (n > LONGEST_TABULATED and k > WIDEST_LONG_CODE):
        return 0
    length = _length_before_puncturing(n, k)
    return _packings(k).distance[length] - (length - n)


def best(n: int, k: int) -> Code:
    """The (n,k) code with the greatest distance that joining pieces gives.

    >>> best(16, 8).d, best(100, 2).d
    (5, 66)
    """
    check_size(n, k)
    if not best_distance(n, k):
        raise Refusal(
            f"({n},{k}) is not among the best known codes: they have n up to {LONGEST_TABULATED}, "
            f"or k up to {WIDEST_LONG_CODE}. Use a BCH code."
        )
    last_piece = _packings(k).last_piece
    room = _length_before_puncturing(n, k)
    pieces = []
    piece = last_piece[room]
    while piece is not None:
        pieces.append(piece.checks())
        room -= piece.n
        piece = last_piece[room]
    checks = reduce(Checks.joined, pieces)
    label = "best known" if n <= LONGEST_TABULATED else "derived from BCH and best known codes"
    return checks.punctured(min(checks.r, n - k)).padded(n - k).without_constants().code(label)
