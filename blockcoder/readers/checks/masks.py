"""A code from one mask for each check bit: a table, a list, an array, or `^(data & mask)` lines."""

import re

from blockcoder.model.code import Code
from blockcoder.model.limits import MAX_LENGTH_AT_ANY_RATE, check_size
from blockcoder.readers.checks.mask_arrays import find_arrays
from blockcoder.readers.checks.mask_code import MaskCode
from blockcoder.readers.checks.mask_lines import Mask, counts_from_0_or_1, lists_in_lines, stem
from blockcoder.readers.checks.statements import (
    FURTHER_CHECK,
    Source,
    for_rtl,
    load,
    spans,
    without_comments,
)
from blockcoder.readers.checks.systematic import none_is_missing, systematic
from blockcoder.readers.literals.arrays import Array
from blockcoder.readers.literals.parser import Expression
from blockcoder.readers.literals.statements import changes_variable
from blockcoder.readers.shared.comments import line_at
from blockcoder.readers.shared.latex import ROW_END, undecorated
from blockcoder.readers.shared.numbers import LITERAL
from blockcoder.readers.shared.results import kind_option, listed, quote, refusal_at
from blockcoder.support.arguments import AnyPath, checked
from blockcoder.support.errors import Refusal
from blockcoder.support.numbers import ceil_div
from blockcoder.support.spelling import option, setting

_LONGEST_LINE = 1000
_TYPE = re.compile(r"\b(?:u?int\d+_t|u\d+)\b|(?<!\w)\[ ?\d+ ?: ?\d+ ?\]|\(\d+ (?:down)?to \d+\)")
# In code that applies the masks: `& 0xFF` cuts a value to size, and `t ^= t >> 2` folds a parity.
_ARITHMETIC = re.compile(r"(?i)& ?0x0*[137]?f*[ul]*\b|\b(\w+) ?\^= ?\(?\1 ?>> ?\d+")
_DAMAGED = re.compile(r"(?i)\b(?!0x\w)[o0] ?[x*] ?[\da-f]+\b")
_INVERTS = re.compile(r"~(?!~)|\^=|\bxnor\b|<= *not\b|\breturn\b.*\^ ?\d|=.*\^ ?\d\w*\W*;")
_SETTING = re.compile(
    r"(?i)(?<![a-z])(?:addr|address|base|reg|register|width|size|count|version|bits)(?![a-z])"
)
_LONE_NUMBER = re.compile(r"(?i)\W*(?:[\d\W]*\d|[a-fxol]*\d\w*|[a-f]{2,}h?)\W*")
_QUOTED_CELLS = re.compile(r'(?m)^"\d+"(?:[,;] ?"[^"\n]*")*[,;] ?"0[xb]\w+".*')
_ALL_BITS = re.compile(r"(?i)\W*\w+\W+all (?:ones|(?:\w+ )?bits)\W*")  # a row without its mask
_CONTROL = re.compile(r"(?:^|[{};])\s*(?:if|elif|else|elseif|for|while|case)\b")


@checked
def load_masks(source: AnyPath, k: int) -> tuple[Code, list[str]]:
    """The code whose check bits a file gives as masks, and lines on what was taken and dropped."""
    check_size(k + 1, k)
    return load(source, lambda text: _read(text, k))


