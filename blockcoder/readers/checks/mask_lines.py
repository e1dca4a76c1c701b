"""Masks that stand in a table, in a plain list, or one in each `#define`."""

import re
from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from blockcoder.readers.checks.statements import for_rtl
from blockcoder.readers.shared.numbers import LITERAL, number
from blockcoder.readers.shared.results import kind_option, quote, refusal_at
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import option

_IS_CODE = re.compile("=|#define")
_DEFINED_NUMBER = r"(?<=[ =(])\d\w*(?=[ );]*$)"
_LAST_DIGITS = r"(?i)(?<![\w.\[(-])[\da-f][\da-f_]*(?=[\s,;|\"]*$)"
_BASES = {16: "hex", 10: "decimal", 2: "binary"}
_OPERATOR_BEFORE = re.compile(r"[~!^&*+]|<<|>>|-(?:\w|$)")
_OPERATOR_AFTER = re.compile(r" *(?:[~^&*+]|<<|>>|\.+\w)")
_DIGITS_BEFORE = re.compile(r"(?i)(?<!\w)(?P<digits>(?:0x)?[\da-f]+)(?P<gap>[\s,;|.:'\"_-]+)$")
_DIGITS_AFTER = re.compile(
    r"(?P<gap>[\s,;|:'\"_-]+)(?P<digits>[\dA-F]+|[a-f]*\d[\da-f]*|[a-f]{4,})h?\b"
)


class Mask(NamedTuple):
    """A mask as it is spelled, with the text before and after it on its line."""

    line: int
    label: str
    text: str
    after: str = ""
    negated: int = 0

    @property
    def value(self) -> int:
        try:
            return number(self.text)[0]
        except Refusal as refusal:
            raise refusal_at(self.line, str(refusal)) from None


def stem(label: str) -> str:
    """The words of a label before its number.

    >>> stem("ECC[3]"), stem("#define M_0")
    ('ecc', 'define m')
    """
    before_number = re.sub(r"(?<=[a-z_\[( ])\d.*", "", label.lower())
    return " ".join(re.findall(r"[a-z]+", before_number))


def counts_from_0_or_1(numbers: list[int]) -> bool:
    """In any order."""
    return sorted(numbers) in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))


def lists_in_lines(lines: dict[int, str], k: int, has_other_lists: bool) -> list[list[Mask]]:
    """The masks on these lines, in one list for each kind of label."""
    is_bare = not has_other_lists and not any(re.search(LITERAL, text) for text in lines.values())
    groups: dict[str, list[Mask]] = defaultdict(list)
    above = ""
    for line, text in lines.items():
        pattern = _bare_pattern(line, text, len(lines)) if is_bare else LITERAL
        for mask in _masks_on_line(line, text, pattern, above) if pattern else ():
            groups[stem(mask.label)].append(mask)
        above = text
    lists = [group for group in groups.values() if len(group) > 1]
    if len(groups) == 1 and not has_other_lists:
        lists = list(groups.values())
    used = {mask.line for masks in lists for mask in masks}
    for group in groups.values():
        if group not in lists and group[0].line in used:
            cause = f"{quote(group[0].text)} is not labelled like the other masks."
            raise refusal_at(group[0].line, cause)
    for place, masks in enumerate(lists):
        titles = " ".join(text for line, text in lines.items() if line < masks[0].line)
        _check_digits_before(masks, titles)
        _check_digits_after(masks)
        if is_bare and not _IS_CODE.search(lines[masks[0].line]):
            lists[place] = _with_base(masks, k, titles)
    return lists


def _bare_pattern(line: int, text: str, line_count: int) -> str | None:
    """What finds the masks on this line, in a file where no number states its base."""
    if re.fullmatch(r"[01](?:[\s,;]+[01]){2,}\s*", text):
        options = f"{kind_option('P')}, {kind_option('G')} or {kind_option('H')}"
        raise refusal_at(line, f"this is a row of a matrix, not a mask. Use {options}.")
    if _IS_CODE.search(text):
        return _DEFINED_NUMBER
    if line_count < 3 and re.fullmatch(r"(?i)[\da-f_\s,;]+", text):
        return r"\w+"  # all the masks stand on one line
    is_prose = not re.search(r"\d|^\W*\w+\W*$|  ", text)
    return None if is_prose else _LAST_DIGITS


def _masks_on_line(line: int, text: str, pattern: str, above: str) -> list[Mask]:
    masks = []
    end = 0
    for match in re.finditer(pattern, text):
        masks.append(Mask(line, text[end : match.start()], match[0]))
        end = match.end()
    if not masks:
        return []
    after = text[end:]
    labels = " ".join(mask.label for mask in masks).lstrip("*+ ")
    goes_on = _IS_CODE.search(text) and re.match(r"[ )]*[-|/%?]. *\w", after)
    is_in_call = re.search(r"[A-Za-z]{2}\w*\(\s*$", masks[0].label) and _IS_CODE.search(text)
    is_cast = re.search(r"(?i)\b(?:\w*int\w*|u\d+|byte|long|bits|bv|c|const)\(\s*$", masks[0].label)
    is_computed = _OPERATOR_BEFORE.search(labels) or _OPERATOR_AFTER.match(after) or goes_on
    if is_computed or (is_in_call and not is_cast):
        raise refusal_at(
            line,
            f"{quote(text)} is not a plain mask. Write each as one number, and an inversion with "
            f"{option('offset')}. {for_rtl()}",
        )
    if re.search(r"(?i)\b(?:odd|inverted|xnor)\b", text):
        cause = f"this check bit seems inverted. Remove the word, and give {option('offset')}."
        raise refusal_at(line, cause)
    if len(masks) > 1:
        masks = _along_a_line(masks, after, text, pattern, above)
    masks[-1] = masks[-1]._replace(after=after)
    return masks


