"""Where the entries of a list part, and the labels that they may carry."""

import re

from blockcoder.readers.literals.arrays import Array
from blockcoder.readers.literals.brackets import Token
from blockcoder.readers.shared.results import refusal_at


def plain_bits(text: str, line: int) -> Array:
    """From a text of nothing but single bits, commas and spaces, which begins on this line."""
    bits = Array()
    for number, part in enumerate(re.split("[\n\v]", text), line):
        bits.add("".join(part.replace(",", " ").split()), number)
    return bits


def without_keyword(tokens: list[Token]) -> tuple[str, list[Token]]:
    """The name and the value in `name=…` and `"name": …`."""
    if len(tokens) > 2:
        name, sign = tokens[0].text, tokens[1].text
        if (sign == "=" and name.isidentifier()) or (sign == ":" and name.startswith('"')):
            return name.strip('"'), tokens[2:]
    return "", tokens


def in_order_of(places: list[int], array: Array, line: int) -> Array:
    """The entries sorted by the places that they name, which must count on from 0 or 1."""
    first = min(places)
    if first > 1 or sorted(places) != list(range(first, first + len(array))):
        raise refusal_at(line, "the indices in this list skip or repeat. Is an entry missing?")
    order = sorted(range(len(places)), key=places.__getitem__)
    ordered = Array([array[at] for at in order], [array.lines[at] for at in order])
    ordered.is_indexed = True
    ordered.is_reordered = places != sorted(places)
    return ordered


def matlab_rows(tokens: list[Token]) -> list[list[list[Token]]]:
    """A semicolon or a line end parts rows. A comma, a space or a drawn bar parts elements."""
    rows: list[list[list[Token]]] = [[[]]]
    for place, token in enumerate(tokens):
        element = rows[-1][-1]
        if token.text in (";", "\n"):
            rows.append([[]])
        elif token.text in (",", "|"):
            rows[-1].append([])
        elif element and _starts_element(element[-1], token, tokens[place + 1 : place + 2]):
            rows[-1].append([token])
        else:
            element.append(token)
    return [[element for element in row if element] for row in rows]


def _starts_element(previous: Token, token: Token, following: list[Token]) -> bool:
    """In MATLAB `[1 -1]` has two elements, and `[1 - 1]` has one."""
    has_ended = previous.text[-1].isalnum() or previous.text[-1] in "\"'])}._"
    if not has_ended or previous.end == token.start:
        return False
    if token.text in ("-", "~"):
        return bool(following) and following[0].start == token.end
    return token.text[0].isalnum() or token.text[0] in '"[('
