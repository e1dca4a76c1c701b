"""From an array of a program or a data file to rows of bits."""

import re
from itertools import groupby
from math import isqrt

from blockcoder.readers.literals.arrays import Array, Shape
from blockcoder.readers.programs.program import Definition
from blockcoder.readers.rows.cells import Row, Text, read_cell, read_row
from blockcoder.readers.rows.grid import BY_INDEX, bad_entry, read_grid
from blockcoder.readers.rows.lone import ONE_ROW_WARNING, may_be_flattened, shapes_of
from blockcoder.readers.shared.numbers import integer
from blockcoder.readers.shared.results import ELIDED, Request, check_shape, quote, refusal_at
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import option

_MACHINE_WORDS = (8, 16, 32, 64)
# What a comment may say of rows that are integers, and the reader cannot follow.
_OTHER_PACKING = re.compile(
    r"(?i)\b(?:high|low|upper|lower) (?:byte|word|half)|\b(?:byte|word)s (?:a|per|each|for)\b"
    r"|\blsb.?first|least significant bit (?:is )?first|\bbit (?:0|[a-z]) (?:is|=) col"
)


def squeezed(array: Array) -> Array:
    """Without the doubled braces of C++, and with a column of words as a plain list."""
    while len(array) == 1 and isinstance(array[0], Array):
        array = array[0]
    if array.is_flat:
        return array
    rows = [row[0] if isinstance(row, Array) and len(row) == 1 else row for row in array]
    is_column_of_bits = all(isinstance(row, str) and read_cell(row) in ("0", "1") for row in rows)
    return array if is_column_of_bits else Array(rows, array.lines)


def rows_of_bits(
    found: Definition, array: Array, request: Request, comment: str
) -> tuple[list[str], list[int]]:
    """The bits of each row of a definition's array, and its line. `comment` stands above it."""
    shape = array.shape
    if array.is_reordered:
        found.notes.append(BY_INDEX)
    entries = squeezed(array)
    if not entries:
        raise refusal_at(found.line, "the brackets hold no rows.")
    if len(found.sides) == 2 and any(found.sides):
        shape = Shape(found.sides[0], found.sides[1])
    flat = _single_bits(entries) if entries.is_flat else ""
    if len(flat) > 1:
        bits = (shape or _flat_shape(found, entries, flat, request)).fold(flat, found.line)
        return bits, [found.line] * len(bits)
    check_shape(len(entries), 1)
    if entries.is_flat:
        words = _integers_as_bits(entries, found, request, comment)
        rows = [read_row(line, word) for word, line in zip(words, entries.lines, strict=True)]
        if not shape and found.sides:
            shape = Shape(found.sides[0], 0)
    else:
        rows = [_row(row, line) for row, line in zip(entries, entries.lines, strict=True)]
    bits = read_grid(rows, "", found.notes)
    if shape:
        shape.check(len(bits), len(bits[0]), found.line)
    if found.width > 1:
        Shape(0, found.width).check(len(bits), len(bits[0]), found.line)
    return bits, entries.lines


def _single_bits(array: Array) -> str:
    """The bits of a flat list of single bits, or of one long word. Otherwise nothing."""
    words = array.words
    cells = {word: read_cell(word) for word in set(words)}
    is_one_word = len(array) == 1 and not isinstance(cells[words[0]], Text)
    if is_one_word or set(cells.values()) <= {"0", "1"}:
        return "".join(map(cells.__getitem__, words))
    return ""


def no_bit(line: int, number: str) -> Refusal:
    """The refusal of a number among the entries of a row."""
    return refusal_at(
        line,
        f"{quote(number)} is no bit; entries must be 0 or 1. Column numbers, and rows that are "
        "packed in several words, are not read.",
    )


def _row(row: str | Array, line: int) -> Row:
    if isinstance(row, str):
        return read_row(line, row)
    if not row.is_flat or not row.is_as_written:
        raise refusal_at(line, "this row is itself a matrix. Keep rows of bits alone.")
    if bits := _single_bits(row):
        return Row(line, "", [bits])
    for word in row.words:
        cell = read_cell(word)
        if ".." in word:
            raise refusal_at(line, ELIDED)
        if isinstance(cell, Text) and integer(word) is not None:
            raise no_bit(line, word)
        is_sized = "'" in word  # a part of a concatenation in Verilog
        if isinstance(cell, Text) or not cell or (len(cell) > 1 and not is_sized):
            raise bad_entry(line, word)
    return Row(line, "", ["".join(map(read_cell, row.words))])


def _flat_shape(found: Definition, entries: Array, bits: str, request: Request) -> Shape:
    """From n and k, the declared size and the lines of the file, as far as they agree."""
    if len(found.sides) == 1 and found.sides[0] not in (0, len(entries)):
        cause = f"{len(entries)} entries are not the stated {found.sides[0]}. Is a part missing?"
        raise refusal_at(found.line, cause)
    by_lines = _shape_of_lines(entries)
    asked = _asked_shape(len(bits), request)
    factors = sorted(found.factors)
    if by_lines:
        sides = sorted([by_lines.rows, by_lines.columns])
        if sides == factors or (asked and sides == sorted([asked.rows, asked.columns])):
            return by_lines
    if asked and factors in ([], sorted([asked.rows, asked.columns])):
        return asked
    if factors and request.kind != "P":
        rows, columns = found.factors
        is_tall = rows > columns
        if is_tall == request.transpose:
            return Shape(rows, columns)
    if by_lines and not factors:
        found.notes.append("warning: the list states no shape; each line was read as a row")
        return by_lines
    is_nested = entries is not found.value and not found.sides  # as in [[1, 0, 1]]
    if not factors and (entries.is_row or is_nested):
        return Shape(1, len(bits))
    if not factors and not may_be_flattened(bits):
        if shapes_of(bits):
            found.notes.append(ONE_ROW_WARNING)
        return Shape(1, len(bits))
    raise refusal_at(
        found.line,
        f"{quote(found.name or 'this')} is one row of {len(bits)} bits, and states no clear shape. "
        f"Give the code's size with {option('n')} and {option('k')}.",
    )


