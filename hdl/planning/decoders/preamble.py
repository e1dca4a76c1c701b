"""A CRC's start value, for frames of any length.

What the start value adds to the check bits depends on the length. But a CRC that starts at zero
reaches that value after the right few bits, the preamble. So a decoder puts those before the frame,
and can then take the unsent part for zeros, as in any shortened code.
"""

from dataclasses import replace
from typing import NamedTuple

from blockcoder.hdl.planning.logic.linear import multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.model.algebra.gf2 import Span, row_masks, to_bits
from blockcoder.model.code import Code
from blockcoder.model.families.crc import crc_offset
from blockcoder.support.errors import Refusal
from blockcoder.support.numbers import ceil_div


class Preamble(NamedTuple):
    """The `bits` that stand before each word, as text, and the `code` that then starts at zero."""

    bits: str
    code: Code


def find_preamble(code: Code) -> Preamble:
    """It has no bits unless the code is a CRC with a start value."""
    crc = code.crc
    if crc is None or not crc.start:
        return Preamble("", code)
    length = 8 * ceil_div(crc.r, 8) if crc.reflect_in else crc.r
    last_first = reversed(crc.parity_rows(length))
    bits = Span(last_first).express(crc.register_as_checks(crc.start))
    if bits is None:
        raise Refusal(
            "A serial decoder with frames needs a CRC whose polynomial has the term 1, or whose "
            "register starts at zero."
        )
    offset = crc_offset(replace(crc, start=0), code.k, code.depth)
    return Preamble(to_bits(bits, length), replace(code, offset=offset))


def plan_overhang(preamble: Preamble, target: Target) -> Network:
    """From the bits before a word of full length, the `overhang`, to what they add to its `checks`.

    Only a frame of nearly full length has any of its preamble there.
    """
    crc, length = preamble.code.crc, len(preamble.bits)
    assert crc is not None
    rows = crc.parity_rows(length + preamble.code.component.k)[:length]
    network = Network(target)
    network.docs["overhang_sum"] = "What the preamble adds to a check bit, from before the word."
    overhang = network.input("overhang", length)
    masks = row_masks(rows[::-1], crc.r)
    network.outputs["checks"] = multiply(network, "overhang_sum", overhang, masks)
    return network