def _along_a_line(masks: list[Mask], after: str, text: str, pattern: str, above: str) -> list[Mask]:
    """Several numbers on one line. Without labels between them, theirs may be on the line above."""
    line = masks[0].line
    between = [mask.label for mask in masks[1:]]
    signs = " ".join([*between, after, masks[0].label[-6:]])
    if re.search(r"\.\.|[]})][, ]*[\[{(]|\d:\d", signs):
        raise refusal_at(line, f"{quote(text)} is not a flat, full list. Write one mask a line.")
    if len(masks) == 2 and masks[0].value == masks[1].value and masks[0].text != masks[1].text:
        return masks[:1]  # the same mask in hex and in binary
    if any(re.search(r"\w", gap) for gap in between):
        return masks
    has_commas = any("," in gap for gap in [*between, after])
    if has_commas and any(gap.isspace() for gap in between):
        raise _grouped(line, text)
    labels = re.findall(r"[A-Za-z_]*+[\[(]?\d+", above[-999:])[-len(masks) :]
    if len(labels) < len(masks) or len(set(map(stem, labels))) > 1 or re.search(pattern, above):
        labels = [""] * len(masks)
    return [mask._replace(label=label) for mask, label in zip(masks, labels, strict=True)]


def _grouped(line: int, text: str) -> Refusal:
    return refusal_at(
        line,
        f"{quote(text)} is not a plain mask: its digits stand in groups, or it lists several "
        "numbers. Write each mask as one number without spaces, as in 0x56AA_AD5B.",
    )


def _check_digits_before(masks: list[Mask], titles: str) -> None:
    """Digits just before a mask that has no prefix must be its label, and no part of it."""
    for mask in masks:
        before = _DIGITS_BEFORE.search(mask.label)
        if not before or not re.fullmatch(r"(?i)[\da-f_]+h?", mask.text):
            continue
        digits = before["digits"]
        is_numbered_already = re.search(r"\d", mask.label[: before.start()])
        is_column = len(before["gap"]) > 1 or before["gap"] in ",;|"
        has_heading = is_column and re.search(r"(?i)mask", titles)
        is_group = len(digits) >= 4 and not re.fullmatch(r"(?i)(?:ecc|cb|edac)\d+", digits)
        if (is_numbered_already or is_group) and not has_heading:
            raise _grouped(mask.line, mask.label + mask.text)


def _check_digits_after(masks: list[Mask]) -> None:
    """Digits just after a mask must be its number, its weight or its value, and no part of it."""
    found = [(mask, _DIGITS_AFTER.match(mask.after)) for mask in masks]
    followed = [(mask, after) for mask, after in found if after]
    labels = [re.fullmatch(r"(?i)[a-f]*(\d{1,5})", after["digits"]) for _, after in followed]
    numbers = sorted(int(label[1]) for label in labels if label and len(label[1]) < 4)
    if len(numbers) == len(masks) > 1 and numbers == list(range(numbers[0], numbers[-1] + 1)):
        return
    for mask, after in followed:
        digits = after["digits"]
        weight = mask.value.bit_count()
        known = [str(weight), str(weight + 1), str(mask.value), f"{mask.value:b}"]
        is_close = len(after["gap"]) == 1 and after["gap"] not in ",;|"
        is_as_long = len(digits) == len(re.sub(r"(?i)^0[xb]|^\d*'[hb]|h$", "", mask.text))
        if digits.isdigit():
            may_be_group = len(digits) > 1 and (is_close or is_as_long)
        else:
            may_be_group = len(digits) > 1 or is_close
        names_a_bit = not is_close and re.fullmatch(r"(?i)[bcd]\d{1,2}", digits)
        if may_be_group and not names_a_bit and digits.lstrip("0") not in known:
            raise _grouped(mask.line, mask.label + mask.text + mask.after)


def _with_base(masks: list[Mask], k: int, titles: str) -> list[Mask]:
    """Bare digits, where the titles name their base, or only one reading fits k bits."""
    if re.search(r"(?i)\b(?:weight|ones|count)\W*$", titles):
        raise refusal_at(masks[0].line, "the last column counts bits, and no column holds masks.")
    named = [
        base for base, word in _BASES.items() if re.search(rf"(?i)\b{word}(?! \w*\s?code)", titles)
    ]
    readings = {}
    for base in named if len(named) == 1 else _BASES:
        with suppress(ValueError):
            readings[tuple(int(mask.text, base) for mask in masks)] = base
    fitting = [values for values in readings if max(values).bit_length() <= k]
    if not fitting:
        fitting = list(readings)[-1:]  # the narrowest, to be refused for its width
    if len(fitting) != 1:
        bases = " or ".join(_BASES[readings[values]] for values in fitting) or "in several bases"
        cause = f"these numbers could be {bases}. Write each with 0x or 0b, or as in 8'd11."
        raise refusal_at(masks[0].line, cause)
    return [mask._replace(text=hex(value)) for mask, value in zip(masks, fitting[0], strict=True)]
