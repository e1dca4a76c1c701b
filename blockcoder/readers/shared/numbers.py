"""Whole numbers, as C, Python, Rust, Verilog, VHDL and manuals spell them."""

import re

from blockcoder.model.limits import MAX_LENGTH
from blockcoder.readers.shared.results import quote
from blockcoder.support.errors import Refusal

# Finds a number that states its base, or a damaged one.
LITERAL = (
    r"(?i:(?<!\w)(?:\d+ ?)?'[hbd] ?\w+|(?<![\w'])(?:0x[\w']+|0o[0-7_]+\b|0b[01_']+[ul]*\b"
    r"|\d*[xb]\"\w+\"|16#\w+#|\"[01_]+\"|[a-f]*+\d[\da-f_]*+h\b|(?-i:[A-F]+h\b)))"
)
_TYPE = r"(?:[ui](?:8|16|32|64|128)|[ul]*)"
_SPELLINGS = [
    (base, re.compile(rf"(?:(\d+) ?)?'s?{letter} ?(\w+)|{others}"))
    for base, letter, others in (
        (16, "h", rf"(\d+)?x\"(\w+)\"|0x([\da-f_']+){_TYPE}|(\w+)h|16#(\w+)#"),
        (2, "b", rf"(\d+)?b?\"(\w+)\"|0b([01_']+){_TYPE}|'([01])'"),
        (8, "o", rf"0o([0-7_]+){_TYPE}"),
        (10, "d", rf"(0|[1-9][\d_]*){_TYPE}"),
    )
]


def sized(word: str) -> tuple[int, int] | None:
    """The value, and the stated width or else zero. `015` may be octal, so it is no number."""
    if len(word) >= 2 * MAX_LENGTH:
        return None
    for base, pattern in _SPELLINGS:
        if found := pattern.fullmatch(word.lower()):
            *size, digits = (re.sub("[_']", "", part) for part in found.groups() if part)
            try:
                return int(digits, base), int(size[0]) if size else 0
            except ValueError:
                return None
    return None


def integer(word: str) -> int | None:
    """The value, or None if the word is no number. Plain digits are decimal.

    >>> [integer(word) for word in ("0x1Fu", "7'h43", "12", "0b11", "x")]
    [31, 67, 12, 3, None]
    """
    if word.isdigit():
        word = word.lstrip("0") or "0"
    found = sized(word)
    return found[0] if found else None


def number(literal: str) -> tuple[int, int]:
    """The value and the width of what must be a number.

    >>> number("8'b0000_1011"), number('x"0B"'), number("0x0BUL")
    ((11, 8), (11, 4), (11, 4))
    """
    found = sized(literal)
    if not found:
        raise Refusal(f"{quote(literal)} is not a clear number. Write it as in 0x1B.")
    value, width = found
    if width == 0:
        width = max(value.bit_length(), 1)
    if value.bit_length() > width or width > MAX_LENGTH:
        raise Refusal(f"{quote(literal)} does not fit its width. Correct it.")
    return value, width
