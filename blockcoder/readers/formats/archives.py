"""Zip files: the sheets of an `.xlsx` as tab-separated text, and the arrays of an `.npz`."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from xml.etree import ElementTree

from blockcoder.readers.formats.npy import read_npy
from blockcoder.readers.rows.titles import check_upright, kind_of_name, kind_of_title
from blockcoder.readers.shared.charsets import normalise
from blockcoder.readers.shared.results import (
    MAX_BYTES,
    Candidate,
    MatrixFile,
    Request,
    check_shape,
    choose,
    quote,
    refusal_at,
)
from blockcoder.support.errors import Refusal

TextReader = Callable[[str, Request], MatrixFile]
_MOST_XML = 8_000_000
_MOST_CELLS = 2_000_000
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError, OSError),
    *(LookupError, RuntimeError, ValueError),
)


def read_archive(data: bytes, request: Request, read_text: TextReader) -> MatrixFile:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            if "xl/workbook.xml" in names:
                return _read_workbook(archive, request, read_text)
            if names and all(name.endswith(".npy") for name in names):
                return _read_npz(archive, request)
    except Refusal:
        raise
    except _DAMAGE:
        raise Refusal("the archive is damaged or locked. Save the matrix again, as CSV.") from None
    raise Refusal("this is a zip archive or an office document. Save the matrix as text or CSV.")


def _member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    """One file of the archive, unless it unpacks to more than `limit` bytes."""
    if archive.getinfo(name).file_size > limit:
        raise Refusal(f"{quote(name)} in it is past the size limit. Save the matrix as CSV.")
    with archive.open(name) as file:
        return file.read(limit)


def _read_npz(archive: zipfile.ZipFile, request: Request) -> MatrixFile:
    names = [name.removesuffix(".npy") for name in archive.namelist()]
    if {"format", "shape", "data"} <= set(names):
        raise Refusal("this is a sparse scipy matrix. Use numpy.save(path, matrix.toarray()).")
    name, notes = choose([Candidate(name, name, kind_of_name(name)) for name in names], request)
    check_upright(1, name, "", request)
    matrix = read_npy(_member(archive, f"{name}.npy", MAX_BYTES))
    return MatrixFile(matrix, kind_of_name(name), tuple(notes))


def _xml(archive: zipfile.ZipFile, name: str) -> ElementTree.Element:
    data = _member(archive, name, _MOST_XML)
    if b"<!DOCTYPE" in data or b"\0" in data:  # entities could expand without bound
        raise ValueError(name)
    return ElementTree.fromstring(data)


def _read_workbook(archive: zipfile.ZipFile, request: Request, read_text: TextReader) -> MatrixFile:
    if sum(member.file_size for member in archive.infolist()) > 2 * _MOST_XML:
        raise Refusal("the workbook is past the size limit. Save the sheet as CSV.")
    links = _xml(archive, "xl/_rels/workbook.xml.rels")
    paths = {link.get("Id"): link.get("Target", "") for link in links}
    strings = []
    if "xl/sharedStrings.xml" in archive.namelist():
        strings = [_text_of(item) for item in _xml(archive, "xl/sharedStrings.xml")]
    sheets = []
    for sheet in _xml(archive, "xl/workbook.xml").iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        path = paths[link]
        root = _xml(archive, path[1:] if path.startswith("/") else f"xl/{path}")
        if root.find(".//{*}v") is not None or root.find(".//{*}is") is not None:
            name = sheet.get("name", "")
            kind = kind_of_name(name) or kind_of_title(name)
            sheets.append(Candidate((root, kind, name), name, kind))
    if not sheets:
        raise Refusal("the workbook is empty.")
    # The request names a sheet, or else a matrix on the only one.
    is_sheet = len(sheets) > 1 or request.name == sheets[0].name
    unnamed = request._replace(name=None)
    (root, kind, name), _ = choose(sheets, request if is_sheet else unnamed)
    found = read_text(normalise(_sheet_text(root, strings)), unnamed if is_sheet else request)
    notes = [f"{found.notes[0]} of the sheet {quote(name)}", *found.notes[1:]]
    kind = found.calls_itself or kind
    return MatrixFile(found.matrix, kind, tuple(notes), found._row_lines, found._claim)


def _text_of(element: ElementTree.Element) -> str:
    return "".join(part.text or "" for part in element.iterfind(".//{*}t"))


def _sheet_text(root: ElementTree.Element, strings: list[str]) -> str:
    """One line for each row of the sheet, so that line numbers are row numbers."""
    lines: list[str] = []
    total = 0
    for row in root.iterfind(".//{*}row"):
        number = int(row.get("r", len(lines) + 1))
        cells: list[str] = []
        for cell in row.iterfind("{*}c"):
            value = cell.findtext("{*}v") or _text_of(cell)
            if not value and cell.find("{*}f") is not None:
                raise refusal_at(number, "a formula has no stored value. Save the sheet as CSV.")
            column = _column_of(cell.get("r", "")) or len(cells) + 1
            if value:
                check_shape(number, column)
                cells += [""] * (column - 1 - len(cells))
                text = strings[int(value)] if cell.get("t") == "s" else value
                cells.append(" ".join(text.split()))
        total += len(cells)
        if total > _MOST_CELLS:
            raise Refusal("the sheet is past the size limit. Save it as CSV.")
        if cells:
            lines += [""] * (number - 1 - len(lines))
            lines.append("\t".join(cells))
    return "\n".join(lines)


def _column_of(reference: str) -> int:
    """The column of a cell such as `AB7`, from 1."""
    column = 0
    for letter in re.findall("[A-Z]", reference[:4]):
        column = 26 * column + ord(letter) - ord("A") + 1
    return column
