"""From a path or its bytes to a matrix, and on to a code: the way in for a G, an H or a P."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from blockcoder.model.code import Code
from blockcoder.readers.building import build_code
from blockcoder.readers.formats.npy import NPY_MAGIC, read_npy
from blockcoder.readers.notations import read_text
from blockcoder.readers.shared.charsets import decode, normalise
from blockcoder.readers.shared.hints import Unclear
from blockcoder.readers.shared.results import (
    MAX_BYTES,
    Candidate,
    MatrixFile,
    Request,
    choose,
    kind_option,
)
from blockcoder.readers.shared.source import contents, notes_of, refusals_of
from blockcoder.support.arguments import AnyPath, checked
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import option

_ZIP_MAGIC = b"PK\x03\x04"
_AS_TEXT = "Copy the matrix into a text file."
_UNREAD_FORMATS = (
    ((b"MATLAB 5", b"MATLAB 7", b"Octave-1-"), "a binary MAT-file. Use writematrix(G, 'G.csv')."),
    ((b"\x89HDF",), "an HDF5 file. Save the matrix as CSV or .npy."),
    ((b"\xd0\xcf\x11\xe0",), "an old Office file. Save the sheet as CSV."),
    ((b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf"), "compressed. Unpack it first."),
    ((b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"), "a pickle. Use numpy.savetxt."),
    ((b"%PDF", b"{\\rtf"), f"a formatted document. {_AS_TEXT}"),
    ((b"\x89PNG", b"\xff\xd8\xff", b"GIF8"), f"a picture. {_AS_TEXT}"),
)
_ROWS = re.compile(r"(?s)\s*[\[{][\[{\s]*[01\"].*|[01][01\s,|]+|\d\w*(?:,\s*\d\w*)+")


def parse_matrix(data: bytes | str, name: str = "matrix") -> MatrixFile:
    """The matrix in the contents of a file. Of a named G and a named H, this takes G.

    >>> found = parse_matrix("H = [1 1 0; 1 0 1];")
    >>> found.matrix.strings(), found.calls_itself
    (['110', '101'], 'H')
    """
    with _refusals_with_advice(data, name, Request()):
        return _parse(data, Request())


def read_matrix(source: str | Path) -> MatrixFile:
    """The matrix in a file, or on standard input for `-`."""
    return parse_matrix(*contents(source))


@checked
def load_code(
    source: AnyPath,
    kind: str,
    *,
    transpose: bool = False,
    matrix: str | None = None,
    n: int | None = None,
    k: int | None = None,
    check_bits: Sequence[int] | None = None,
) -> tuple[Code, list[str]]:
    """The code whose "G", "H" or "P" is in a file, and lines that say what was taken and dropped.

    `source` is a path, `-`, or the rows themselves. `matrix` is a name or a line in the file.
    `n` and `k` give the size of rows that are integers, or of a flat list; they are not compared
    with the code. `check_bits` are the columns, from 1, that hold the check bits.

    >>> load_code("11;10", "P", check_bits=[1, 2])[0].G.strings()
    ['1110', '1001']
    """
    if kind not in ("G", "H", "P"):
        raise Refusal(f"A matrix is of kind 'G', 'H' or 'P', not {kind!r}.")
    if kind == "G" and check_bits is not None:
        raise Refusal(
            f"{option('check_bits')} goes with {kind_option('H')} or {kind_option('P')}. "
            "A G already fixes where each bit is."
        )
    for argument, size in (("n", n), ("k", k)):
        if size is not None and size < 1:
            raise Refusal(f"{option(argument)} is {size}; it must be at least 1.")
    data, name = _given_rows(os.fspath(source)) or contents(source)
    request = Request(kind, transpose, matrix, n, k, check_bits)
    with _refusals_with_advice(data, name, request):
        found = _parse(data, request)
        code, remarks = build_code(found, request)
    return code, notes_of(name, [*found.notes, *remarks])


@contextmanager
def _refusals_with_advice(data: bytes | str, name: str, request: Request) -> Iterator[None]:
    """Give a refusal the file's name, and those of its hints under which the file is read."""

    def read(other: Request) -> Code:
        found = _parse(data, other)
        kind = other.kind or found.calls_itself or "G"
        return build_code(found, other._replace(kind=kind))[0]

    with refusals_of(name):
        try:
            yield
        except Unclear as refusal:
            raise refusal.with_advice(request, read) from None


def _given_rows(source: str) -> tuple[str, str] | None:
    """Rows in place of a file's name, one a line. A file of that name comes first."""
    has_signs = re.search(r"[01]", source) and re.search(r"[;\n]", source) and "/" not in source
    if not (has_signs or _ROWS.fullmatch(source)) or os.path.exists(source):
        return None
    if not re.search(r"[\[{]", source):
        is_packed = not has_signs and re.search(r"\w\w", source)
        source = source.replace("," if is_packed else ";", "\n")
    return source, "the rows given"


def _parse(data: bytes | str, request: Request) -> MatrixFile:
    if len(data) > MAX_BYTES:
        raise Refusal(
            f"it is past the size limit of {MAX_BYTES // 10**6} MB. Save it as .npy of uint8."
        )
    if isinstance(data, str):
        return read_text(normalise(data), request)
    if data.startswith(NPY_MAGIC):
        matrix, notes = choose([Candidate(read_npy(data))], request)
        return MatrixFile(matrix, None, tuple(notes))
    if data.startswith(_ZIP_MAGIC):
        from blockcoder.readers.formats.archives import read_archive

        return read_archive(data, request, read_text)
    for marks, verdict in _UNREAD_FORMATS:
        if data.startswith(marks):
            raise Refusal(f"this is {verdict}")
    return read_text(normalise(decode(data)), request)
