"""From a path or its bytes to a matrix, and on to a code."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from blockcoder.model.algebra.duality import dual, other_positions
from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.model.code import Code
from blockcoder.model.forms import Matrices
from blockcoder.model.limits import check_size
from blockcoder.readers.formats.arrays import NPY_MAGIC, read_npy
from blockcoder.readers.notations import read_text
from blockcoder.readers.shared.charsets import decode, normalise
from blockcoder.readers.shared.results import (
    MAX_BYTES,
    Candidate,
    MatrixFile,
    Request,
    choose,
    refusal_at,
)
from blockcoder.readers.shared.source import contents, notes_of, refusals_of
from blockcoder.support.arguments import AnyPath, checked
from blockcoder.support.errors import Refusal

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
    return _parse(data, name, Request())


def read_matrix(source: str | Path) -> MatrixFile:
    """The matrix in a file, or on standard input for `-`."""
    return _parse(*contents(source), Request())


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
        raise Refusal("--check-bits goes with -H or -P. A G already fixes where each bit is.")
    for option, size in (("--n", n), ("--k", k)):
        if size is not None and size < 1:
            raise Refusal(f"{option} is {size}; it must be at least 1.")
    data, name = _given_rows(os.fspath(source)) or contents(source)
    request = Request(kind, transpose, matrix, n, k, check_bits)
    found = _parse(data, name, request)
    with refusals_of(name):
        code, remarks = _build(found, request)
    return code, notes_of(name, [*found.notes, *remarks])


def _given_rows(source: str) -> tuple[str, str] | None:
    """Rows in place of a file's name, one a line. A file of that name comes first."""
    has_signs = re.search(r"[01]", source) and re.search(r"[;\n]", source) and "/" not in source
    if not (has_signs or _ROWS.fullmatch(source)) or os.path.exists(source):
        return None
    if not re.search(r"[\[{]", source):
        is_packed = not has_signs and re.search(r"\w\w", source)
        source = source.replace("," if is_packed else ";", "\n")
    return source, "the rows given"


def _parse(data: bytes | str, name: str, request: Request) -> MatrixFile:
    with refusals_of(name):
        if len(data) > MAX_BYTES:
            raise Refusal(
                f"it is past the size limit of {MAX_BYTES // 10**6} MB. Save it as .npy of uint8."
            )
        if isinstance(data, bytes):
            if data.startswith(NPY_MAGIC):
                matrix, notes = choose([Candidate(read_npy(data))], request)
                return MatrixFile(matrix, None, tuple(notes))
            if data.startswith(b"PK\x03\x04"):
                from blockcoder.readers.formats.archives import read_archive

                return read_archive(data, request, read_text)
            for marks, verdict in _UNREAD_FORMATS:
                if data.startswith(marks):
                    raise Refusal(f"this is {verdict}")
            data = decode(data)
        return read_text(normalise(data), request)


def _from_p(parity: Matrix, check_bits: Sequence[int] | None) -> Code:
    code = Code.from_parity_rows(parity.rows, parity.width)
    if check_bits is None:
        return code
    checks = _check_columns(check_bits, code)
    order = sorted(range(code.n), key=[*other_positions(checks, code.n), *checks].__getitem__)
    columns = code.H.transpose().rows
    return _from_h(Matrix(tuple(columns[j] for j in order), code.r).transpose(), check_bits)


def _from_h(matrix: Matrix, check_bits: Sequence[int] | None) -> Code:
    code = Code.from_parity_check(matrix)
    if check_bits is None:
        return code
    checks, columns = sorted(_check_columns(check_bits, code)), code.H.transpose().rows
    independent = Matrix(tuple(columns[j] for j in checks), code.r).independent_rows()
    for at in other_positions(independent, code.r):
        raise Refusal(
            f"column {checks[at] + 1} of H is zero or a sum of other columns in --check-bits, so "
            "they cannot be solved for. Choose independent columns."
        )
    return Code.of(Matrices(dual(code.H, checks), code.H, other_positions(checks, code.n)))


