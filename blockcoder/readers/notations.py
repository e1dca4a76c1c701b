"""Tell which notation a text is in, and hand it to that reader."""

import re
from functools import partial

from blockcoder.readers.formats.alist import is_alist, read_alist
from blockcoder.readers.formats.octave_and_market import read_octave_or_market
from blockcoder.readers.pages.markup import strip_markup
from blockcoder.readers.pages.page import read_page
from blockcoder.readers.programs.c_family import read_c_family
from blockcoder.readers.programs.choice import read_program
from blockcoder.readers.programs.integers import read_integers
from blockcoder.readers.programs.matlab import read_matlab
from blockcoder.readers.programs.python import read_python
from blockcoder.readers.programs.records import read_records
from blockcoder.readers.shared.latex import PAPER, split_paper
from blockcoder.readers.shared.results import MatrixFile, Request
from blockcoder.support.errors import Refusal


def read_text(text: str, request: Request) -> MatrixFile:
    """Each notation that has a grammar is tried first. What is left is read as a page."""
    if found := read_octave_or_market(text, request):
        return found
    if "\\" in text and PAPER.search(text):
        listings, text = split_paper(text)
        if re.search(r"[01]\W*[01]\W*[01]", listings):
            return read_text(listings, request)
    elif found := _read_source(text, request):
        return found
    text, comments = strip_markup(text)
    if is_alist(text):
        return read_alist(text, comments, request)
    integers = read_integers(text, comments, request)
    if integers and (found := read_program(integers, request)):
        return found
    return read_page(text, comments, request)


def _read_source(text: str, request: Request) -> MatrixFile | None:
    """The matrix of a data file or a program. None if the text is neither, or may be a table."""
    if records := read_records(text):
        return read_program(records, request)
    for read in (read_python, partial(read_c_family, wanted=request.name), read_matlab):
        try:
            program = read(text)
        except RecursionError:
            raise Refusal("the program is nested too deeply. Save the matrix alone.") from None
        if program and (found := read_program(program, request)):
            return found
    return None