def _read(source: Source, k: int) -> tuple[Code, list[str]]:
    text = _without_markup(source.text)
    code = MaskCode(text, k)
    parities = code.masks()
    lines = text.split("\n")
    for line in code.lines:
        lines[line - 1] = ""
    arrays, text = find_arrays("\n".join(lines))
    lists = [array.masks for array in arrays]
    if parities:
        lists.append(parities)
    if lists:
        text = _ARITHMETIC.sub(" ", text)
    rest = {}
    for line, line_text in enumerate(_TYPE.sub(" ", text).split("\n"), 1):
        if re.search(r"\w|\.\.\.", line_text):
            rest[line] = line_text
    in_lines = lists_in_lines(rest, k, has_other_lists=bool(lists))
    masks = _only_list(lists + in_lines)
    source.check_settled([mask.line for mask in masks])
    names = {array.name for array in arrays}
    if in_lines:
        names = {name for mask in masks for name in _assigned_names(rest[mask.line])}
        rest = {line: rest[line] for line in rest.keys() - {mask.line for mask in masks}}
    if not parities:
        _check_unconditional(masks, lines)
    _check_unchanged(names, rest, masks)
    _check_rest(rest, masks)
    code.check_others()
    masks, order = _ordered(masks, k, source.text.split("\n"), is_table=bool(in_lines))
    _check_widths(masks, k)
    values = [mask.value for mask in masks]
    built, warnings = systematic(values, [mask.negated for mask in masks], k)
    shown = quote(listed([hex(value) for value in values], 2))
    notes = [f"took {len(masks)} masks (lines {spans(m.line for m in masks)}) {order}: {shown}"]
    notes += [note for array in arrays for note in array.notes] + code.notes
    if dropped := rest.keys() - {mask.line for mask in masks}:
        notes.append(f"dropped text without masks (lines {spans(dropped)})")
    if re.search(r"(?i)\bbit 0\b.{0,12}(?:msb|most sig|leftmost)", source.text):
        notes.append("warning: it puts bit 0 on top, but bit 0 of a mask is read as its lowest")
    return built.with_bit_order("lsb"), notes + warnings


def _without_markup(text: str) -> str:
    text = without_comments(text).replace("\\_", "_").replace("**", "")
    text = re.sub(r"(?<!\\)\\\n", "\n", text)  # a macro that goes on
    text = re.sub(r"\bU?INT\d+_C\((\w+)\)|\benum\b[\w ]*(?=\{)", r"\1", text)
    text = _QUOTED_CELLS.sub(lambda row: row[0].replace('"', ""), text)
    if "\\\\" in text:
        text = undecorated(re.sub(ROW_END, " ", text))
        text = re.sub(r"\\(?:begin|end).*|\\[a-z]*|[&{}]", " ", text)
    if len(re.findall(r"\w+", text)) > 20 * MAX_LENGTH_AT_ANY_RATE:
        raise Refusal("it is past the size limit for masks. Keep the masks alone.")
    if damaged := _DAMAGED.search(text):
        cause = f"{quote(damaged[0])} seems to be a damaged mask. Write it as in 0x1B."
        raise refusal_at(line_at(text, damaged.start()), cause)
    return text


def _only_list(lists: list[list[Mask]]) -> list[Mask]:
    if not lists:
        raise Refusal("it holds no list of masks. Write one a line, as in ECC[0] 0x1B.")
    if len(lists) > 1:
        places = spans(min(mask.line for mask in masks) for masks in lists)
        raise Refusal(f"there are several lists of masks (from lines {places}). Keep one.")
    return lists[0]


def _assigned_names(text: str) -> list[str]:
    """The variables that a line of masks assigns to."""
    return re.findall(r"([A-Za-z_]\w*)(?:\[\d+\]|\(\d+\))? *<?=", text)


def _check_unconditional(masks: list[Mask], lines: list[str]) -> None:
    """Refuse masks that are assigned in the body of an `if` or a loop."""
    for line in {mask.line for mask in masks}:
        if "=" not in lines[line - 1] and not lines[line - 1].startswith(" "):
            continue
        # Go up through the line above and the lines that are indented less.
        indent = len(lines[line - 1]) + 1
        for number in range(line, 0, -1):
            text = lines[number - 1]
            own_indent = len(text) - len(text.lstrip())
            if not text.strip() or (own_indent >= indent and number < line - 1):
                continue
            is_code = re.search(r"[:{(=]|^\s*\w+ \w+$", text) and "__main__" not in text
            is_control = _CONTROL.match(text.lstrip()) or _CONTROL.search(text.partition("=")[0])
            if is_control and is_code and (own_indent < indent or ":" not in text):
                cause = "puts a mask under a condition or a loop. Keep the masks that are in use"
                raise refusal_at(number, f"{quote(text)} {cause}.")
            indent = min(indent, own_indent)
            if indent == 0 and number < line:
                break