def _shape_of_lines(entries: Array) -> Shape | None:
    """If every line of the file holds equally many entries."""
    lengths = [len(list(run)) for _, run in groupby(entries.lines)]
    if len(lengths) > 1 and len(set(lengths)) == 1 and lengths[0] > 2:
        return Shape(len(lengths), lengths[0])
    return None


def _asked_shape(count: int, request: Request) -> Shape | None:
    """The shape that n or k gives to a list of `count` bits."""
    n, k = request.n, request.k
    if request.kind == "H" and k and not n:
        n = (k + isqrt(k * k + 4 * count)) // 2  # solves (n − k) n = count
    if k and request.kind != "H":
        rows = k
        columns = n if n and request.kind != "P" else count // k
    elif n and request.kind != "P":
        rows, columns = count // n, n
    else:
        return None
    if rows < 1 or rows * columns != count:
        return None
    return Shape(columns, rows) if request.transpose else Shape(rows, columns)


def _integers_as_bits(
    entries: Array, found: Definition, request: Request, comment: str
) -> list[str]:
    """Rows that are integers, written out in bits. Rows that spell their bits stay as they are."""
    words = entries.words
    others = [place for place, word in enumerate(words) if word not in ("0", "1")]
    if len(words) > 5 and 0 < 4 * len(others) < len(words):  # a flat list with a slip in it
        raise bad_entry(entries.lines[others[0]], words[others[0]])
    numbers = [number for word in words if (number := integer(word)) is not None]
    bit_strings = [word for word in words if re.fullmatch(r"[01]{4,}|[01]+(?: [01]+)+", word)]
    is_sized = all(re.match(r"\d+'", word) for word in words)
    if len(numbers) < len(words) or is_sized or 2 * len(bit_strings) >= len(words):
        return words
    width = found.width if found.width > 1 else _row_width(len(words), request)
    cells = [read_cell(word) for word in words]
    is_binary = not any(isinstance(cell, Text) for cell in cells)
    is_decimal = all(word.isdigit() for word in words)
    if is_binary and is_decimal:
        return words
    if is_binary and len(set(map(len, cells))) == 1 and found.width <= 1:
        # Leading zeros that only fill a byte go. Any other width is for the caller to compare.
        is_padded = 0 < width < len(cells[0]) and max(numbers).bit_length() <= width
        if not is_padded:
            _check_packing(comment, found.line)
            return words
    if width < 1:
        sizes = f"{option('n')} and {option('k')}" if request.transpose else option("n")
        raise refusal_at(
            entries.lines[0],
            f"{quote(words[0])} is no bit. If each row is one integer, top bit leftmost, give the "
            f"code's size with {sizes}.",
        )
    check_shape(len(words), width)
    for word, number, line in zip(words, numbers, entries.lines, strict=True):
        if number.bit_length() > width:
            cause = f"{quote(word)} needs {number.bit_length()} bits, but a row has {width}."
            raise refusal_at(line, cause if found.width > 1 else f"{cause} Check {option('n')}.")
    _check_packing(comment, found.line)
    if found.width <= 1:
        _check_whole_rows(numbers, width, found.line)
    spelling = "a decimal" if is_decimal else "an"
    found.notes.append(f"read each row as {spelling} integer of {width} bits, top bit leftmost")
    return [format(number, f"0{width}b") for number in numbers]


def _check_packing(comment: str, line: int) -> None:
    if said := _OTHER_PACKING.search(comment):
        raise refusal_at(
            line,
            f"the comment says {quote(said.string[said.start() :], 40)}, so the rows seem to be "
            "packed in several bytes or words, or low bit first. Write each row as bits, or as one "
            "integer with its top bit leftmost.",
        )


def _check_whole_rows(numbers: list[int], width: int, line: int) -> None:
    """Numbers that leave the first column empty are seldom the rows."""
    used = max(numbers).bit_length()
    if used == width:
        return
    if max(numbers) <= width or (len(numbers) >= width and used < width - 1):
        doubt = "number the columns, or are columns themselves"
    elif any(used <= size < width for size in _MACHINE_WORDS):
        doubt = "are the bytes or words that a row is packed in"
    else:
        return
    raise refusal_at(
        line,
        f"a row has {width} bits, but no entry has more than {used}, so the entries perhaps "
        f"{doubt}. Write each row as bits, or as one integer.",
    )


def _row_width(rows: int, request: Request) -> int:
    """The bits in each of so many rows, from n or k. Zero where they do not tell."""
    n, k = request.n, request.k
    if request.kind == "P" and n:
        return n - rows
    if request.transpose:
        if not k:
            return 0
        return rows - k if request.kind == "H" else k
    if n:
        return n
    return rows + k if k and request.kind == "H" else 0
