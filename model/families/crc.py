"""A CRC over a fixed number of bytes, with all that a catalogue says of it."""

from blockcoder.model.algebra.gf2 import reverse, to_bits
from blockcoder.model.algebra.polynomial import degree, remainder
from blockcoder.model.code import Code
from blockcoder.model.families.cyclic import cyclic_checks
from blockcoder.model.limits import check_size
from blockcoder.support.errors import Refusal


def crc_code(
    poly: int, k: int, *, start: int, reflect_in: bool, reflect_out: bool, final_xor: int
) -> Code:
    """The bytes in order, each with its top bit leftmost, and then the CRC's value. t is 0."""
    r = degree(poly)
    if k < 8 or k % 8:
        raise Refusal(f"A CRC covers whole bytes, and k = {k} counts bits. Use a multiple of 8.")
    check_size(k + r, k)

    def as_sent(value: int) -> int:
        return reverse(value, r) if reflect_out else value

    plain = cyclic_checks(poly, k).rows
    rows = [as_sent(plain[bit ^ 7 * reflect_in]) for bit in range(k)]
    offset = as_sent(remainder(start << k, poly)) ^ final_xor
    return Code.from_parity_rows(rows, r).with_offset(to_bits(offset, k + r)).with_t(0)
