"""MacKay's alist: sizes, weights, then the ones of H listed by column and again by row."""

import re
from collections.abc import Iterator
from itertools import islice

from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.model.errors import Refusal
from blockcoder.model.readers.results import MatrixFile, check_shape, quote, refusal_at

_MOST_TEXT = 8_000_000
_PAIR = r"[1-9]\d*[ \t,]+[1-9]\d*[ \t,]*\n\s*"
_OPENING = re.compile(rf"\s*(?:[^\W\d].*\n\s*){{0,3}}(?={_PAIR}{_PAIR}(?:\d+[ \t,]+){{2}}\d)")


def is_alist(text: str) -> bool:
    """Two lines of two numbers, then a longer one: no table of bits starts so."""
    return _OPENING.match(text[:4096]) is not None


def read_alist(text: str, comments: dict[int, str]) -> MatrixFile:
    opening = _OPENING.match(text[:4096])
    title = opening[0] if opening else ""
    numbers = _numbers(text[len(title) :], title.count("\n") + 1)
    last_line = text.rstrip().count("\n") + 1

    def take(count: int, source: Iterator[tuple[int, int]]) -> list[tuple[int, int]]:
        taken = list(islice(source, count))
        if len(taken) < count:
            raise refusal_at(last_line, "the alist ends early. Is the file cut short?")
        return taken

    (first_line, n), (_, m), (second_line, most), (_, most_in_row) = take(4, numbers)
    check_shape(max(n, m), min(n, m))
    if len(text) > _MOST_TEXT:
        raise Refusal("the alist is past the size limit. Save so dense a matrix as rows of bits.")
    if not n or not m:
        raise refusal_at(first_line, "the alist has no rows or no columns.")
    weights = [[weight for _, weight in take(count, numbers)] for count in (n, m)]
    if max(weights[0]) > most or max(weights[1]) > most_in_row:
        raise refusal_at(second_line, "the alist has weights above these stated largest ones.")
    positions = (entry for entry in numbers if entry[1])  # zeros are padding
    columns = [_vector(take(weight, positions), m) for weight in weights[0]]
    listed = [take(weight, positions) for weight in weights[1]]
    for line, _ in positions:
        raise refusal_at(line, "the alist has more entries than its weights allow.")
    matrix = Matrix(tuple(_vector(entries, n) for entries in listed), n)
    by_column = Matrix(tuple(columns), m)
    for index, (row, other) in enumerate(zip(matrix.rows, by_column.transpose().rows, strict=True)):
        if row != other:
            raise refusal_at(
                listed[index][0][0] if listed[index] else first_line,
                f"row {index + 1} differs from what the alist's column lists say. "
                "Export the file again.",
            )
    texts = [title.strip(), *islice(comments.values(), 20)]
    notes = [f"dropped {quote(text)}" for text in texts if text]
    if n < m:
        if len(by_column.independent_rows()) < n:
            raise refusal_at(
                first_line,
                f"{n} columns and {m} rows may be H or its transpose, and both are codes. "
                "Write the alist with the columns first, or save H as rows of bits.",
            )
        matrix = by_column
        notes.append(f"the alist lists rows first: read as {n} rows of {m}")
    return MatrixFile(matrix, "H", tuple(notes))


def _numbers(text: str, first_line: int) -> Iterator[tuple[int, int]]:
    line = first_line
    for match in re.finditer(r"\n|[^\s,]+", text):
        word = match[0]
        if word == "\n":
            line += 1
        elif word.isascii() and word.isdigit() and len(word) < 12:
            yield line, int(word)
        else:
            raise refusal_at(line, f"{quote(word)} is no whole number, as an alist needs.")


def _vector(entries: list[tuple[int, int]], length: int) -> int:
    vector = 0
    for line, position in entries:
        if position > length or vector >> length - position & 1:
            raise refusal_at(
                line, f"position {position} is listed twice or is past the last, {length}."
            )
        vector |= 1 << length - position
    return vector
