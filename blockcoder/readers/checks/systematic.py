"""The code that a mask for each check bit defines."""

from blockcoder.model.algebra.gf2 import Matrix, reverse
from blockcoder.model.code import Code
from blockcoder.model.limits import check_size


def systematic(masks: list[int], negated: list[int], k: int) -> tuple[Code, list[str]]:
    """G = [I | P], where bit i of a mask selects message bit i, and a warning of bare bits."""
    check_size(k + len(masks), k)
    rows = Matrix(tuple(reverse(mask, k) for mask in masks), k).transpose().rows
    offset = "0" * k + "".join(map(str, negated))
    code = Code.from_parity_rows(rows, len(masks)).with_offset(offset)
    bare = rows.count(0)
    if bare:
        return code, [f"warning: no check covers {bare} of the {k} message bits, so d is 1"]
    return code, []


def none_is_missing(numbers: list[int], masks: list[int], k: int) -> bool:
    """Whether the checks' numbers, in rising order, count on or are Hamming's places 1, 2, 4, …"""
    first = numbers[0]
    if first in (0, 1, k, k + 1) and numbers == list(range(first, first + len(numbers))):
        return True
    powers = [number for number in numbers if number != 0]
    if powers != [1 << exponent for exponent in range(len(powers))] or len(numbers) != len(masks):
        return False
    # In Hamming's code, the numbers of the checks on a message bit add up to its place.
    columns = [
        [number for number, mask in zip(numbers, masks, strict=True) if (mask >> bit) & 1]
        for bit in range(k)
    ]
    places = [place for place in range(1, k + len(powers) + 1) if place.bit_count() > 1]
    if sorted(map(sum, columns)) != places:
        return False
    # A check numbered 0 must be the overall parity: of the message, or of all the other bits.
    covers_message = masks[0] == (1 << k) - 1
    return first > 0 or covers_message or all(len(column) % 2 == 1 for column in columns)
