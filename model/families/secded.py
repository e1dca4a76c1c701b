"""SEC-DED codes whose columns are chosen for the circuit.

As in Hsiao's codes the columns have odd weight and as few ones as can be. Hsiao spends the
freedom that is left on balancing the rows. Here it goes to a product structure: the syndrome is
cut in two, and the columns are all those with certain pairs of weights in the two parts. Then
bits that agree in one part are summed once for all its rows, a few terms for each part serve
every correction, and "is this a column?" is a function of the two weights alone.
"""

from collections.abc import Iterator
from itertools import combinations
from math import comb

from blockcoder.model.code import Code
from blockcoder.model.families.columns import of_weight
from blockcoder.model.families.hsiao import hsiao

CELL_SIZES = (2, 4, 6)


def _product(high: int, low: int, weights: tuple[int, int]) -> list[int]:
    return [a << low | b for a in of_weight(high, weights[0]) for b in of_weight(low, weights[1])]


def _selections(k: int, r: int, high: int) -> Iterator[tuple[int, list[int]]]:
    """Each way to end on whole products, or part of one, with how many columns are left over."""
    low, weight, lighter = r - high, 3, list[int]()
    while True:
        splits = [(i, weight - i) for i in range(high + 1) if 0 <= weight - i <= low]
        products = sorted((_product(high, low, split) for split in splits), key=len, reverse=True)
        if len(lighter) + comb(r, weight) >= k:
            break
        lighter += [column for product in products for column in product]
        weight += 2
    for count in range(1, len(products) + 1):
        for chosen in combinations(products, count):
            spare = len(lighter) + sum(map(len, chosen)) - k
            if 0 <= spare < len(chosen[-1]):
                yield spare, (lighter + [column for product in chosen for column in product])[:k]


def _levels(inputs: int) -> list[int]:
    return [next(d for d in range(inputs) if size**d >= inputs) for size in CELL_SIZES]


def secded(k: int, r: int | None = None) -> Code:
    """A code with d = 4 for k message bits; r defaults to the least.

    Of the selections whose XOR trees are as shallow as Hsiao's, the one nearest to whole products
    is taken. If there is none, the matrix is Hsiao's.

    >>> [row.bit_count() for row in secded(16).H.rows]
    [7, 7, 10, 10, 10, 10]
    """
    classic = hsiao(k, r)
    r = classic.r
    depths = _levels(max(row.bit_count() for row in classic.H.rows))
    ranked: list[tuple[int, int, int, list[int]]] = []
    # Up to eight rows, each part has to fit one 4-input LUT.
    for high in (r // 2, r // 2 - 1) if r > 8 or r - r // 2 < 4 else (r // 2,):
        for spare, columns in _selections(k, r, high):
            loads = [1 + sum(column >> row & 1 for column in columns) for row in range(r)]
            if min(loads) > 1 and _levels(max(loads)) == depths:
                ranked.append((spare, max(loads), len(ranked), columns))
    if not ranked:
        return classic.with_label("SEC-DED")
    return Code.from_parity_rows(min(ranked)[-1], r, label="SEC-DED")