def _check_unchanged(names: set[str], rest: dict[int, str], masks: list[Mask]) -> None:
    """Refuse a list that later code alters, or goes through backwards."""
    last = max(mask.line for mask in masks)
    for name in filter(None, names):
        own = rf"\b{re.escape(name)}\b"
        backwards = (
            rf"(?i:revers|flip|sort)\w*\W+{own}|{own}(?:\[[^]]*:|[\[(][^])]*- *[a-z]|.*\.rev)"
        )
        for line, text in rest.items():
            if name not in text:
                continue
            if "[]" in text and line <= last:
                text = text.rpartition("[]")[2]  # what follows the list itself
            elif line < last:
                continue
            is_changed = changes_variable(text, name) or re.search(backwards, text)
            if is_changed or _makes_other_masks(text, name):
                cause = f"{quote(name)} is changed here. Give one list, of the final masks."
                raise refusal_at(line, cause)


def _makes_other_masks(text: str, name: str) -> bool:
    """Whether a line computes a second list of masks from the whole of this one."""
    whole = rf"\b{re.escape(name)}\b(?! *[\[(.])"
    assignment = re.search(rf"(?i:mask)\w* *:?=(?!=)([^;]*{whole}[^;]*)", text[:_LONGEST_LINE])
    if not assignment or re.search(r"len|size|numel|\bfor \w+ in \w+:", assignment[1]):
        return False
    try:
        Expression(assignment[1], 1, "other", {name: Array(["0", "1"])}.get).value()
    except Refusal:
        return True
    return False  # a copy, perhaps of another type


def _check_rest(rest: dict[int, str], masks: list[Mask]) -> None:
    """What may be a mask, or may change one, is not a title."""
    first = min(mask.line for mask in masks)
    last = max(mask.line for mask in masks)
    label = masks[0].label
    is_numbered = bool(re.search(r"\d", label))
    numbers = {number for mask in masks for number in re.findall(r"\d+", mask.label)}
    macros = {name for mask in masks for name in re.findall(r"#define +(\w+)", mask.label)}
    for line, text in sorted(rest.items()):
        literals = [n for n in re.findall(LITERAL, text) if not re.fullmatch(r"(?i)\d*'[bhd]0+", n)]
        has_label = is_numbered and stem(label) and stem(text) == stem(label)
        own_number = re.match(r"\D*(\d+)", text)
        is_adjacent = first - 1 <= line <= last + 1
        has_bare_number = is_numbered and not stem(label) and re.match(r"[\s|]*\d+ *[,;| ]", text)
        is_like_a_row = has_label or (has_bare_number and is_adjacent and line > first)
        is_new_label = is_like_a_row and own_number and own_number[1] not in numbers
        is_new_row = is_new_label or (is_adjacent and _ALL_BITS.fullmatch(text))
        is_short_row = has_label and re.match(r"\D*\d+\W*\w*\W*$", text)
        is_near_number = first - 2 <= line <= last + 2 and _LONE_NUMBER.fullmatch(text[:99])
        is_among_masks = first < line < last and not is_numbered
        if re.fullmatch(r"(?i)\W*(\.\.\.|etc)\W*", text):
            cause = "stands for masks that were left out. List them all."
        elif _INVERTS.search(text) or (literals and "^" in text):
            cause = f"changes the check bits. Remove it and give {option('offset')}. {for_rtl()}"
        elif (literals and not _SETTING.search(text)) or is_short_row or is_near_number:
            cause = "may be a mask, or start another list. Write it like the others, or remove it."
        elif _rearranges_macros(text, macros):
            cause = "removes a mask, or lists the masks in another order. Give one final list."
        elif is_among_masks:
            cause = "stands among the masks, and may start another list. Remove it."
        elif is_new_row or (line > first and FURTHER_CHECK.search(text)):
            cause = "seems to define a check bit. Write it with a mask, like the others."
        else:
            continue
        raise refusal_at(line, f"{quote(text)} {cause}")


