"""Masks that are the entries of an array, in any language. The parser of literals reads it."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from blockcoder.readers.checks.mask_lines import Mask
from blockcoder.readers.literals.arrays import Array, Quoted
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
_BIT_TYPE = r"\b(?:logic|bit|reg|wire|localparam|parameter)\s*(?:(?:un)?signed\s*)?\["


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
    return bool(re.search(r"=|<-|\" ?:", statement.head + statement.wrapped))


def _with_plain_strings(text: str) -> str:
    """Strings in double quotes, and without brackets that could pass for code."""
    text = re.sub(r"(?<![\w'])'(?![01]')(\w+|[][(){}])'", r'"\1"', text)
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
    """The pairs of brackets that hold two or more numbers and nothing else, in order."""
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
    return len(entries) > 1 and all(_ENTRY.match(entry) for entry in entries)


def _read(brackets: Brackets, group: Group, statement: Statement) -> MaskArray:
    line = brackets.line(group.start)
    inside = brackets.inside(group)
    opener = brackets.text[group.start]
    siblings = group.parent.children if group.parent and not group.is_outermost else []
    is_nested = len([other for other in siblings if _is_list(brackets, other)]) > 1
    if ".." in inside or (is_nested and not statement.name):
        raise refusal_at(line, "this is not a flat, full list. Write one number for each mask.")
    if "," not in inside:
        inside = re.sub(r"(?<=[\w\"])[ ;]*?([ ;\n])(?=\s*[\w\"])", r",\1", inside).replace(";", "")
        if len({bool(re.fullmatch(LITERAL, word.strip())) for word in inside.split(",")}) > 1:
            raise refusal_at(line, "the digits stand in groups. Write each mask as one number.")
    try:
        entries = Expression(f"[{inside}]", line, "other").value()
        assert isinstance(entries, Array)
        is_flat = statement.value(entries).shape is None and entries.is_flat
    except Refusal as refusal:
        if is_nested:
            cause = "this is not a flat, full list. Write one number for each mask."
            raise refusal_at(line, cause) from None
        cause = str(refusal).partition(" Nothing in a file")[0]
        raise Refusal(f"{cause} The list may be changed by it: write the final masks.") from None
    if not is_flat:
        raise refusal_at(line, "this is not a flat, full list. Write one number for each mask.")
    masks = []
    for word, word_line in zip(entries.words, entries.lines, strict=True):
        is_bit_string = isinstance(word, Quoted) and not word.strip("01_")
        masks.append(Mask(word_line, "", f'"{word}"' if is_bit_string else str(word)))
    name = statement.name or "".join(re.findall(r"(\w+)\s*(?:\[\w*\]\s*)?$", statement.head))
    notes: list[str] = []
    side = _outer_side(brackets.text, statement, name, opener, masks, notes)
    if side and side.length not in (0, len(masks)):
        raise refusal_at(
            line,
            f"{quote(name)} holds {len(masks)} masks, but is declared with {side.length}. Correct "
            "its size, or complete it.",
        )
    if side and side.descends and not entries.is_indexed:
        masks.reverse()
    return MaskArray(name, masks, notes)


def _outer_side(
    text: str, statement: Statement, name: str, opener: str, masks: list[Mask], notes: list[str]
) -> Side | None:
    """The dimension that numbers the masks. In Verilog and VHDL it may count downwards."""
    size = partial(_constant, text)
    own = re.escape(name)
    if opener == "(" and (declared := re.search(rf"(?i)\b{own}\s*:\s*([^;:=]+)(?::=|;)", text)):
        side = vhdl_side(declared[1], text, size)
        if side is None:
            notes.append(
                f"warning: the type of {quote(name)} is not in the file. Its masks are taken in "
                "the order written, which is wrong if its range says downto"
            )
        return side
    if opener != "{":
        return None
    sides: list[Side] = []
    before = ""
    types = typedefs(text)
    for found in re.finditer(rf"\b{own}\b((?:\s*\[[^]=]*\])*)", text) if name else ():
        before = re.split(
            r"[;(){}=]|\bassign\b", text[max(found.start() - 200, 0) : found.start()]
        )[-1]
        sides = declared_sides(before, found[1], types, size)
        if sides:
            break
    is_verilog = "'" in masks[0].text[:5] or text[: text.find("{") + 1].endswith("'{")
    is_one_vector = (
        len(sides) == 1 and sides[0].is_packed and re.search(_BIT_TYPE, before + str(types))
    )
    if is_verilog and (not sides or is_one_vector or sides[0].descends is None):
        raise refusal_at(
            masks[0].line,
            f"{quote(name)} joins its masks in one vector, or its type or range is not in the "
            f"file, so their order is unclear. Declare it as in M [0:{len(masks) - 1}].",
        )
    return sides[0] if sides else None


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
