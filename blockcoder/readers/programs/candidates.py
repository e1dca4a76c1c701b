"""Which of a file's definitions may be the matrix. Integers and lone rows need a telling name."""

import re
from collections.abc import Sequence

from blockcoder.readers.literals.arrays import Array
from blockcoder.readers.programs.bits import squeezed
from blockcoder.readers.programs.program import Definition
from blockcoder.readers.rows import titles
from blockcoder.readers.rows.cells import Text, read_cell
from blockcoder.readers.shared.numbers import integer
from blockcoder.readers.shared.results import Candidate, Request

_SAMPLE = 40  # rows, and entries of a row, that decide an array's form
_LONGEST_SHORT_ROW = 7


def form_of(array: Array) -> str:
    """What the array looks like: a "matrix" or a "vector" of bits, "integers", or "other"."""
    array = squeezed(array)
    rows = [row for row in array[:_SAMPLE] if isinstance(row, Array)]
    if not all(row.is_flat for row in rows):
        return "other"
    if rows:
        words = [str(word) for row in rows for word in row[:_SAMPLE]]
    else:
        words = [str(word) for word in array[: 10 * _SAMPLE]]
    cells = [read_cell(word.replace(" ", "")) for word in words]
    bits = [cell for cell in cells if cell and not isinstance(cell, Text)]
    if rows:
        is_mostly_bits = len(bits) >= 0.75 * len(cells)
        return "matrix" if is_mostly_bits and len(cells) > len(rows) else "other"
    if len(words) < 2:
        return "other"
    if len(bits) == len(cells) and len(set(map(len, bits))) == 1:
        if len(bits[0]) == 1:
            return "vector"
        may_be_counts = all(re.fullmatch(r"1[01]*", word) for word in words)  # as 1000 and 1100
        return "integers" if may_be_counts else "matrix"
    if all(integer(word) is not None for word in words):
        return "integers"
    bit_strings = [cell for cell in bits if len(cell) > 2]
    return "matrix" if 2 * len(bit_strings) > len(cells) else "other"


def kind_of(found: Definition) -> str | None:
    return titles.kind_of_name(found.name)


def kind_in_words(found: Definition) -> str | None:
    """The kind that a name such as `kGeneratorRows` points to."""
    words = re.sub(r"(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", found.name)
    return titles.kind_of_name(words)


def candidates(definitions: Sequence[Definition], request: Request, text: str) -> list[Definition]:
    """In the order of the file. `text` is the whole program."""
    clear, doubtful = [], []
    for found in definitions:
        if not found.value:
            continue
        form = form_of(found.value)
        if _is_clear(found, found.value, form, request, len(definitions) == 1, text):
            clear.append(found)
        elif _is_possible(found, found.value, form, request, len(definitions) == 1):
            doubtful.append(found)
    if not clear:
        clear = doubtful
    elif not any(kind_of(found) == request.kind for found in clear):
        clear += [found for found in doubtful if kind_in_words(found) == request.kind]
    return _without_repeats(_without_copies(clear, request), request)


def _is_long(found: Definition, array: Array) -> bool:
    return len(squeezed(array)) > _LONGEST_SHORT_ROW and not titles.NO_CODE.search(found.name)


def _is_clear(
    found: Definition, array: Array, form: str, request: Request, is_alone: bool, text: str
) -> bool:
    has_shape = bool(array.shape or found.factors) or len(found.sides) == 2
    is_asked_for = Candidate(None, found.name, None, found.line).answers_to(request.name)
    if is_asked_for or form == "matrix" or (form == "vector" and has_shape):
        return True
    if found.name not in ("G", "H", "P"):
        return False
    if form != "vector":
        return len(array) > 1
    is_short = array.is_flat and not _is_long(found, array)
    may_be_polynomial = is_short and found.name != "H" and set(array.words) != {"1"}
    return is_alone or not (may_be_polynomial and titles.POLYNOMIAL.search(text))


def _is_possible(
    found: Definition, array: Array, form: str, request: Request, is_alone: bool
) -> bool:
    """Whether to take this where nothing better is found."""
    if found.name in ("G", "H", "P") and form == "vector":
        return False
    if form == "vector" and array.is_flat:
        return _is_long(found, array) and bool(kind_in_words(found))
    if form == "vector":
        return bool(kind_in_words(found) or re.fullmatch("A?|.*[Mm]at.*", found.name))
    if form == "integers" and not titles.NO_CODE.search(found.name):
        is_named = kind_in_words(found) == (request.kind or "G")
        return is_named or bool(request.n) or (is_alone and "0x" in found.text)
    is_verilog_vector = len(array) == 1 and "'" in array[0]  # which may hold all the rows
    return is_verilog_vector and bool(kind_of(found) and request.k)


def _without_copies(arrays: list[Definition], request: Request) -> list[Definition]:
    """Of an array and its copy, keep the original, unless the copy's name says more."""
    kept = list(arrays)
    for found in arrays:
        original = found.copy_of
        if original is None or original not in arrays:
            continue
        wanted = request.kind or "G"
        has_wanted_kind = kind_of(found) == wanted and kind_of(original) != wanted
        has_plain_name = found.name in ("G", "H", "P") and original.name != found.name
        if request.kind == "P" and kind_of(original) == "P":
            loser = found
        elif request.name == found.name:
            loser = original
        elif request.name in (original.name, str(original.line)):
            loser = found
        else:
            loser = original if has_wanted_kind or has_plain_name else found
        if loser in kept:
            kept.remove(loser)
    return kept


def _without_repeats(arrays: list[Definition], request: Request) -> list[Definition]:
    """A program may spell out the same matrix again in each function that needs it."""
    kept: list[Definition] = []
    for found in sorted(arrays, key=lambda found: found.line):
        is_repeat = any(_is_repeat(found, earlier) for earlier in kept[:20])
        if not is_repeat or request.name == str(found.line):
            kept.append(found)
    return kept


def _is_repeat(one: Definition, other: Definition) -> bool:
    assert one.value is not None and other.value is not None
    return (
        one.name == other.name
        and one.variable != other.variable
        and one.value == other.value
        and one.value.shape == other.value.shape
        and one.value.transposed == other.value.transposed
        and one.sides == other.sides
        and one.problem == other.problem
    )
