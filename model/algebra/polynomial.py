"""Polynomials over GF(2). A polynomial is an int: bit i is the coefficient of x^i."""

import re

from blockcoder.model.algebra.gf2 import ones
from blockcoder.model.limits import MAX_LENGTH
from blockcoder.support.errors import Refusal

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_TERM = re.compile(r"1|[xzd](?:(?:\^|\*\*)?(?:([0-9]{1,9})|\{([0-9]{1,9})\}))?")


def degree(poly: int) -> int:
    return poly.bit_length() - 1


def multiply(a: int, b: int) -> int:
    """The product; quickest with the sparser factor second."""
    product = 0
    for exponent in ones(b):
        product ^= a << exponent
    return product


def remainder(poly: int, modulus: int) -> int:
    length = modulus.bit_length()
    while poly.bit_length() >= length:
        poly ^= modulus << (poly.bit_length() - length)
    return poly


def power_remainders(poly: int, length: int) -> list[int]:
    """The remainders of x^r … x^(length−1), where r is the degree of `poly`."""
    remainders = [poly ^ (1 << degree(poly))]
    for _ in range(length - degree(poly) - 1):
        remainders.append(remainder(remainders[-1] << 1, poly))
    return remainders


def gcd(a: int, b: int) -> int:
    while b:
        a, b = b, remainder(a, b)
    return a


def format_polynomial(poly: int) -> str:
    """As a sum of powers of x, the highest first.

    >>> format_polynomial(0b1011)
    'x^3 + x + 1'
    """
    terms = [{0: "1", 1: "x"}.get(exponent, f"x^{exponent}") for exponent in ones(poly)]
    return " + ".join(reversed(terms)) or "0"


def parse_polynomial(text: str) -> int:
    """A polynomial written as `x^3+x+1`, `0b1011`, `0o13` or `0xB`, leading term included.

    Bare digits are taken as decimal if an 8 or a 9 among them rules out binary and octal.

    >>> parse_polynomial("1 + x + x^3"), parse_polynomial("0xB")
    (11, 11)
    """
    shown = repr(text if len(text) <= 80 else text[:77] + "...")
    written = text.strip().lower()
    number = written.replace("_", "")
    if re.fullmatch("0b[01]+|0o[0-7]+|0x[0-9a-f]+", number):
        return int(number, 0)
    if re.fullmatch("[1-9][0-9]{0,3999}", number) and re.search("[89]", number):
        return int(number)
    if re.fullmatch("[0-9]+", number):
        raise Refusal(
            f"The polynomial {shown} could be binary, octal or decimal. "
            "Write it as x^3+x+1, 0b1011, 0o13 or 0xB."
        )
    poly = 0
    for term in written.translate(_SUPERSCRIPTS).split("+"):
        match = _TERM.fullmatch(re.sub(r"\s*(\^|\*\*)\s*", r"\1", term.strip()))
        if not match:
            raise Refusal(f"{shown} is not a polynomial. Write it as x^3+x+1, 0b1011 or 0xB.")
        # The groups hold an exponent without braces and one in braces. A bare x has neither.
        exponent = 0 if match[0] == "1" else int(match[1] or match[2] or 1)
        if exponent >= MAX_LENGTH:
            raise Refusal(f"The degree of {shown} is past the limit of {MAX_LENGTH} bits a word.")
        if (poly >> exponent) & 1:
            raise Refusal(
                f"The polynomial {shown} has the term {format_polynomial(1 << exponent)} twice. "
                "Write each term once."
            )
        poly |= 1 << exponent
    return poly
