"""A CRC over a given number of bits, as a code."""

from blockcoder.model.algebra.crc import Crc
from blockcoder.model.algebra.gf2 import to_bits
from blockcoder.model.algebra.interleaving import repeated
from blockcoder.model.code import Code
from blockcoder.model.forms.crc import crc_form
from blockcoder.model.limits import check_crc_length


def crc_offset(crc: Crc, k: int, depth: int = 1) -> str:
    """The offset of `depth` interleaved words of this CRC, with k message bits in all."""
    in_each_word = k // depth
    return "0" * k + repeated(to_bits(crc.offset(in_each_word), crc.r), depth, 1)


def crc_code(crc: Crc, k: int) -> Code:
    """A code with t = 0, whose word is k message bits and then their CRC.

    Whole bytes stand with their top bit leftmost. Any other k has no bytes to reflect, so its
    message and check bits stand in the order in which they are sent.
    """
    check_crc_length(k)
    if k % 8:
        crc = crc.bit_by_bit()
    return Code(crc_form(crc, k), crc_offset(crc, k), t_limit=0, crc=crc)
