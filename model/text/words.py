"""Words written as text."""

import re

from blockcoder.model.algebra.gf2 import to_bits
from blockcoder.support.errors import Refusal
from blockcoder.support.wording import plural


def _shown(text: str) -> str:
    return repr(text if len(text) <= 80 else text[:77] + "...")


def take_erasures(text: str) -> tuple[str, list[int]]:
    """A list of symbols with 0 in the place of each `??`, and those places.

    >>> take_erasures("1f, ??,a3")
    ('1f,0,a3', [1])
    """
    symbols = re.split(r"\s*,\s*|\s+", text.strip())
    places = [place for place, symbol in enumerate(symbols) if re.fullmatch(r"\?+", symbol)]
    for place in places:
        symbols[place] = "0"
    return ",".join(symbols), places


def parse_bits(text: str, width: int, what: str, symbol_bits: int = 1) -> str:
    """`1110`, `0b1110` or `0xE` as a string of exactly `width` bits.

    Bare bits must be complete, so that a lost digit is noticed; a prefixed number is padded.

    >>> parse_bits("0xE", 5, "message")
    '01110'
    >>> parse_bits("7, 0x1", 6, "message", symbol_bits=3)
    '111001'
    """
    digits = text.strip().replace("_", "").lower()
    shown = _shown(text)
    symbols = re.split(r"\s*,\s*|\s+", digits)
    if symbol_bits > 1 and len(symbols) > 1:
        if width % symbol_bits:
            raise Refusal(
                f"The {what} has {width} bits, which are no whole number of {symbol_bits}-bit "
                "symbols. Give it as bits, or as one hex number."
            )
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


def parse_any_length(text: str, what: str) -> str:
    """A word as a bit string that is just as long as it is written, leading zeros included.

    >>> parse_any_length("0x0A", "message"), parse_any_length("0b01", "message")
    ('00001010', '01')
    >>> parse_any_length("00,ff", "message"), parse_any_length("1,0,1", "message")
    ('0000000011111111', '101')
    """
    digits = text.strip().replace("_", "").lower()
    symbols = [symbol.removeprefix("0x") for symbol in re.split(r"\s*,\s*|\s+", digits)]
    if len(symbols) > 1 and all(re.fullmatch("[0-9a-f]{2}", symbol) for symbol in symbols):
        digits = "0x" + "".join(symbols)
    elif len(symbols) > 1 and all(symbol in ("0", "1") for symbol in symbols):
        digits = "".join(symbols)
    if re.fullmatch("0x[0-9a-f]+", digits):
        return to_bits(int(digits, 16), 4 * (len(digits) - 2))
    if re.fullmatch("(0b)?[01]+", digits):
        return digits.removeprefix("0b")
    raise Refusal(
        f"The {what} {_shown(text)} is not a word. Write it as 1110, 0b1110 or 0xE, or as bytes "
        "of two digits each: 1f,00,a3."
    )
