"""Words written as text."""

import re

from blockcoder.model.algebra.gf2 import to_bits
from blockcoder.support.errors import Refusal
from blockcoder.support.wording import plural


def parse_bits(text: str, width: int, what: str, symbol_bits: int = 1) -> str:
    """`1110`, `0b1110` or `0xE` as a string of exactly `width` bits.

    Bare bits must be complete, so that a lost digit is noticed; a prefixed number is padded.

    >>> parse_bits("0xE", 5, "message")
    '01110'
    >>> parse_bits("7, 0x1", 6, "message", symbol_bits=3)
    '111001'
    """
    digits = text.strip().replace("_", "").lower()
    shown = repr(text if len(text) <= 80 else text[:77] + "...")
    symbols = re.split(r"\s*,\s*|\s+", digits)
    if symbol_bits > 1 and len(symbols) > 1:
        if len(symbols) * symbol_bits != width:
            needed = width // symbol_bits
            raise Refusal(f"The {what} {shown} has {len(symbols)} symbols; it needs {needed}.")
        # Symbols are hexadecimal, with or without the prefix.
        prefixed = (f"0x{symbol.removeprefix('0x')}" for symbol in symbols)
        return "".join(parse_bits(symbol, symbol_bits, "symbol") for symbol in prefixed)
    if re.fullmatch("[01]+", digits):
        if len(digits) != width:
            raise Refusal(f"The {what} {shown} has {plural(len(digits), 'bit')}; it needs {width}.")
        return digits
    if not re.fullmatch("0b[01]+|0x[0-9a-f]+", digits):
        raise Refusal(f"The {what} {shown} is not a word. Write it as 1110, 0b1110 or 0xE.")
    value = int(digits, 0)
    if value.bit_length() > width:
        raise Refusal(f"The {what} {shown} does not fit in {width} bits.")
    return to_bits(value, width)
