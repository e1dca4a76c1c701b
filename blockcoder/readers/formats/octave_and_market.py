"""Formats whose header states the layout: Octave's `save` text and Matrix Market."""

import re

from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.readers.literals.arrays import Shape
from blockcoder.readers.rows.cells import read_cell
from blockcoder.readers.rows.grid import bad_entry
from blockcoder.readers.rows.titles import check_upright, kind_of_name
from blockcoder.readers.shared.comments import line_at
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

_OCTAVE_VARIABLE = re.compile(r"# name: (\w+)\n# type: (.+)\n((?:#.*\n){0,9})")
_MARKET = re.compile(r"(?i)\s*%%MatrixMarket (.*)\n((?:%.*\n|[ \t]*\n){0,999})")
_MOST_TEXT = 10_000_000
_MOST_ENTRIES = 300_000


def read_octave_or_market(text: str, request: Request) -> MatrixFile | None:
    """The matrix, or None if the text is in neither format."""
    if market := _MARKET.match(text):
        return _read_market(text, market, request)
    if _OCTAVE_VARIABLE.search(text[:1000]):
        return _read_octave(text, request)
    return None


def _read_octave(text: str, request: Request) -> MatrixFile:
    _check_length(text)
    variables = list(_OCTAVE_VARIABLE.finditer(text))
    ends = [variable.start() for variable in variables[1:]] + [len(text)]
    found = []
    for variable, end in zip(variables, ends, strict=True):
        name, type_name, header = variable.groups()
        if "matrix" in type_name or (type_name == "bool" and "ndims" in header):
            line = line_at(text, variable.start())
            found.append(Candidate((variable, end), name, kind_of_name(name), line))
    if not found or any(re.search("struct|cell", variable[2]) for variable in variables):
        raise Refusal("this Octave file holds no plain matrix. Use save -ascii FILE G.")
    (variable, end), notes = choose(found, request)
    name = variable[1]
    body = text[variable.end() : end]
    line = line_at(text, variable.end())
    check_upright(line, name, "", request)
    stated = dict(re.findall(r"# (\w+): (\d{1,9})\n", variable[3]))
    if "ndims" in stated:
        (rows, columns), body = _sizes(body, 2, line)
        matrix = _dense(body, rows, columns, line + 1, by_column=True)
    elif "rows" in stated and "columns" in stated and "nnz" in stated:
        rows, columns, count = (int(stated[key]) for key in ("rows", "columns", "nnz"))
        matrix = _sparse(body, rows, columns, count, line)
    else:
        rows, columns = int(stated.get("rows", 0)), int(stated.get("columns", 0))
        matrix = _dense(body, rows, columns, line, by_column=False)
    return MatrixFile(matrix, kind_of_name(name), tuple(notes))


def _read_market(text: str, header: re.Match[str], request: Request) -> MatrixFile:
    _check_length(text)
    words = header[1].lower().split()
    line = line_at(text, header.end())
    if "general" not in words or "complex" in words:
        raise refusal_at(1, "only general, real Matrix Market files are read. Save it as one.")
    if "coordinate" in words:
        (rows, columns, count), body = _sizes(text[header.end() :], 3, line)
        matrix = _sparse(body, rows, columns, count, line + 1)
    else:
        (rows, columns), body = _sizes(text[header.end() :], 2, line)
        matrix = _dense(body, rows, columns, line + 1, by_column=True)
    matrix, notes = choose([Candidate(matrix, line=line)], request)
    return MatrixFile(matrix, None, (*notes, "dropped the Matrix Market header and its comments"))


def _check_length(text: str) -> None:
    if len(text) > _MOST_TEXT:
        raise Refusal("it is past the size limit for this format. Save the matrix as CSV.")


def _sizes(text: str, count: int, line: int) -> tuple[list[int], str]:
    """The `count` numbers on the first line, and the text after it."""
    first, _, rest = text.partition("\n")
    if not re.fullmatch(rf"(?:\s*\b\d{{1,9}}\b){{{count}}}\s*", first):
        raise refusal_at(line, f"{quote(first)} is not the size of a matrix with two dimensions.")
    return [int(word) for word in first.split()], rest


def _check_count(found: int, stated: int, line: int) -> None:
    if found != stated or not stated:
        raise refusal_at(
            line, f"{found} entries follow, but the header states {stated}. Save the file again."
        )


def _bit(word: str, line: int) -> str:
    if (bit := read_cell(word)) not in ("0", "1"):
        raise bad_entry(line, word)
    return bit


def _dense(body: str, rows: int, columns: int, line: int, *, by_column: bool) -> Matrix:
    check_shape(rows, columns)
    words = body.split()
    _check_count(len(words), rows * columns, line)
    words_per_line = 1 if by_column else columns
    for word in dict.fromkeys(words):
        _bit(word, line + words.index(word) // words_per_line)
    bits = "".join(map(read_cell, words))
    return Matrix.of(Shape(rows, columns, by_column).fold(bits, line))


def _sparse(body: str, rows: int, columns: int, count: int, line: int) -> Matrix:
    """From lines of row, column and perhaps a value, counted from 1."""
    check_shape(rows, columns)
    entries = body.strip().split("\n", _MOST_ENTRIES)
    if len(entries) > _MOST_ENTRIES:
        raise Refusal("the list of entries is past the size limit. Save the matrix as CSV.")
    _check_count(len(entries), count, line)
    vectors = [0] * rows
    for number, entry in enumerate(entries, line):
        match = re.fullmatch(r"\s*(\d{1,9})\s+(\d{1,9})(?:\s+(\S+))?\s*", entry)
        if not match or not (0 < int(match[1]) <= rows and 0 < int(match[2]) <= columns):
            raise refusal_at(number, f"{quote(entry)} is no place in {rows} rows of {columns}.")
        row = int(match[1]) - 1
        place = columns - int(match[2])
        if (vectors[row] >> place) & 1:
            raise refusal_at(number, "this entry is listed twice. Remove one.")
        vectors[row] |= int(_bit(match[3] or "1", number)) << place
    return Matrix(tuple(vectors), columns)
