"""MacKay's alist: sizes, weights, then the ones of H listed by column and perhaps again by row."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.readers.shared.hints import Hint, Unclear, transposed
from blockcoder.readers.shared.results import (
    Candidate,
    MatrixFile,
    Request,
    check_shape,
    choose,
    quote,
    refusal_at,
)
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import setting

_MOST_TEXT = 8_000_000
_PAIR = r"[1-9]\d*[ \t,]+[1-9]\d*[ \t,]*\n\s*"
_OPENING = re.compile(rf"\s*(?:[^\W\d].*\n\s*){{0,3}}(?={_PAIR}{_PAIR}(?:\d+[ \t,]+){{2}}\d)")


class Entry(NamedTuple):
    line: int
    value: int


def is_alist(text: str) -> bool:
    """Two lines of two numbers, then a longer one: no table of bits starts so."""
    return _OPENING.match(text[:4096]) is not None


def read_alist(text: str, comments: dict[int, str], request: Request) -> MatrixFile:
    opening = _OPENING.match(text[:4096])
    title = opening[0] if opening else ""
    first_line = title.count("\n") + 1
    columns = _columns(_numbers(text[len(title) :], first_line), text)
    _, notes = choose([Candidate(None, "H", "H", first_line)], request)
    for dropped in (title.strip(), *islice(comments.values(), 20)):
        if dropped:
            notes.append(f"dropped {quote(dropped)}")
    if _lists_rows_first(columns, request, first_line, notes):
        notes.append(f"the alist lists rows first: read as {len(columns)} rows of {columns.width}")
        return MatrixFile(columns, "H", tuple(notes))
    return MatrixFile(columns.transpose(), "H", tuple(notes))


def _columns(numbers: Iterator[Entry], text: str) -> Matrix:
    """The columns of H, as the rows of a matrix, checked against any lists of its rows."""

    def take(count: int, source: Iterator[Entry]) -> list[Entry]:
        taken = list(islice(source, count))
        if len(taken) < count:
            last_line = text.rstrip().count("\n") + 1
            raise refusal_at(last_line, "the alist ends early. Is the file cut short?")
        return taken

    (first_line, n), (_, m) = take(2, numbers)
    (second_line, most_in_column), (_, most_in_row) = take(2, numbers)
    check_shape(max(n, m), min(n, m))
    if len(text) > _MOST_TEXT:
        raise Refusal("the alist is past the size limit. Save so dense a matrix as rows of bits.")
    if not n or not m:
        raise refusal_at(first_line, "the alist has no rows or no columns.")
    column_weights = [weight for _, weight in take(n, numbers)]
    rest = list(numbers)
    # Without row weights, each line that is left is one column.
    lengths = Counter(line for line, position in rest if position)
    row_weights = []
    if list(lengths.values()) != column_weights:
        row_weights = [weight for _, weight in take(m, iter(rest))]
    if max(column_weights) > most_in_column or max(row_weights, default=0) > most_in_row:
        raise refusal_at(second_line, "the alist has weights above these stated largest ones.")
    entries = [entry for entry in rest[len(row_weights) :] if entry.value]  # zeros are padding
    positions = iter(entries)
    columns = Matrix(tuple(_vector(take(weight, positions), m) for weight in column_weights), m)
    has_row_lists = len(entries) > sum(column_weights)
    rows = columns.transpose().rows
    for index, (row, weight) in enumerate(zip(rows, row_weights, strict=False)):
        listed = take(weight, positions) if has_row_lists else []
        if row.bit_count() != weight or (has_row_lists and _vector(listed, n) != row):
            raise refusal_at(
                listed[0].line if listed else first_line,
                f"row {index + 1} differs from what the alist's column lists say. "
                "Export the file again.",
            )
    if extra := next(positions, None):
        raise refusal_at(extra.line, "the alist has more entries than its weights allow.")
    return columns


def _lists_rows_first(columns: Matrix, request: Request, line: int, notes: list[str]) -> bool:
    """Whether an alist with more checks than bits is the transpose of the one that is meant."""
    n, m = len(columns), columns.width
    if n >= m or request.transpose:
        return False
    k = n - len(columns.independent_rows())
    if k == 0 or request.n == m:
        return True
    if request.n != n:
        doubt = f"{m} checks on {n} bits may be the transpose of {n} checks on {m} bits"
        if 4 * k <= n:  # a few redundant rows are usual, and so low a rate is not
            hints = [transposed(request, "If so"), Hint("If not", request._replace(n=n))]
            raise Unclear(f"line {line}: {doubt}.", hints, "Export the file again.")
        notes.append(f"warning: {doubt}; if so, add {setting(transpose=True)}")
    return False


def _numbers(text: str, first_line: int) -> Iterator[Entry]:
    line = first_line
    for match in re.finditer(r"\n|[^\s,]+", text):
        word = match[0]
        if word == "\n":
            line += 1
        elif word.isascii() and word.isdigit() and len(word) < 12:
            yield Entry(line, int(word))
        else:
            raise refusal_at(line, f"{quote(word)} is no whole number, as an alist needs.")


def _vector(entries: list[Entry], length: int) -> int:
    """The vector with ones at these positions, counted from 1 at the left."""
    vector = 0
    for line, position in entries:
        if position > length or (vector >> (length - position)) & 1:
            raise refusal_at(
                line, f"position {position} is listed twice or is past the last, {length}."
            )
        vector |= 1 << (length - position)
    return vector