def _rearranges_macros(text: str, macros: set[str]) -> bool:
    """Whether a line undefines one of the macros, or puts them in an array out of their order."""
    named = [word for word in re.findall(r"\w+", text) if word in macros]
    if named and "#undef" in text:
        return True
    numbers = [int(number[:9]) for word in named for number in re.findall(r"\d+", word)[-1:]]
    return "{" in text and numbers != sorted(numbers)


def _number_columns(texts: list[str]) -> list[list[int]]:
    """The numbers that change from one text to the next, those that end a name first."""
    found = [re.findall(r"([A-Za-z_][\[(]?)?(\d{1,9})", text) for text in texts]
    named: list[list[int]] = []
    bare: list[list[int]] = []
    for column in zip(*found, strict=False):
        numbers = [int(digits) for _, digits in column]
        name_end, _ = column[0]
        if len(set(numbers)) == 1:
            continue
        if name_end:
            named.append(numbers)
        else:
            bare.append(numbers)
    return named + bare


def _ordered(masks: list[Mask], k: int, lines: list[str], is_table: bool) -> tuple[list[Mask], str]:
    """From check bit 0 up, and what gave that order. `lines` still have their comments."""
    columns = _number_columns([mask.label for mask in masks])
    if not columns:
        columns = list(filter(counts_from_0_or_1, _number_columns([m.after for m in masks])))
    if columns:
        numbers = sorted(columns[0])
        masks = [mask for _, mask in sorted(zip(columns[0], masks, strict=True))]
        if not none_is_missing(numbers, [mask.value for mask in masks], k):
            cause = f"the {len(masks)} masks are numbered {spans(numbers)}, with a gap or a repeat"
            raise refusal_at(masks[0].line, f"{cause}. Keep one list, numbered from 0 or 1.")
        return masks, f"in the order of their numbers, {spans(numbers)}"
    remarks = _number_columns([lines[mask.line - 1].partition(mask.text)[2] for mask in masks])
    table_lines = [
        m.line for m in masks if is_table and not re.search(r",\s*$|=", lines[m.line - 1])
    ]
    line_count = len(set(table_lines))
    if any(counts_from_0_or_1(column) and column != sorted(column) for column in remarks):
        cause = "the comments number the masks in another order. Put those numbers before them."
    elif len({re.sub(r"\W", "", mask.label) for mask in masks}) > 1:
        cause = "the labels do not give the order of the masks. Number each, from 0 or 1."
    elif len({bool(re.search(r"\w|\.\.", mask.after)) for mask in masks}) > 1:
        cause = "the list holds something that is not written like the masks. Correct it."
    elif line_count > 1 and len(table_lines) > line_count + 1:
        cause = "there are several columns of masks. Keep one, with one number for each check bit."
    else:
        return masks, "in the order of the list"
    raise refusal_at(masks[0].line, cause)


def _check_widths(masks: list[Mask], k: int) -> None:
    """Refuse numbers that are too wide for masks of k bits, or so narrow that they are none."""
    for mask in masks:
        if mask.value.bit_length() > k:
            raise refusal_at(
                mask.line,
                f"this mask selects bit {mask.value.bit_length() - 1}, past the message of "
                f"{setting(k=k)}. Correct one or the other.",
            )
    greatest = max(mask.value for mask in masks)
    width = greatest.bit_length()
    is_part = width in (8, 16, 32) and k >= width + 4 and len(masks) % ceil_div(k, width) == 0
    are_decimal = all(mask.text.isdigit() for mask in masks)
    is_count = width < k and len(masks) > 2 and counts_from_0_or_1([m.value for m in masks])
    if len(masks) >= k and width < k:
        cause = "there seems to be a number for each message bit, not for each check bit. "
        cause += f"If they are the rows of P, use {kind_option('P')} and give {option('n')}."
    elif is_part:
        cause = f"no number has more than {width} bits, so each mask of {k} bits seems to be "
        cause += "packed in several. Write each as one number."
    elif is_count or (are_decimal and greatest <= k and width < k - 1):
        cause = "these seem to be the numbers of message bits or of checks. "
        cause += "Write each mask as in 0x1B."
    else:
        return
    raise refusal_at(masks[0].line, cause)
