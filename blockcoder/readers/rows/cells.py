"""Split one row of text into cells, and reduce every spelling of a bit to `0` or `1`."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from blockcoder.model.limits import MAX_LENGTH
from blockcoder.readers.shared.numbers import sized
from blockcoder.readers.shared.results import check_shape, quote, refusal_at

DOT = "."  # GAP prints a zero so
NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
LONGEST_ROW = 40 * MAX_LENGTH

_DELIMITERS = ";,&\t|"
_WRAPPING = " \t\v\n\"'`*$|"
_WORDS = {
    **dict.fromkeys(("true", "wahr", "vrai", "verdadero", ".true."), "1"),
    **dict.fromkeys(("false", "falsch", "faux", "falso", ".false."), "0"),
}
_BIT = re.compile(r"\+?(1)(?:\.0*)?(?:e[-+]?0+)?|[-+]?(0)(?:\.0*)?(?:e[-+]?\d+)?")
_TYPED_BIT = re.compile(r"0x0?([01])|([01])(?:\.0*f|u?l{0,2}|_?[ui](?:8|16|32|64))|\{([01])\}")
_PACKED = re.compile(r"(?:0b|b[\"']|'b)?([01][01_]*)")
_DECIMAL = r"\"?[01],0+(?:[eE][-+]?0+)?\"?"
_DECIMAL_COMMAS = re.compile(
    rf"(?:[^,]{{0,40}}[;\t ])?{_DECIMAL}(?:(?:[;\t ]++|(?<=\"),(?=\")){_DECIMAL})++[;\s]*"
)
_LABEL = re.compile(
    r"[\s|]*((?:[^\W\d]|[\"`\\])[^=:;\t]{0,60}?\s*(?::?=>?|:|<=)|\d+(?:[:)](?=\s)|\s*=>))"
)


class Text(str):
    """A cell that holds something other than bits."""

    __slots__ = ()


@dataclass
class Row:
    """One row of a table.

    Cells are bit strings, `DOT`, empty, or `Text`; a long run of bits is kept as one cell. `packed`
    says that the file has several bits in a cell. `words` are the cells that are `Text`.
    """

    line: int
    text: str
    cells: list[str]
    label: str = ""
    packed: bool = False
    bit_cells: int = 0
    words: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        return sum(len(cell) for cell in self.cells if not isinstance(cell, Text))

    @property
    def is_data(self) -> bool:
        """Whether this is mostly bits, and so is a row of a matrix or a damaged one."""
        if not self.words:
            return self.width >= (2 if self.label else 1)
        if self.packed and self.bit_cells <= 2:
            return self.width >= 3 and len(self.words) <= (2 if self.width < 5 else 6)
        return self.bit_cells >= max(2, len(self.words)) and not is_count(self.text)


def is_count(text: str) -> bool:
    """Whether the text numbers three or more columns, after at most one other cell.

    >>> is_count("bit,0,1,2"), is_count("3 2 1 0"), is_count("0 1 1 2")
    (True, True, False)
    """
    cells = re.findall(r"[^\s,;|&\"]+", text)
    return any(len(part) >= 3 and counts(part) for part in (cells, cells[1:]))


def counts(cells: list[str]) -> bool:
    """Whether the cells are whole numbers that rise, or fall, by one."""
    if not all(re.fullmatch(r"[0-9]{1,5}(?:\.0*)?", cell) for cell in cells):
        return False
    numbers = [int(float(cell)) for cell in cells]
    steps = {after - before for before, after in pairwise(numbers)}
    return len(numbers) == 1 or steps == {1} or (steps == {-1} and len(numbers) > 2)


@lru_cache(maxsize=256)
def read_cell(text: str) -> str:
    """The bits that a cell spells, or else its `Text`.

    >>> [read_cell(text) for text in ("1.0e+00", "False", "0b0_11", "4'h3", "'1'")]
    ['1', '0', '011', '0011', '1']
    """
    text = text.strip(_WRAPPING)
    lower = text.lower()
    if text in ("", DOT):
        return text
    if lower in _WORDS:
        return _WORDS[lower]
    if match := _PACKED.fullmatch(lower):
        return match[1].replace("_", "")
    if match := _BIT.fullmatch(lower) or _TYPED_BIT.fullmatch(lower):
        return match[match.lastindex or 0]
    if "'" in lower and (number := sized(lower)):
        value, width = number
        if 0 < width < LONGEST_ROW and value.bit_length() <= width:
            return format(value, f"0{width}b")
    return Text(text)


def read_row(line: int, text: str) -> Row:
    if len(text) > LONGEST_ROW:
        raise refusal_at(
            line, f"{quote(text, 30)} is past the size limit of {MAX_LENGTH} entries in a row."
        )
    if bits := evenly_spaced(text):
        check_shape(1, len(bits))
        return Row(line, text, _shorten(bits), bit_cells=len(bits))
    label = ""
    if match := _LABEL.match(text):
        label = match[1]
        text = text[match.end() :]
    cells = split_cells(text)
    distinct = set(cells)
    has_words = any(isinstance(cell, Text) for cell in distinct)
    words = [cell for cell in cells if type(cell) is Text] if has_words else []
    packed = any(len(cell) > 1 and not isinstance(cell, Text) for cell in distinct)
    bit_cells = len(cells) - len(words) - cells.count("")
    if len(cells) > 16 and set(cells[4:-4]) <= {"0", "1"}:
        cells[4:-4] = ["".join(cells[4:-4])]
    return Row(line, text, cells, label, packed, bit_cells, list(words))


def _shorten(bits: str) -> list[str]:
    """As cells. Only those near the ends can be labels, so the middle of a long row is one."""
    return [*bits[:4], bits[4:-4], *bits[-4:]] if len(bits) > 16 else list(bits)


def evenly_spaced(text: str) -> str:
    """The bits of a plain row such as `1, 0, 1`, or nothing. Large files are mostly such rows."""
    text = text.strip(" \n\v")
    gap = re.match(r"[01](\s*[,;&]\s*|\t|[ \n]+)[01]", text)
    if not gap:
        return ""
    separator = gap[1]
    bits = text[:: len(separator) + 1]
    is_binary = bits.count("0") + bits.count("1") == len(bits)
    return bits if is_binary and separator.join(bits) == text else ""


def has_decimal_commas(text: str) -> bool:
    return ",0" in text and _DECIMAL_COMMAS.fullmatch(text) is not None


def split_cells(text: str) -> list[str]:
    """At the first kind of delimiter that the row holds, or else at its spaces."""
    if has_decimal_commas(text):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    core = text.rstrip().rstrip(",;")
    delimiter = next((sign for sign in _DELIMITERS if sign in core), None)
    if delimiter is None:
        return list(map(read_cell, core.replace(":", " ").split()))
    cells = list(map(read_cell, core.split(delimiter)))
    mixed: dict[str, list[str]] = {
        cell: _split_field(cell) for cell in set(cells) if isinstance(cell, Text)
    }
    if any(len(parts) > 1 for parts in mixed.values()):
        return [part for cell in cells for part in mixed.get(cell, [cell])]
    return cells


def _split_field(text: str) -> list[str]:
    """`1 0 0 | 1 1` has several entries in a field, but `row 1` is one label."""
    parts = [read_cell(part) for part in re.findall(r"[^\s|:]+", text)]
    bits = [part for part in parts if not isinstance(part, Text)]
    starts_with_bit = bool(parts) and not isinstance(parts[0], Text)
    return parts if len(bits) > 1 or starts_with_bit else [text]
