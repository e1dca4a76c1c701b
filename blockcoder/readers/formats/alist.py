"""MacKay's alist: sizes, weights, then the ones of H listed by column and perhaps again by row."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from blockcoder.model.algebra.gf2 import Matrix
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

_MOST_TEXT = 8_000_000
_PAIR = r"[1-9]\d*[ \t,]+[1-9]\d*[ \t,]*\n\s*"
_OPENING = re.compile(rf"\s*(?:[^\W\d].*\n\s*){{0,3}}(?={_PAIR}{_PAIR}(?:\d+[ \t,]+){{2}}\d)")


def is_alist(text: str) -> bool:
    """Two lines of two numbers, then a longer one: no table of bits starts so."""
    return _OPENING.match(text[:4096]) is not None


def read_alist(text: str, comments: dict[int, str], request: Request) -> MatrixFile:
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
    column_weights = [weight for _, weight in take(n, numbers)]
    rest = list(numbers)
    # Without row weights, each line that is left is one column.
    lengths = Counter(line for line, position in rest if position)
    has_row_weights = list(lengths.values()) != column_weights
    row_weights = [weight for _, weight in take(m, iter(rest))] if has_row_weights else []
    if max(column_weights) > most or max(row_weights, default=0) > most_in_row:
        raise refusal_at(second_line, "the alist has weights above these stated largest ones.")
    entries = [entry for entry in rest[len(row_weights) :] if entry[1]]  # zeros are padding
    positions = iter(entries)
    columns = Matrix(tuple(_vector(take(weight, positions), m) for weight in column_weights), m)
    matrix = columns.transpose()
    has_rows = len(entries) > sum(column_weights)
    for index, (row, weight) in enumerate(zip(matrix.rows, row_weights, strict=False)):
        listed = take(weight, positions) if has_rows else []
        if _vector(listed, n) != row if has_rows else row.bit_count() != weight:
            raise refusal_at(
                listed[0][0] if listed else first_line,
                f"row {index + 1} differs from what the alist's column lists say. "
                "Export the file again.",
            )
    for line, _ in positions:
        raise refusal_at(line, "the alist has more entries than its weights allow.")
    _, notes = choose([Candidate(None, "H", "H", first_line)], request)
    notes += [
        f"dropped {quote(text)}" for text in (title.strip(), *islice(comments.values(), 20)) if text
    ]
    if n < m and not request.transpose:
        spare = n - len(columns.independent_rows())
        if not spare or request.n == m:
            matrix = columns
            notes.append(f"the alist lists rows first: read as {n} rows of {m}")
        elif request.n != n:
            doubt = f"{m} checks on {n} bits may be the transpose of {n} checks on {m} bits"
            if 4 * spare <= n:  # a few redundant rows are usual, and so low a rate is not
                raise refusal_at(first_line, f"{doubt}. Add --transpose if so, or else --n {n}.")
            notes.append(f"warning: {doubt}; if so, add --transpose")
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