def _check_columns(check_bits: Sequence[int], code: Code) -> list[int]:
    for column in check_bits:
        if not 1 <= column <= code.n:
            raise Refusal(f"--check-bits has {column}, but the columns count from 1 to {code.n}.")
    if len(set(check_bits)) < len(check_bits):
        raise Refusal("--check-bits names a column twice.")
    if len(check_bits) != code.r:
        raise Refusal(
            f"--check-bits names {len(check_bits)} columns, but there are {code.r} check bits."
        )
    return [column - 1 for column in check_bits]


def _check_fit(found: MatrixFile, matrix: Matrix, request: Request) -> None:
    """Refuse a G or an H whose shape or name says that it is something else."""
    kind, rows, n = request.kind, len(matrix), matrix.width
    turn = "leave out --transpose" if request.transpose else "add --transpose"
    others = f"If it is transposed, {turn}. If it is only the P of [I | P], pass it with -P."
    if kind == "G" and rows >= n:
        raise Refusal(f"G has {rows} rows of {n}, which leaves no check bit. {others}")
    check_size(n, rows if kind == "G" else max(n - rows, 1))
    if kind == "H" and rows >= n and len(matrix.independent_rows()) == n:
        raise Refusal(f"H has rank {n} and {n} columns: no message bit. {others}")
    is_p = found.calls_itself == "P" and not request.name
    if is_p and not {1 << row for row in range(rows)} <= set(matrix.transpose().rows):
        raise Refusal(
            "the file calls the matrix P, and it holds no identity. Pass it with -P, or name it "
            f"with --matrix to take it as {kind}."
        )


def _build(found: MatrixFile, request: Request) -> tuple[Code, list[str]]:
    matrix = found.matrix.transpose() if request.transpose else found.matrix
    kind, rows, n = request.kind, len(matrix), matrix.width
    if kind == "P":
        doubt = f"warning: the file calls itself {found.calls_itself} but was passed as P"
        return _from_p(matrix, request.check_bits), [doubt] * (found.calls_itself in ("G", "H"))
    other = "H" if kind == "G" else "G"
    _check_fit(found, matrix, request)
    redundant = other_positions(matrix.independent_rows(), rows)
    if kind == "G" and redundant:
        cause = (
            f"row {redundant[0] + 1} of G is zero or a sum of earlier rows, so two messages would "
            "share a codeword. Remove it, or pass the file with -H if it holds checks, or with -P "
            "if it is the P of [I | P]."
        )
        has_lines = len(found._row_lines) == rows and not request.transpose
        raise refusal_at(found._row_lines[redundant[0]], cause) if has_lines else Refusal(cause)
    code = Code.from_generator(matrix) if kind == "G" else _from_h(matrix, request.check_bits)
    remarks = []
    if redundant:
        numbers = ", ".join(str(row + 1) for row in redundant[:12]) + ", …" * (len(redundant) > 12)
        remarks.append(f"dropped redundant rows of H ({numbers}); its rank is {code.r}")
    if rows > n and found.calls_itself != "H":
        remarks.append(
            "warning: H has more rows than columns. If it is transposed, add --transpose"
        )
    claim = found._claim
    if found.calls_itself == other:
        remarks.append(
            f"warning: the file calls itself {other} but was passed as {kind}, which gives the "
            f"dual code. Did you mean -{other}?"
        )
    elif claim and claim.k != code.k:
        raise refusal_at(
            claim.line,
            f"this says ({claim.n},{claim.k}), but as {kind} the matrix gives ({n},{code.k}). "
            f"Pass it with -{other}, add the missing rows, or correct that line.",
        )
    elif claim and claim.d is not None and code.d not in (None, claim.d):
        remarks.append(f"warning: line {claim.line} says d = {claim.d}, but d is {code.d}")
    return code, remarks
