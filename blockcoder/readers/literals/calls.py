"""The calls that leave an array's entries as they are. Any other call is refused."""

import re
from copy import copy
from typing import NamedTuple

from blockcoder.readers.literals.arrays import (
    WAY_OUT,
    Array,
    Quoted,
    Shape,
    Value,
    computed,
    rows_in_string,
)
from blockcoder.readers.shared.numbers import integer
from blockcoder.readers.shared.results import refusal_at

# Methods that only change the type, whatever their arguments.
TYPE_METHOD = re.compile(r"astype|view|to|copy|tolist|toarray|todense|int|long|float|double|bool")
BINARY_FIELD = r"(?:GF|FiniteField|GaloisField|Integers|IntegerModRing|Zmod)\( ?2 ?\)"

_CONSTRUCTORS = re.compile(
    r"""
      (?:as|nd|sd)?(?:array|matrix|mat)(?:of)? | \w*tensor | constant | dataframe | arr2
    | immutablematrix | matrix_gf2 | ms | bit(?:array|matrix) | (?:cs[rc]|coo)_\w+ | sparse | full
    | u?int\d*(?:array)? | logical | double | single | bool(?:ean)? | gf2? | mod | rem
    | (?:as)?list(?:of)? | of | seq | vector | tuple | bytes | bytearray | c
    | rbind | vstack | vcat | reshape | transpose
    | (?:linear|block)code | (?:generator|check)matcode | from_generator | from_parity_check
    | print | disp | display
    """,
    re.VERBOSE,
)
_TYPE_ARGUMENT = re.compile(
    rf"{BINARY_FIELD}|F2?|K|ZZ|(?:np\.|numpy\.)?(?:u?int\d*|bool_?)"
    r'|"(?:u?int\d*|bool|[uiB]\d?)"'
)
_TYPE_KEYWORDS = ("dtype", "device", "sparse", "copy", "label")
_SIDE_KEYWORDS = {"nrow": 0, "nrows": 0, "ncol": 1, "ncols": 1}
# The one number that may follow the array: gf(G, 1) is over GF(2^1).
_MODULI = {"mod": 2, "rem": 2, "gf": 1}


class Argument(NamedTuple):
    """`value` is None where the argument is no literal."""

    keyword: str
    text: str
    value: Value | None


def modulo_two(array: Array, line: int) -> Array:
    """Bits stay as they are, but rows that are integers would not."""
    for word in set(array.words):
        if word.strip("01") and integer(word) is not None:
            raise computed(line, f"{word} modulo 2")
    return array


def apply_call(callee: str, arguments: list[Argument], line: int, language: str) -> Array:
    """The array that the call is given, with any shape that the call states."""
    name = re.split(r"\.|::", callee)[-1].lower()
    arrays = [_as_array(argument.value, line) for argument in arguments]
    place = next((place for place, array in enumerate(arrays) if array), None)
    if place is None or not _CONSTRUCTORS.fullmatch(name):
        raise computed(line, f"{callee}(")
    array = arrays[place]
    others = arguments[:place] + arguments[place + 1 :]
    numbers, sides, by_row = _read_arguments(name, others, line)
    if name in _MODULI:
        if numbers not in ([], [_MODULI[name]]):
            raise computed(line, f"{callee}(…, {others[-1].text})")
        return modulo_two(array, line)
    if not numbers and not any(sides):
        if name == "transpose":
            return array.with_transpose()
        if name == "c":
            array = copy(array)
            array.is_r_vector = True
        return array
    keywords = {argument.keyword for argument in others}
    if numbers and "matrix" not in name and name != "reshape" and "shape" not in keywords:
        raise computed(line, f"{callee}(…, {others[-1].text})")
    if len(numbers) == 1 and not any(sides):
        numbers = _one_side(numbers[0], callee, line, language)
    numbers = numbers or sides
    if len(numbers) != 2 or not any(numbers):
        raise refusal_at(line, f"the shape is not rows and columns. {WAY_OUT}")
    # R, MATLAB, Julia and Fortran fill by column.
    is_plain_reshape = callee == "reshape" and language != "python"
    by_column = is_plain_reshape or (array.is_r_vector and not by_row)
    if not array.is_as_written or (not array.is_flat and (by_column or name == "reshape")):
        raise computed(line, f"{callee}(")
    shaped = copy(array)
    shaped.shape = Shape(numbers[0], numbers[1], by_column)
    return shaped


def _as_array(value: Value | None, line: int) -> Array:
    """An empty array, unless the value is one or is a string of rows."""
    if isinstance(value, Quoted) and re.fullmatch(r"[01][01\s,;]{2,}", value.strip()):
        return rows_in_string(value, line)
    return value if isinstance(value, Array) else Array()


def _read_arguments(
    name: str, arguments: list[Argument], line: int
) -> tuple[list[int], list[int], bool]:
    """The plain numbers, the rows and columns given by keyword, and R's `byrow`."""
    numbers: list[int] = []
    sides = [0, 0]
    by_row = False
    for keyword, text, value in arguments:
        counts = _counts(value)
        is_title = name.endswith("matcode") and isinstance(value, Quoted)
        if keyword in _SIDE_KEYWORDS and len(counts) == 1:
            sides[_SIDE_KEYWORDS[keyword]] = counts[0]
        elif keyword in ("", "shape", "newshape") and counts:
            numbers += counts
        elif keyword == "byrow" and text in ("T", "TRUE", "F", "FALSE"):
            by_row = text.startswith("T")
        elif not is_title and not _only_sets_type(keyword, text):
            raise computed(line, f"{keyword}={text}" if keyword else text)
    return numbers, sides, by_row


def _only_sets_type(keyword: str, text: str) -> bool:
    if keyword == "order":  # numpy's order in memory, or the size of galois's field
        return text in ('"C"', "2")
    if keyword in ("", "ring", "base_ring"):
        return _TYPE_ARGUMENT.fullmatch(text) is not None
    return keyword in _TYPE_KEYWORDS


def _counts(value: Value | None) -> list[int]:
    """The sizes in an argument such as `3` or `(3, -1)`. A side left to the data is 0."""
    if value is None or isinstance(value, Quoted):
        return []
    if isinstance(value, Array) and not value:
        return [0]  # MATLAB's []
    counts = []
    for word in [value] if isinstance(value, str) else value:
        count = 0 if word == "-1" else integer(str(word))
        if count is None or count >= 1 << 30:
            return []
        counts.append(count)
    return counts


def _one_side(count: int, callee: str, line: int, language: str) -> list[int]:
    """A single number counts rows in Sage and R, and columns in Magma."""
    if callee == "Matrix" and language == "magma":
        return [0, count]
    if callee == "matrix":
        return [count, 0]
    raise refusal_at(line, f"{count} may count rows or columns. State both.")
