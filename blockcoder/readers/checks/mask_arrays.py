"""Masks that are the entries of an array, in any language. The parser of literals reads it."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from blockcoder.readers.checks.mask_lines import Mask
from blockcoder.readers.literals.arrays import WAY_OUT, Array, Quoted
from blockcoder.readers.literals.brackets import Brackets, Group
from blockcoder.readers.literals.declarations import Side, declared_sides, typedefs, vhdl_side
from blockcoder.readers.literals.parser import Expression
from blockcoder.readers.literals.statements import ROW_MAKER, Statement, statement_around
from blockcoder.readers.shared.comments import line_at, line_ends
from blockcoder.readers.shared.numbers import LITERAL, integer
from blockcoder.readers.shared.results import quote, refusal_at
from blockcoder.support.errors import Refusal

_MOST_ARRAYS = 200
_ENTRY = re.compile(rf"\s*(?:\[?\d+\]? *(?:=>?|:) *)?[\"(]?(?:\d|{LITERAL})")
_NAMED_ENTRY = re.compile(rf"[=:;]|\d\W* \W*{LITERAL}")
_RANGE_OF_A_TYPE = re.compile(
    r"\b(?!logic|bit|reg|wire|localparam|parameter|(?:un)?signed)\w+\s*\["
)
_NOT_FLAT = "this is not a flat, full list. Write one number for each mask."


class MaskArray(NamedTuple):
    """`masks` are in the order of their indices."""

    name: str
    masks: list[Mask]
    notes: list[str]


def find_arrays(text: str) -> tuple[list[MaskArray], str]:
    """The arrays of numbers, and the text without their entries."""
    text = _with_paired_brackets(_with_plain_strings(text))
    brackets = Brackets(text)
    arrays: list[MaskArray] = []
    rest = ""
    done = 0
    for group in _lists(brackets, brackets.root):
        span = (group.start, group.end)
        statement = statement_around(brackets, span, group.parent, (done, len(text)))
        is_decimal = not re.search(LITERAL, brackets.inside(group))
        if is_decimal and not (statement.name and _is_assigned(statement)):
            continue  # such as the (7, 4) of a title
        arrays.append(_read(brackets, group, statement))
        rest += text[done : group.start] + "[]" + line_ends(brackets.inside(group))
        done = group.end
        if len(arrays) == _MOST_ARRAYS:
            break
    return arrays, rest + text[done:]


def _is_assigned(statement: Statement) -> bool:
    """Whether the name is a variable or a key, and no word of a title before a colon."""
    return bool(re.search(r"=|<-|\" ?:", statement.head + statement.wrapped))


def _with_plain_strings(text: str) -> str:
    """Strings in double quotes, and without brackets that could pass for code."""
    text = re.sub(r"(?<![\w'])'(?![01]')(\w+|[][(){}])'(?![\w{])", r'"\1"', text)
    return re.sub(r'"[^"\n,]*"', lambda string: re.sub(r"[(){}]", " ", string[0]), text)


def _with_paired_brackets(text: str) -> str:
    """Without the brackets that a note or an excerpt leaves unpaired. A list must be whole."""
    opened: list[int] = []
    unpaired = []
    for match in re.finditer(r"[][(){}]", text):
        if match[0] in "([{":
            opened.append(match.start())
        elif opened and text[opened[-1]] + match[0] in ("()", "[]", "{}"):
            opened.pop()
        else:
            unpaired.append(match.start())
    for position in opened:
        if _ENTRY.match(text, position + 1):
            cause = f"this '{text[position]}' is never closed. Is the file cut short?"
            raise refusal_at(line_at(text, position), cause)
    letters = list(text)
    for position in unpaired + opened:
        letters[position] = " "
    return "".join(letters)


def _lists(brackets: Brackets, root: Group) -> Iterator[Group]:
    """The pairs of brackets that hold a list of numbers without named labels, in order."""
    pending = root.children[::-1]
    while pending:
        group = pending.pop()
        if _is_list(brackets, group):
            yield group
        else:
            pending += group.children[::-1]


def _is_list(brackets: Brackets, group: Group) -> bool:
    if any(child.children for child in group.children):
        return False
    inside = re.sub(r"\((?:u?int\w*|byte|char)\)", "", brackets.inside(group)).strip()
    before = brackets.text[max(group.start - 40, 0) : group.start]
    is_call_or_index = re.search(r"\w\Z", before) and brackets.text[group.start] != "{"
    if is_call_or_index and not (
        re.search(rf"\b{ROW_MAKER}\Z", before) or re.search(LITERAL, inside)
    ):
        return False
    if any("," in brackets.inside(child) for child in group.children):
        return False
    if "," in inside:
        entries = inside.rstrip(",").split(",")
    elif brackets.text[group.start] == "[":
        entries = re.split(r"[\s;]+", inside)  # as in MATLAB
    else:
        return False
    if len(entries) > 1 and all(_ENTRY.match(entry) for entry in entries):
        return True
    # A list that also holds names or calls goes to the parser too, which refuses it.
    with_masks = [entry for entry in entries if re.search(LITERAL, entry)]
    return "," in inside and len(with_masks) > 1 and not any(map(_NAMED_ENTRY.search, entries))


def _read(brackets: Brackets, group: Group, statement: Statement) -> MaskArray:
    entries = _entries(brackets, group, statement)
    masks = []
    for word, line in zip(entries.words, entries.lines, strict=True):
        is_bit_string = isinstance(word, Quoted) and not word.strip("01_")  # VHDL's "1011"
        masks.append(Mask(line, "", f'"{word}"' if is_bit_string else str(word)))
    # C++ needs no `=` between a name and its list.
    last_word = re.search(r"(\w+)\s*(?:\[\w*\]\s*)?$", statement.head)
    name = statement.name or (last_word[1] if last_word else "")
    text = brackets.text
    notes: list[str] = []
    side = None
    if text[group.start] == "(":
        side = _side_in_vhdl(text, name, notes)
    elif text[group.start] == "{":
        is_verilog = text.endswith("'", 0, group.start) or "'" in masks[0].text
        side = _side_in_braces(text, name, masks, is_verilog)
    if side and side.length not in (0, len(masks)):
        raise refusal_at(
            masks[0].line,
            f"{quote(name)} holds {len(masks)} masks, but is declared with {side.length}. Correct "
            "its size, or complete it.",
        )
    if side and side.descends and not entries.is_indexed:
        masks.reverse()
    return MaskArray(name, masks, notes)


def _entries(brackets: Brackets, group: Group, statement: Statement) -> Array:
    """The numbers of the list, unless its statement does more than name and type it."""
    line = brackets.line(group.start)
    inside = brackets.inside(group)
    if ".." in inside:
        raise refusal_at(line, _NOT_FLAT)
    if "," not in inside:
        inside = _with_commas(inside, line)
    try:
        entries = Expression(f"[{inside}]", line, "other").value()
        assert isinstance(entries, Array)
        shape = statement.value(entries).shape
    except Refusal as refusal:
        if _is_one_of_several(brackets, group):
            raise refusal_at(line, _NOT_FLAT) from None
        cause = str(refusal).removesuffix(f" {WAY_OUT}")
        raise Refusal(f"{cause} The list may be changed by it: write the final masks.") from None
    if shape or not entries.is_flat:
        raise refusal_at(line, _NOT_FLAT)
    return entries


def _is_one_of_several(brackets: Brackets, group: Group) -> bool:
    """Whether the list is a row of a table."""
    if group.parent is None or group.is_outermost:
        return False
    return any(other is not group and _is_list(brackets, other) for other in group.parent.children)


def _with_commas(inside: str, line: int) -> str:
    """MATLAB's list, whose entries only spaces, semicolons or line ends part."""
    words = re.findall(r"[^\s;]+", inside)
    marked = [word for word in words if re.fullmatch(LITERAL, word)]
    if marked and marked != words:
        raise refusal_at(line, "the digits stand in groups. Write each mask as one number.")
    return re.sub(r"[^\s;]+", r"\g<0>,", inside).replace(";", " ")


