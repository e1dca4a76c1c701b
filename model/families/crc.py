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
    """A code with t = 0, whose word is the bytes, top bit leftmost, and then the CRC's value."""
    r = degree(poly)
    if k < 8 or k % 8:
        raise Refusal(f"A CRC covers whole bytes, and k = {k} counts bits. Use a multiple of 8.")
    check_size(k + r, k)

    def as_sent(value: int) -> int:
        return reverse(value, r) if reflect_out else value

    plain_rows = cyclic_checks(poly, k).rows
    rows = []
    for start_of_byte in range(0, k, 8):
        rows_of_byte = plain_rows[start_of_byte : start_of_byte + 8]
        if reflect_in:
            rows_of_byte = rows_of_byte[::-1]
        rows += [as_sent(row) for row in rows_of_byte]
    # The start value and the final XOR add the same to every CRC: that of a message of zeros.
    offset = as_sent(remainder(start << k, poly)) ^ final_xor
    return Code.from_parity_rows(rows, r).with_offset(to_bits(offset, k + r)).with_t(0)
