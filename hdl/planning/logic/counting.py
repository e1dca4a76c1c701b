"""Logic that counts ones."""

import heapq
from collections.abc import Sequence

from blockcoder.hdl.planning.logic.formula import FALSE, TRUE, all_of, any_of, xor
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import Recogniser

NAME = "count"


def _add_column(network: Network, column: Sequence[int]) -> tuple[int, list[int]]:
    """The low bit of the sum of these bits, and the carries."""
    heap = [(network.level(bit), bit) for bit in column]
    heapq.heapify(heap)
    carries = []
    while len(heap) > 1:
        a, b, c = (heapq.heappop(heap)[1] if heap else FALSE for _ in range(3))
        if network.target.arity > 2:
            total = network.cell(NAME, xor(a, b, c))
            carry = any_of(all_of(a, b), all_of(c, any_of(a, b)))
        else:
            differ = network.cell(NAME, xor(a, b))
            total = network.cell(NAME, xor(differ, c))
            carry = any_of(network.cell(NAME, all_of(a, b)), network.cell(NAME, all_of(differ, c)))
        carries.append(network.cell(NAME, carry))
        heapq.heappush(heap, (network.level(total), total))
    return (heap[0][1] if heap else FALSE), carries


def _saturating(network: Network, bits: Sequence[int], limit: int) -> int:
    """For a limit of 1 or 2 on LUTs: two-bit counts that stop at 3, merged a cell at a time."""
    recogniser, arity = Recogniser(network, NAME), network.target.arity
    counts = [[bit] for bit in bits]
    while True:
        taken: list[list[int]] = []
        while counts and sum(map(len, taken)) + len(counts[0]) <= arity:
            taken.append(counts.pop(0))
        pins = [pin for count in taken for pin in count]
        weights = [1 << place for count in taken for place in range(len(count))]
        totals = [
            sum(weight for pin, weight in enumerate(weights) if value >> pin & 1)
            for value in range(1 << len(pins))
        ]
        if not counts:
            return recogniser.functions(pins, [total <= limit for total in totals], 1)[0]
        counts.append(recogniser.functions(pins, [min(total, 3) for total in totals], 2))


def at_most(network: Network, bits: Sequence[int], limit: int) -> int:
    """Whether no more than `limit` of the bits are 1."""
    if limit >= len(bits):
        return TRUE
    if 0 < limit <= 2 and network.target.arity > 2:
        return _saturating(network, bits, limit)
    fits = TRUE
    for place in range(limit.bit_length()):
        digit, bits = _add_column(network, bits)
        fits = network.cell(NAME, (any_of if limit >> place & 1 else all_of)(digit ^ 1, fits))
    return network.tree(NAME, "&", [fits, *(carry ^ 1 for carry in bits)])


def odd_and_several(network: Network, bits: Sequence[int]) -> tuple[int, int]:
    """Whether an odd number of the bits are 1, and whether two or more are."""
    recogniser, arity = Recogniser(network, NAME), network.target.arity
    parities, several = list(bits), []
    while len(parities) > 1:
        group, parities = parities[:arity], parities[arity:]
        values = range(1 << len(group))
        several.append(recogniser.member(group, (v for v in values if v.bit_count() > 1)))
        parities.append(network.cell(NAME, xor(*group)))
    return parities[0], network.tree(NAME, "|", several)


def count_ones(network: Network, bits: Sequence[int], width: int) -> list[int]:
    """The low `width` bits of how many of the bits are 1."""
    digits = []
    for _ in range(width):
        digit, bits = _add_column(network, bits)
        digits.append(digit)
    return digits
