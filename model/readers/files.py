"""From a path or its bytes to a matrix, and on to a code."""

import sys
from pathlib import Path

from blockcoder.model.algebra.duality import other_positions
from blockcoder.model.arguments import AnyPath, checked
from blockcoder.model.code import Code
from blockcoder.model.errors import Refusal
from blockcoder.model.limits import check_size
from blockcoder.model.readers.arrays import NPY_MAGIC, read_npy
from blockcoder.model.readers.charsets import decode, normalise
from blockcoder.model.readers.results import MAX_BYTES, MatrixFile, refusal_at
from blockcoder.model.readers.text import read_text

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
_TOO_LARGE = f"it is past the size limit of {MAX_BYTES // 10**6} MB. Save it as .npy of uint8."


def parse_matrix(data: bytes | str, name: str = "matrix") -> MatrixFile:
    """The matrix in the contents of a file. Of a named G and a named H, this takes G.

    >>> found = parse_matrix("H = [1 1 0; 1 0 1];")
    >>> found.matrix.strings(), found.calls_itself
    (['110', '101'], 'H')
    """
    return _parse(data, name, None)


def read_matrix(source: str | Path) -> MatrixFile:
    """The matrix in a file, or on standard input for `-`."""
    return _parse(*_contents(source), None)


@checked
def load_code(source: AnyPath, kind: str) -> tuple[Code, list[str]]:
    """The code whose "G" or "H" is in a file, and lines that tell the user what was dropped."""
    if kind not in ("G", "H"):
        raise Refusal(f"A matrix is of kind 'G' or 'H', not {kind!r}.")
    data, name = _contents(source)
    found = _parse(data, name, kind)
    try:
        code, remarks = _build(found, kind)
    except Refusal as refusal:
        raise _named(refusal, name) from None
    lines = [
        f"warning: {name}: {note.removeprefix('warning: ')}"
        if note.startswith("warning: ")
        else f"{name}: {note}"
        for note in (*found.notes, *remarks)
    ]
    return code, lines


def _contents(source: AnyPath) -> tuple[bytes | str, str]:
    name = "standard input" if source == "-" else str(source)
    try:
        if source == "-":
            if sys.stdin is None:
                raise Refusal("Standard input is closed. Name a file.")
            return getattr(sys.stdin, "buffer", sys.stdin).read(MAX_BYTES + 1), name
        path = Path(source)
        if path.stat().st_size > MAX_BYTES:
            raise Refusal(f"{name}: {_TOO_LARGE}")
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1), name
    except OSError as error:
        raise Refusal(f"Cannot read {name}: {error.strerror}.") from None


def _named(refusal: Refusal, name: str) -> Refusal:
    return Refusal(f"{name}{',' if str(refusal).startswith('line ') else ':'} {refusal}")


def _parse(data: bytes | str, name: str, wanted: str | None) -> MatrixFile:
    try:
        if len(data) > MAX_BYTES:
            raise Refusal(_TOO_LARGE)
        if isinstance(data, bytes):
            if data.startswith(NPY_MAGIC):
                return MatrixFile(read_npy(data))
            if data.startswith(b"PK\x03\x04"):
                from blockcoder.model.readers.archives import read_archive

                return read_archive(data, wanted)
            for marks, verdict in _UNREAD_FORMATS:
                if data.startswith(marks):
                    raise Refusal(f"this is {verdict}")
            data = decode(data)
        return read_text(normalise(data), wanted)
    except Refusal as refusal:
        raise _named(refusal, name) from None


def _build(found: MatrixFile, kind: str) -> tuple[Code, list[str]]:
    matrix, other = found.matrix, "H" if kind == "G" else "G"
    rows, n = len(matrix), matrix.width
    if kind == "G" and rows >= n:
        raise Refusal(
            f"G has {rows} rows of {n}, which leaves no check bit. It needs one row for each "
            "message bit and one column for each codeword bit. Is it transposed, or only P?"
        )
    check_size(n, rows if kind == "G" else max(n - rows, 1))
    redundant = other_positions(matrix.independent_rows(), rows)
    if kind == "G" and redundant:
        cause = (
            f"row {redundant[0] + 1} of G is zero or a sum of earlier rows, so two messages would "
            "share a codeword. Remove it, or pass the file with -H if it holds checks."
        )
        raise (
            refusal_at(found._row_lines[redundant[0]], cause)
            if found._row_lines
            else Refusal(cause)
        )
    if kind == "H" and rows - len(redundant) == n:
        raise Refusal(f"H has rank {n} and {n} columns: no message bit. Is it transposed?")
    code = Code.from_generator(matrix) if kind == "G" else Code.from_parity_check(matrix)
    remarks = []
    if redundant:
        numbers = ", ".join(str(row + 1) for row in redundant[:12]) + ", …" * (len(redundant) > 12)
        remarks.append(f"dropped redundant rows of H ({numbers}); its rank is {code.r}")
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