def _side_in_vhdl(text: str, name: str, notes: list[str]) -> Side | None:
    """The range that numbers the masks, if the name is declared as in VHDL."""
    declared = re.search(rf"(?i)\b{re.escape(name)}\s*:\s*([^;:=]+)(?::=|;)", text)
    if not name or not declared:
        return None
    side = vhdl_side(declared[1], text, partial(_constant, text))
    if side is None:
        notes.append(
            f"warning: the type of {quote(name)} is not in the file. Its masks are taken in "
            "the order written, which is wrong if its range says downto"
        )
    return side


def _side_in_braces(text: str, name: str, masks: list[Mask], is_verilog: bool) -> Side | None:
    """The dimension that numbers the masks in C or Verilog. In Verilog it may count downwards."""
    before, sides = _declaration(text, name)
    is_one_vector = len(sides) == 1 and sides[0].is_packed and not _RANGE_OF_A_TYPE.search(before)
    if is_verilog and (not sides or is_one_vector or sides[0].descends is None):
        raise refusal_at(
            masks[0].line,
            f"{quote(name)} joins its masks in one vector, or its type or range is not in the "
            f"file, so their order is unclear. Declare it as in M [0:{len(masks) - 1}].",
        )
    return sides[0] if sides else None


def _declaration(text: str, name: str) -> tuple[str, list[Side]]:
    """Where the name first stands with dimensions: the type before it, and those dimensions."""
    if not name:
        return "", []
    types = typedefs(text)
    for found in re.finditer(rf"\b{re.escape(name)}\b((?:\s*\[[^]=]*\])*)", text):
        nearby = text[max(found.start() - 200, 0) : found.start()]
        before = re.split(r"[;(){}=]|\bassign\b", nearby)[-1]
        if sides := declared_sides(before, found[1], types, partial(_constant, text)):
            return before, sides
    return "", []


def _constant(text: str, expression: str) -> int | None:
    """The value of a size such as `R - 1`, where the text gives R one value."""

    def value_named(name: str) -> str | None:
        own = re.escape(name)
        values = re.findall(rf"(?:define +{own} +|\b{own}\b[\w :]*=\s*)(\d+) *(?:[;,)\n]|$)", text)
        return values[0] if len(values) == 1 else None

    try:
        return integer(str(Expression(expression, 1, "other", value_named).value()))
    except Refusal:
        return None
