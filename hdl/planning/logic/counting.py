"""Logic that counts ones.

Each bit, given or returned, is a literal: an int that names a signal of the `Network`. A cell is
one LUT or gate, with at most `arity` inputs. A bit's level is the number of cells on the longest
path to it, so the earliest has the lowest.
"""

import heapq
from collections.abc import Sequence

from blockcoder.hdl.planning.logic.formula import FALSE, TRUE, all_of, any_of, bit_of, negated, xor
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import Recogniser

NAME = "count"
DOC = "Sums and carries of the adders that count ones."


def _full_adder(network: Network, a: int, b: int, c: int) -> tuple[int, int]:
    """The sum and the carry of three bits."""
    if network.target.arity > 2:
        total = network.cell(NAME, xor(a, b, c))
        carry = any_of(all_of(a, b), all_of(c, any_of(a, b)))
    else:
        differ = network.cell(NAME, xor(a, b))
        total = network.cell(NAME, xor(differ, c))
        carry = any_of(network.cell(NAME, all_of(a, b)), network.cell(NAME, all_of(differ, c)))
    return total, network.cell(NAME, carry)


def _add_column(network: Network, column: Sequence[int]) -> tuple[int, list[int]]:
    """The low bit of the sum of these bits, and the carries. The earliest bits are added first."""
    heap = [(network.level(bit), bit) for bit in column]
    heapq.heapify(heap)

    def earliest() -> int:
        return heapq.heappop(heap)[1] if heap else FALSE

    carries = []
    while len(heap) > 1:
        total, carry = _full_adder(network, earliest(), earliest(), earliest())
        carries.append(carry)
        heapq.heappush(heap, (network.level(total), total))
    return earliest(), carries


def _at_most_one_or_two(network: Network, bits: Sequence[int], limit: int) -> int:
    """`at_most` for a limit of 1 or 2 on LUTs, where a count of two bits can stop at 3.

    Each bit starts as a count of its own. As many counts as fit on one cell's pins are merged.
    """
    recogniser = Recogniser(network, NAME)
    counts = [[bit] for bit in bits]
    while True:
        pins: list[int] = []
        weights: list[int] = []
        while counts and len(pins) + len(counts[0]) <= network.target.arity:
            count = counts.pop(0)
            pins += count
            weights += [1 << place for place in range(len(count))]
        # The sum of the counts, for each value of the pins.
        totals = [
            sum(weight for pin, weight in enumerate(weights) if bit_of(value, pin))
            for value in range(1 << len(pins))
        ]
        if not counts:
            within = [value for value, total in enumerate(totals) if total <= limit]
            return recogniser.member(pins, within)
        counts.append(recogniser.functions(pins, [min(total, 3) for total in totals], 2))


def at_most(network: Network, bits: Sequence[int], limit: int) -> int:
    """Whether no more than `limit` of the bits are 1."""
    network.describe(NAME, DOC)
    if limit >= len(bits):
        return TRUE
    if limit in (1, 2) and network.target.arity > 2:
        return _at_most_one_or_two(network, bits, limit)
    # Compare the count with the limit, from the lowest digit up.
    fits = TRUE
    for place in range(limit.bit_length()):
        digit, bits = _add_column(network, bits)
        if bit_of(limit, place):
            fits = network.cell(NAME, any_of(negated(digit), fits))
        else:
            fits = network.cell(NAME, all_of(negated(digit), fits))
    # A carry beyond the limit's top digit makes the count too large.
    return network.tree(NAME, "&", [fits, *(negated(carry) for carry in bits)])


def odd_and_several(network: Network, bits: Sequence[int]) -> tuple[int, int]:
    """Whether an odd number of the bits are 1, and whether two or more are.

    In a tree of XORs, two or more ones must meet at some cell.
    """
    network.describe(NAME, DOC)
    recogniser = Recogniser(network, NAME)
    arity = network.target.arity
    parities = list(bits)
    meetings = []
    while len(parities) > 1:
        group, parities = parities[:arity], parities[arity:]
        with_several_ones = [value for value in range(1 << len(group)) if value.bit_count() > 1]
        meetings.append(recogniser.member(group, with_several_ones))
        parities.append(network.cell(NAME, xor(*group)))
    return parities[0], network.tree(NAME, "|", meetings)


def count_ones(network: Network, bits: Sequence[int], width: int) -> list[int]:
    """The low `width` bits of how many of the bits are 1."""
    network.describe(NAME, DOC)
    digits = []
    for _ in range(width):
        digit, bits = _add_column(network, bits)
        digits.append(digit)
    return digits
