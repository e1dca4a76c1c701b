"""Cyclic and shortened cyclic codes, CRCs among them, from a generator polynomial.

A polynomial is an int whose bit i is the coefficient of x^i. `Checks` holds, for each message bit,
the check bits that it feeds. A code that is too large for matrices is held as its polynomial.
"""

from blockcoder.model.algebra.polynomial import (
    degree,
    format_polynomial,
    power_remainders,
    remainder,
)
from blockcoder.model.code import Code
from blockcoder.model.families.checks import Checks, qualified
from blockcoder.model.forms import BinaryCyclic
from blockcoder.model.limits import check_size, fits_matrices
from blockcoder.support.arguments import Bits, checked
from blockcoder.support.errors import Refusal

# A label gives a polynomial with more terms than this in hexadecimal.
MOST_TERMS_SPELLED_OUT = 15


def cyclic_checks(poly: int, k: int) -> Checks:
    """The check bits of k message bits: the remainder of message · x^r, divided by `poly`."""
    r = degree(poly)
    return Checks(tuple(reversed(power_remainders(poly, k + r))), r)


@checked
def cyclic(poly: Bits, n: int, extended: bool = False) -> Code:
    """The multiples of `poly`, highest power first: the message, then the remainder.

    `extended` makes the last of the n bits an overall parity bit.

    >>> cyclic(0b1011, 7).G.strings()
    ['1000101', '0100111', '0010110', '0001011']
    """
    if poly < 2:
        raise Refusal("A generator polynomial needs a degree of 1 or more, such as x^3+x+1.")
    text = format_polynomial(poly) if poly.bit_count() <= MOST_TERMS_SPELLED_OUT else hex(poly)
    if poly % 2 == 0:
        raise Refusal(
            "The generator polynomial has no term 1, so a check bit would always be 0. Write it "
            "with its first and last terms, highest power first: CRC-8 is 0x107, not 0x07 or 0xE0."
        )
    length = n - 1 if extended else n
    k = length - degree(poly)
    if k < 1:
        raise Refusal(
            f"A polynomial of degree {degree(poly)} leaves no message bit in n = {n}. "
            f"n counts the message and the check bits: choose {n - k + 1} or more."
        )
    check_size(n, k, cyclic=not extended)
    if extended and poly.bit_count() % 2 == 0:
        raise Refusal(
            "Every codeword of this polynomial has even weight already, so an overall parity bit "
            "would always be 0. Leave it out."
        )
    # At its full length, the polynomial divides x^length + 1.
    shortened = remainder(1 << length, poly) != 1
    label = qualified(f"cyclic, g = {text}", shortened=shortened, extended=extended)
    if not fits_matrices(n, k):
        return Code.of(BinaryCyclic(poly, n), label)
    checks = cyclic_checks(poly, k)
    if extended:
        checks = checks.extended()
    return checks.code(label)
