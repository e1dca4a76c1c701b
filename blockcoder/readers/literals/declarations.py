"""The sizes and directions that a declaration gives an array, through any typedef."""

import re
from collections.abc import Callable
from typing import NamedTuple

from blockcoder.readers.shared.results import quote

# Gives the value of a constant such as `N - 1`, or None.
Size = Callable[[str], int | None]

_BRACKETS = re.compile(r"\[((?:[^][]|\[[^][]*\])*)\]")
_TYPEDEF = re.compile(r"\btypedef\s+([^;{}]{1,200}?)\b(\w+)\s*((?:\[[^];]*\]\s*)*);")
_VHDL_TYPE = re.compile(r"(?i)\b(?:sub)?type\s+(\w+)\s+is\s+([^;]{1,300});")
_VHDL_RANGE = re.compile(r"(?i)\(([^()]+?)\s(to|downto)\s([^()]+)\)")
_MAX_TYPEDEF_DEPTH = 10


class Side(NamedTuple):
    """One dimension, as written. `length` is 0, and `descends` None, where they are not known."""

    text: str
    length: int
    descends: bool | None
    is_packed: bool = False


def downwards_warning(shown: str) -> str:
    return f"warning: the rows are taken as written, although {quote(shown)} numbers them downwards"


def typedefs(text: str) -> dict[str, tuple[str, str]]:
    """For each typedef's name, the text before it and the dimensions after it."""
    return {match[2]: (match[1], match[3]) for match in _TYPEDEF.finditer(text)}


def declared_sides(
    before: str, after: str, types: dict[str, tuple[str, str]], size: Size
) -> list[Side]:
    """The dimensions in C or SystemVerilog, outermost first, from the text around the name."""
    unpacked: list[str] = []
    packed: list[str] = []
    for _ in range(_MAX_TYPEDEF_DEPTH):
        unpacked += _BRACKETS.findall(after)
        if "array<" in before:
            unpacked += reversed(re.findall(r",\s*([^<>,]+)>", before))
        packed += re.findall(r"\[([^][]+:[^][]+)\]", before.rpartition(",")[2])
        names = [word for word in re.findall(r"\w+", before) if word in types]
        if not names:
            break
        before, after = types[names[-1]]
    sides = [_side(text, size) for text in unpacked]
    return sides + [_side(text, size)._replace(is_packed=True) for text in packed]


def _side(text: str, size: Size) -> Side:
    ends = re.split(r"(?<!:):(?!:)", text)
    if len(ends) != 2:
        return Side(text, size(text) or 0, False)
    left, right = size(ends[0]), size(ends[1])
    if left is not None and right is not None:
        return Side(text, abs(left - right) + 1, left > right)
    # `[N-1:0]` and `[0:N-1]` show their direction, whatever N is.
    if right in (0, 1):
        return Side(text, 0, True)
    return Side(text, 0, False if left in (0, 1) else None)


def vhdl_side(type_text: str, text: str, size: Size) -> Side | None:
    """The outer dimension of a VHDL array of this type, or None if the file does not give it."""
    types = {match[1].lower(): match[2] for match in _VHDL_TYPE.finditer(text)}
    for _ in range(_MAX_TYPEDEF_DEPTH):
        outer = re.split(r"(?i)\bof\b", type_text)[0]
        if match := _VHDL_RANGE.search(outer):
            length = _side(f"{match[1]}:{match[3]}", size).length
            return Side(match[0], length, match[2].lower() == "downto")
        if match := re.search(r"(?i)\brange\s[^<]*?\s(to|downto)\s", outer):
            return Side(outer, 0, match[1].lower() == "downto")
        names = [word for word in re.findall(r"\w+", outer.lower()) if word in types]
        if not names:
            return Side(outer, 0, False) if "<>" in outer else None
        type_text = types[names[0]]
    return None
