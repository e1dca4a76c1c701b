"""Checking a word that a caller gives, and cutting a bit string into symbols or bytes."""

import operator
import reprlib
from collections.abc import Iterable
from typing import Any

from blockcoder.model.algebra.gf2 import to_bits
from blockcoder.support.arguments import converted
from blockcoder.support.errors import Refusal
from blockcoder.support.numbers import ceil_div
from blockcoder.support.wording import plural


def checked_word(word: Any, width: int, what: str) -> int:
    """The word as a plain int. A refusal calls it `what`, such as "message"."""
    try:
        value = operator.index(word)
    except TypeError:
        raise Refusal(
            f"A {what} is an int, not {type(word).__name__}. "
            "Use from_text() for a bit string, and the batch methods for arrays."
        ) from None
    if value < 0 or value.bit_length() > width:
        raise Refusal(f"The {what} {value:#x} does not fit in {width} bits.")
    return value


def checked_width(width: Any) -> int:
    """A number of bits, as a plain int."""
    bits: int = width if type(width) is int else converted(width, int, "width")
    if bits < 0:
        raise Refusal(f"A word cannot have {bits} bits.")
    return bits


def _symbol_count(width: int, symbol_bits: int) -> int:
    if width % symbol_bits:
        raise Refusal(
            f"width counts bits, and {width} bits are no whole number of {symbol_bits}-bit "
            "symbols. Give the code's k, n or r, or use bit strings where those are none either."
        )
    return width // symbol_bits


def bits_to_symbols(bits: str, symbol_bits: int) -> list[int]:
    """The values of the symbols in a bit string, from the left.

    >>> bits_to_symbols("111001", 3)
    [7, 1]
    """
    count = _symbol_count(len(bits), symbol_bits)
    return [int(bits[i * symbol_bits : (i + 1) * symbol_bits], 2) for i in range(count)]


def symbols_to_bits(symbols: Iterable[int], symbol_bits: int, width: int) -> str:
    """The string of `width` bits that these symbols spell.

    >>> symbols_to_bits([7, 1], 3, 6)
    '111001'
    """
    width = checked_width(width)
    count = _symbol_count(width, symbol_bits)
    try:
        values = [operator.index(symbol) for symbol in symbols]
    except TypeError:
        raise Refusal(f"symbols must be a list of ints, not {reprlib.repr(symbols)}.") from None
    if len(values) != count:
        raise Refusal(
            f"A word of {width} bits has {plural(count, 'symbol')}, not {len(values)}. "
            "Give them all, and as width the code's k, n or r."
        )
    return "".join(
        to_bits(checked_word(value, symbol_bits, "symbol"), symbol_bits) for value in values
    )


def bits_to_bytes(bits: str) -> bytes:
    """A bit string as bytes, with zeros put in front to fill the first byte.

    >>> bits_to_bytes("100000011").hex()
    '0103'
    """
    return int("0" + bits, 2).to_bytes(ceil_div(len(bits), 8), "big")


def bytes_to_bits(data: bytes, width: int) -> str:
    """The string of `width` bits that `bits_to_bytes` turns into these bytes.

    >>> bytes_to_bits(bytes([1, 3]), 9)
    '100000011'
    """
    width = checked_width(width)
    try:
        view = memoryview(data)
    except (TypeError, ValueError):
        raise Refusal(f"data must be bytes, not {reprlib.repr(data)}.") from None
    if view.itemsize != 1:
        raise Refusal(f"data must be bytes, but each of its items takes {view.itemsize} bytes.")
    needed = ceil_div(width, 8)
    if view.nbytes != needed:
        raise Refusal(
            f"A word of {width} bits takes {plural(needed, 'byte')}, not {view.nbytes}. "
            "Give them all, and as width the code's k, n or r."
        )
    value = int.from_bytes(view.tobytes(), "big")
    if value.bit_length() > width:
        raise Refusal(
            f"These bytes do not fit in {width} bits: the first byte must start with "
            f"{plural(8 * needed - width, 'zero')}."
        )
    return to_bits(value, width)


def checked_places(places: Iterable[int], length: int) -> set[int]:
    """The places of erasures in a word of so many symbols."""
    rule = f"Erasures are a list of places, from 0 at the left to {length - 1}"
    try:
        entries = list(places)
        checked = {operator.index(place) for place in entries}
    except TypeError:
        raise Refusal(f"{rule}.") from None
    if any(isinstance(place, bool) for place in entries):
        raise Refusal(f"{rule}, and not a flag for each symbol.")
    if not all(0 <= place < length for place in checked):
        raise Refusal(f"{rule}. One of these lies outside the word.")
    return checked
