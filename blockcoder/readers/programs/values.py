"""Arrays as programs and data files hold them, and how one becomes rows of bits."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from math import isqrt

from blockcoder.readers.rows.cells import Row, Text, read_cell, read_row
from blockcoder.readers.rows.expressions import Shape, may_be_flat
from blockcoder.readers.rows.grid import bad_entry, read_grid
from blockcoder.readers.shared.numbers import integer
from blockcoder.readers.shared.results import ELIDED, Request, check_shape, quote, refusal_at
from blockcoder.support.errors import Refusal

Key = tuple[int, str]  # a variable: its scope and its name


class Items(list["str | Items"]):
    """A list of words, as they are spelled, or of lists. `lines` has the line of each."""

    shape: Shape | None = None
    transposed = False
    is_row = False  # by the rules of its language, and so no flat list

    def __init__(self, items: Iterable["str | Items"] = (), lines: Iterable[int] = ()) -> None:
        super().__init__(items)
        self.lines = list(lines)

    def add(self, items: Iterable["str | Items"], line: int) -> None:
        self.extend(items)
        self.lines += [line] * (len(self) - len(self.lines))

    @property
    def is_flat(self) -> bool:
        return Items not in set(map(type, self))

    @property
    def words(self) -> list[str]:
        return [item for item in self if isinstance(item, str)]


@dataclass(eq=False)
class Definition:
    """A name that is given a value. `value` is None where the file computes it."""

    name: str
    line: int
    value: Items | None
    text: str = ""
    key: Key = (0, "")
    uses: set[Key] = field(default_factory=set)
    copies: "Definition | None" = None
    problem: Refusal | None = None  # set where the value is only a part of an expression
    sides: tuple[int, ...] = ()  # as declared; zero where unknown
    factors: tuple[int, ...] = ()  # of a flat array declared as [a * b]
    width: int = 0  # of an entry that is declared as a vector of bits
    notes: list[str] = field(default_factory=list)


def squeezed(value: Items) -> Items:
    """Without the doubled braces of C++, and with a column of words as a plain list."""
    while len(value) == 1 and isinstance(value[0], Items):
        value = value[0]
    if value.is_flat:
        return value
    rows = [row[0] if isinstance(row, Items) and len(row) == 1 else row for row in value]
    is_column = all(isinstance(row, str) and read_cell(row) in ("0", "1") for row in rows)
    return value if is_column else Items(rows, value.lines)


def form_of(value: Items) -> str:
    """What the array looks like: a "matrix" or a "vector" of bits, "integers", or "other"."""
    value = squeezed(value)
    rows = [row for row in value[:40] if isinstance(row, Items)]
    if not all(row.is_flat for row in rows):
        return "other"
    words = [word for row in rows for word in row[:40]] if rows else value[:400]
    cells = [read_cell(str(word).replace(" ", "")) for word in words]
    bits = [cell for cell in cells if cell and not isinstance(cell, Text)]
    if rows:
        return "matrix" if 4 * len(bits) >= 3 * len(cells) > 3 * len(rows) else "other"
    if len(bits) == len(cells) > 1 and len(set(map(len, bits))) == 1:
        if len(bits[0]) == 1:
            return "vector"
        is_count = all(re.fullmatch(r"1[01]*", str(word)) for word in words)
        return "integers" if is_count else "matrix"
    if len(words) > 1 and all(integer(str(word)) is not None for word in words):
        return "integers"
    return "matrix" if 2 * sum(len(cell) > 2 for cell in bits) > len(cells) > 1 else "other"


def to_rows(found: Definition, request: Request) -> tuple[list[str], list[int]]:
    """The bits of each row, and its line."""
    assert found.value is not None
    value, shape = squeezed(found.value), found.value.shape
    if not value:
        raise refusal_at(found.line, "the brackets hold no rows.")
    if len(found.sides) == 2:
        shape = Shape(found.sides[0], found.sides[1]) if any(found.sides) else shape
    if value.is_flat and (flat := _entries(value)) and (len(value) > 1 or len(flat) > 1):
        bits = (shape or _flat_shape(found, value, flat, request)).fold(flat, found.line)
        return bits, [found.line] * len(bits)
    check_shape(len(value), 1)
    if value.is_flat:
        words = _as_bits(value, found, request)
        rows = [read_row(line, word) for word, line in zip(words, value.lines, strict=True)]
        shape = shape or (Shape(found.sides[0], 0) if found.sides else None)
    else:
        rows = [_row(row, line) for row, line in zip(value, value.lines, strict=True)]
    bits = read_grid(rows, "", found.notes)
    if shape:
        shape.check(len(bits), len(bits[0]), found.line)
    if found.width > 1 and found.width != len(bits[0]):
        Shape(0, found.width).check(len(bits), len(bits[0]), found.line)
    return bits, value.lines


def _entries(value: Items) -> str:
    """The bits of a list of single bits, or of one long word."""
    cells = {word: read_cell(str(word)) for word in set(value)}
    is_word = len(value) == 1 and not isinstance(cells[value[0]], Text)
    return "".join(map(cells.__getitem__, value)) * (is_word or {*cells.values()} <= {"0", "1"})


def _row(row: str | Items, line: int) -> Row:
    if isinstance(row, str):
        return read_row(line, row)
    if not row.is_flat or row.transposed or row.shape:
        raise refusal_at(line, "this row is itself a matrix. Keep rows of bits alone.")
    if not (bits := _entries(row)):
        for word in row.words:
            cell = read_cell(word)
            if ".." in word:
                raise refusal_at(line, ELIDED)
            if isinstance(cell, Text) or not cell or (len(cell) > 1 and "'" not in word):
                raise bad_entry(line, word)
        bits = "".join(map(read_cell, row.words))  # a Verilog concatenation
    return Row(line, "", [bits])


def _flat_shape(found: Definition, value: Items, bits: str, request: Request) -> Shape:
    """From --n and --k, the declared size and the lines, as far as they agree."""
    count = len(bits)
    lengths = [len(list(run)) for _, run in groupby(value.lines)]
    is_laid_out = len(lengths) > 1 and len(set(lengths)) == 1 and lengths[0] > 2
    layout = Shape(len(lengths), lengths[0]) if is_laid_out else None
    if len(found.sides) == 1 and found.sides[0] not in (0, len(value)):
        cause = f"{len(value)} entries are not the stated {found.sides[0]}. Is a part missing?"
        raise refusal_at(found.line, cause)
    asked = _asked_shape(count, request)
    if layout and sorted(layout[:2]) in (sorted(found.factors), sorted((asked or ())[:2])):
        return layout
    if asked and (not found.factors or sorted(found.factors) == sorted(asked[:2])):
        return asked
    if len(found.factors) == 2 and request.kind != "P":
        rows, columns = found.factors
        if (rows > columns) == request.transpose:
            return Shape(rows, columns)
    if layout and not found.factors:
        found.notes.append("warning: the list states no shape; each line was read as a row")
        return layout
    is_row = value.is_row or (value is not found.value and not found.sides)  # as in [[1, 0, 1]]
    if not found.factors and (is_row or not may_be_flat(bits)):
        return Shape(1, count)
    raise refusal_at(
        found.line,
        f"{quote(found.name or 'this')} is one row of {count} bits, and states no clear shape. "
        "If it is a matrix, give its size with --n and --k.",
    )


def _asked_shape(count: int, request: Request) -> Shape | None:
    n, k = request.n or 0, request.k or 0
    if request.kind == "H":
        n = n or (k and (k + isqrt(k * k + 4 * count)) // 2)
        rows, columns = n and count // n, n
    elif request.kind == "P":
        rows, columns = k, k and count // k
    else:
        rows, columns = k or (n and count // n), n or (k and count // k)
    if rows < 1 or rows * columns != count:
        return None
    return Shape(columns, rows) if request.transpose else Shape(rows, columns)


def _as_bits(value: Items, found: Definition, request: Request) -> list[str]:
    """Rows that are integers, written out in bits. Rows of bits stay as they are."""
    words = value.words
    if len(words) > 5 and 4 * sum(word in ("0", "1") for word in words) > 3 * len(words):
        at = next(at for at, word in enumerate(words) if word not in ("0", "1"))
        raise bad_entry(value.lines[at], words[at])  # a flat list with a slip in it
    numbers = [number for word in words if (number := integer(word)) is not None]
    cells = [read_cell(word) for word in words]
    plain = [word for word in words if re.fullmatch(r"[01]{4,}|[01]+(?: [01]+)+", word)]
    is_sized = all(re.match(r"\d+'", word) for word in words)
    is_binary = not any(isinstance(cell, Text) for cell in cells)
    is_decimal = all(word.isdigit() for word in words)
    if len(numbers) < len(words) or is_sized or 2 * len(plain) >= len(words):
        return words
    width = found.width if found.width > 1 else _row_width(len(words), request)
    if is_binary and (is_decimal or len(set(map(len, cells))) == 1):
        # Leading zeros that only fill a byte go. Anything else is for the caller to compare.
        is_padded = 0 < width < len(cells[0]) and not max(numbers) >> width
        if is_decimal or not (is_padded or found.width > 1):
            return words
    if width < 1:
        raise refusal_at(
            value.lines[0],
            f"{quote(words[0])} is no bit. If each row is one integer, top bit leftmost, give the "
            f"code's length with --n{' and --k' * request.transpose}.",
        )
    check_shape(len(words), width)
    for word, number, line in zip(words, numbers, value.lines, strict=True):
        if number >> width:
            cause = f"{quote(word)} needs {number.bit_length()} bits, but a row has {width}."
            raise refusal_at(line, cause + " Check --n." * (found.width < 2))
    spelling = "a decimal" if is_decimal else "an"
    found.notes.append(f"read each row as {spelling} integer of {width} bits, top bit leftmost")
    return [format(number, f"0{width}b") for number in numbers]


def _row_width(rows: int, request: Request) -> int:
    n, k = request.n or 0, request.k or 0
    if request.kind == "P":
        return n - rows if n else k * request.transpose
    if request.transpose:
        return k and (rows - k if request.kind == "H" else k)
    return n or (k and rows + k) * (request.kind == "H")
