"""Tell which notation a text is in, and hand it to that reader."""

import re

from blockcoder.readers.formats.alist import is_alist, read_alist
from blockcoder.readers.formats.declared import read_declared
from blockcoder.readers.pages.markup import strip_markup
from blockcoder.readers.pages.page import read_page
from blockcoder.readers.programs.braces import read_braces
from blockcoder.readers.programs.choice import read_definitions
from blockcoder.readers.programs.matlab import read_matlab
from blockcoder.readers.programs.python import read_python
from blockcoder.readers.programs.records import read_integers, read_records
from blockcoder.readers.shared.latex import PAPER, split_paper
from blockcoder.readers.shared.results import (
    MatrixFile,
    Request,
)
from blockcoder.support.errors import Refusal


def read_text(text: str, request: Request) -> MatrixFile:
    """Each notation that has a grammar is tried first. What is left is read as a page."""
    if declared := read_declared(text, request):
        return declared
    if "\\" in text and PAPER.search(text):
        *listings, text = split_paper(text)
        if listings and re.search(r"[01]\W*[01]\W*[01]", listings[0]):
            return read_text(listings[0], request)
    elif found := _read_source(text, request):
        return found
    text, comments = strip_markup(text)
    if is_alist(text):
        return read_alist(text, comments, request)
    if found := read_definitions(read_integers(text, request), None, request):
        return found
    return read_page(text, comments, request)


def _read_source(text: str, request: Request) -> MatrixFile | None:
    if records := read_records(text):
        return read_definitions(records, None, request)
    for read in (read_python, read_braces, read_matlab):
        try:
            program = read(text)
        except RecursionError:
            raise Refusal("the program is nested too deeply. Save the matrix alone.") from None
        if program and (found := read_definitions(program.definitions, program, request)):
            return found
    return None
