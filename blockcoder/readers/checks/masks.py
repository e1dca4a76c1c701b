"""A code from one mask for each check bit: a table, a list, an array, or `^(data & mask)` lines."""

import re
from collections import defaultdict
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from blockcoder.model.code import Code
from blockcoder.model.limits import MAX_LENGTH_AT_ANY_RATE, check_size
from blockcoder.readers.checks.equations import is_numbered, systematic
from blockcoder.readers.checks.statements import (
    NEGATION,
    RTL,
    XOR,
    Statement,
    check_unconditional,
    load,
    plain,
    spans,
    statements,
    without_comments,
)
from blockcoder.readers.checks.sums import PARITY, UNNUMBERED, Sums
from blockcoder.readers.shared.latex import ROW_END, undecorated
from blockcoder.readers.shared.numbers import LITERAL, number
from blockcoder.readers.shared.results import quote, refusal_at
from blockcoder.support.arguments import AnyPath, checked
from blockcoder.support.errors import Refusal

_ARRAY = re.compile(
    r"\b([A-Za-z_]\w{0,80}+)((?: ?\[[^]\n]{0,40}\]){0,2})"
    r"(?:(?: *:[^=;\n]{1,80}?)?\s{0,9}:?=|\" ?:)\s{0,9}"
    r"(?:\w+\.\w+\( ?)?('?\{|\[|\()([^]{}();]*+(?:\] *=[^]{}();]*+)*)[]})]"
)
_TYPE = r"\b(?:u?int\d+_t|u\d+)\b|(?<!\w)\[ ?\d+ ?: ?\d+ ?\]|\(\d+ (?:down)?to \d+\)"
_ARITHMETIC = r"(?i)& ?0x0*[137]?f*[ul]*\b|\b(\w+) ?\^= ?\(?\1 ?>> ?\d+"
_DAMAGED = r"(?i)\b(?!0x\w)[o0] ?[x*] ?[\da-f]+\b"
_BIT = r"(?:\d|[\[(][^:]*[])])$"
_INVERTS = r"~(?!~)|\^=|\bxnor\b|<= *not\b|\breturn\b.*\^ ?\d|=.*\^ ?\d\w*\W*;"
_ASSIGNS = ("=", "<=", ":=", "|=")
_BARE = r"(?i)(?<![\w.\[(-])[\da-f][\da-f_]*(?=[\s,;|\"]*$)"
_SETTING = (
    r"(?i)(?<![a-z])(?:addr|address|base|reg|register|width|size|count|version|bits)(?![a-z])"
)
_BASES = {16: "hex", 10: "decimal", 2: "binary"}


class Row(NamedTuple):
    line: int
    label: str
    text: str
    after: str = ""
    negated: int = 0


@checked
def load_masks(source: AnyPath, k: int) -> tuple[Code, list[str]]:
    """The code whose check bits a file gives as masks, and lines on what was taken and dropped."""
    check_size(k + 1, k)
    return load(source, lambda text: _read(text, k))


def _value(row: Row) -> int:
    try:
        return number(row.text)[0]
    except Refusal as refusal:
        raise refusal_at(row.line, str(refusal)) from None


def _stem(label: str) -> str:
    return " ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z_\[( ])\d.*", "", label.lower())))


def _is_parity(s: Statement) -> bool:
    reduces = re.search(rf"(?:^|[,{{(~|] ?)\^|\b(?:{PARITY}) ?\(", s.body)
    return bool(reduces or (re.search(_BIT, s.target) and re.search(r"(?i)&|\band\b", s.body)))


def _is_copy(s: Statement) -> bool:
    computes = re.search(rf"{XOR}|{NEGATION}|<<|\b{re.escape(s.target)}\b", s.body)
    return s.operator in _ASSIGNS and not (computes or _is_parity(s))


def _reductions(text: str, k: int, taken: set[int]) -> list[Row]:
    """All that is assigned beside `ecc[0] = ^(data & 8'h5B)`. Its lines are added to `taken`."""
    text = plain(text)
    masked = rf"(?i)(?:&|\band) *\(?{LITERAL}|{LITERAL}\)? *(?:&|and\b)"
    every, _ = statements(re.sub(r"\breturn\b", "result =", text))
    stems = {_stem(s.target) for s in every if _is_parity(s) and re.search(masked, s.body)}
    found = [s for s in every if _stem(s.target) in stems and s.operator != "^="]
    copies = set(filter(_is_copy, found))
    bit_copies = {s for s in copies if re.search(_BIT, s.target)}
    if len(bit_copies) < k:  # too few for the message in a codeword, so they are check bits
        copies -= bit_copies
    rows, sums, names = [], Sums(text, [], k), set()
    for s in found:
        taken.update(range(s.line, s.last_line + 1))
        if s in copies:
            continue
        try:
            (totals, is_open), is_bit = sums.read(s.body), re.search(_BIT, s.target)
            names |= {name for total in totals for name, _ in sums.named(total)}
            is_plain = s.operator in _ASSIGNS and not is_open
            if not is_plain or (is_bit and totals[1:]) or len(names) > 1:
                raise Refusal(f"this is not one parity of the message. Try --equations. {RTL}")
            declared = [] if is_bit else [at for _, at in sums.select(s.target) if at != UNNUMBERED]
        except Refusal as refusal:
            raise s.refusal(refusal) from None
        for at, total in zip(declared or range(len(totals)), totals, strict=False):
            mask = sum(1 << min(place, 2 * k) for _, place in sums.named(total))
            label = s.target if is_bit else f"{_stem(s.target)}[{at}]"
            rows += [Row(s.line, label, hex(mask), "", total & 1)] * bool(total or is_bit)
    if rows:
        check_unconditional(text, rows[0].line, rows[-1].line)
    units = {row.text: row for row in rows[::-1] if not row.negated}
    message = [units.get(hex(1 << place)) for place in range(k)]
    # A codeword repeats the message.
    return [row for row in rows if row not in message] if all(message) else rows


def _array(found: re.Match[str], text: str) -> list[Row]:
    name, sizes, opener, body = found.groups()
    line, rows = text.count("\n", 0, found.start(4)) + 1, []
    for item in re.sub(rf"({LITERAL}) +(?=\w)", r"\1,", body).rstrip(", \n").split(","):
        label, _, value = item.replace("=>", "=").rpartition("=")
        at = line + item[: len(item) - len(item.lstrip())].count("\n")
        rows.append(Row(at, label.strip(), re.sub(r'"(0[xb]\w+)"', r"\1", value.strip())))
        line += item.count("\n")
    before, after = text[: found.start()], text[found.end() :]
    change = rf"\A *[\[.]|\b{name}(?:\[[^]\n]*\])? *(?:[-+^|&]?=(?!=)|\.\w+\((?<!size\())"
    if changed := re.search(change, after):
        at = text.count("\n", 0, found.end() + changed.start()) + 1
        raise refusal_at(at, f"{quote(name)} is changed here. Give one list, of the final masks.")
    packed = re.search(r"(\[[^]]*\]) ?\[[^]]*\] *$", before[-99:])
    vhdl = re.findall(r"(?i)\barray *(\([^)]*\))", before) if opener == "(" else []
    size = (sizes or (packed[1] if packed else "".join(vhdl[-1:]))).lower().replace(" ", "")
    if opener == "{" and "'" in rows[0].text[:5] and not size:
        raise refusal_at(rows[0].line, f"{quote(name)} joins its masks in one vector. List them.")
    if re.fullmatch(r"\[\d{1,9}\]", size) and int(size[1:-1]) != len(rows):
        cause = f"{quote(name + size)} holds {len(rows)} masks. Correct its size, or complete it."
        raise refusal_at(rows[0].line, cause)
    descends = re.search(r"(?::|downto)[01]\W$", size)
    return rows[::-1] if descends and not rows[0].label else rows


def _line(line: int, text: str, pattern: str, header: str) -> list[Row]:
    """The numbers on a line, each with the text before it."""
    is_code = re.search(r"=|#define", text)
    found = list(re.finditer(pattern, text))
    ends = [0, *(match.end() for match in found)]
    rows = [Row(line, text[end : m.start()], m[0]) for end, m in zip(ends, found, strict=False)]
    after = text[ends[-1] :]
    if rows and (
        re.search(r"[~!^&*+]|<<|>>|-(?:\w|$)", " ".join(row.label for row in rows).lstrip("*+ "))
        or re.match(r" *(?:[~^&*+]|<<|>>|\.+\w)| (?i:[\da-f]{4,}|[01]{2,})\b", after)
        or (is_code and re.match(r"[ )]*[-|/]. *\w", after))
    ):
        cause = "is not a plain mask. Write each as one number, and an inversion with --offset"
        raise refusal_at(line, f"{quote(text)} {cause}. {RTL}")
    if rows and re.search(r"(?i)\b(?:odd|inverted|xnor)\b", text):
        raise refusal_at(line, "this check bit seems inverted. Remove the word, and give --offset.")
    if rows[1:] and re.search(
        r"\.\.|[]})][, ]*[\[{(]|\d:\d", text[ends[1] :] + " " + rows[0].label[-6:]
    ):
        raise refusal_at(line, f"{quote(text)} is not a flat, full list. Write one mask a line.")
    if len(rows) == 2 and _value(rows[0]) == _value(rows[1]) and rows[0].text != rows[1].text:
        del rows[1]  # The same mask in hex and in binary.
    if rows[1:] and not any(re.search(r"\w", row.label) for row in rows[1:]):
        # The masks lie along a row, perhaps under their labels.
        labels = re.findall(r"[A-Za-z_]*+[\[(]?\d+", header[-999:])[-len(rows) :]
        if len(labels) < len(rows) or len({*map(_stem, labels)}) > 1 or re.search(pattern, header):
            labels = [""] * len(rows)
        rows = [row._replace(label=label) for row, label in zip(rows, labels, strict=True)]
    return [*rows[:-1], rows[-1]._replace(after=after)] if rows else []


def _with_base(rows: list[Row], k: int, titles: str) -> list[Row]:
    """Bare digits, where the titles name their base, or only one reading fits k bits."""
    said = [
        base for base, word in _BASES.items() if re.search(rf"(?i)\b{word}(?! \w*\s?code)", titles)
    ]
    readings = {}
    for base in said if len(said) == 1 else _BASES:
        with suppress(ValueError):
            readings[tuple(int(row.text, base) for row in rows)] = base
    fitting = [masks for masks in readings if not max(masks) >> k] or list(readings)[-1:]
    if len(fitting) != 1:
        bases = " or ".join(_BASES[readings[masks]] for masks in fitting) or "in several bases"
        cause = f"these numbers could be {bases}. Write each with 0x or 0b, or as in 8'd11."
        raise refusal_at(rows[0].line, cause)
    return [row._replace(text=hex(mask)) for row, mask in zip(rows, fitting[0], strict=True)]


def _lists(text: str, k: int) -> tuple[list[list[Row]], dict[int, str]]:
    """The candidate lists, and the lines that hold none of them."""
    taken: set[int] = set()
    lists = [rows] if (rows := _reductions(text, k, taken)) else []
    for found in islice(_ARRAY.finditer(text), 200):
        first = text.count("\n", 0, found.start()) + 1
        is_list = re.match(rf"[\s\[]*(?:\d|{LITERAL})\S*[,\s]\W*\w", found[4])
        if is_list and first not in taken and not re.search(r", *[A-Za-z_]\w* *$", found[4]):
            lists.append(_array(found, text))
            taken.update(range(first, first + found[0].count("\n") + 1))
    if lists:  # the code that applies them
        text = re.sub(_ARITHMETIC, " ", text)
    lines = {n: re.sub(_TYPE, " ", line) for n, line in enumerate(text.split("\n"), 1)}
    rest = {
        n: line for n, line in lines.items() if n not in taken and re.search(r"\w|\.\.\.", line)
    }
    is_bare = not lists and not re.search(LITERAL, text)
    groups: dict[str, list[Row]] = defaultdict(list)
    header = ""
    for n, line in rest.items():
        if is_bare and re.fullmatch(r"[01](?:[\s,;]+[01]){2,}\s*", line):
            raise refusal_at(n, "this is a row of a matrix, not a mask. Use -P, -G or -H.")
        pattern = LITERAL
        if is_bare and re.search("=|#define", line):
            pattern = r"(?<=[ =(])\d\w*(?=[ );]*$)"
        elif is_bare:
            is_alone = len(rest) < 3 and re.fullmatch(r"(?i)[\da-f_\s,;]+", line)
            pattern = (
                r"\w+" if is_alone else _BARE if re.search(r"\d|^\W*\w+\W*$|  ", line) else "$^"
            )
        for row in _line(n, line, pattern, header):
            groups[_stem(row.label)].append(row)
        header = line
    several = [group for group in groups.values() if group[1:]]
    for group in groups.values() if not (lists or several) and len(groups) == 1 else several:
        if is_bare and not re.search("=|#define", rest[group[0].line]):
            group = _with_base(group, k, " ".join(rest[n] for n in rest if n < group[0].line))
        lists.append(group)
    used = {row.line for group in lists for row in group}
    for row in (row for group in groups.values() for row in group if not group[1:]):
        if row.line in used and not any(row.line == g[0].line and not g[1:] for g in lists):
            raise refusal_at(row.line, f"{quote(row.text)} is not labelled like the other masks.")
    return lists, {n: line for n, line in rest.items() if n not in used}


def _check_rest(rest: dict[int, str], rows: list[Row]) -> None:
    """What may be a mask, or may change one, is not a title."""
    first, last = min(row.line for row in rows), max(row.line for row in rows)
    stem, is_labelled = _stem(rows[0].label), re.search(r"\d", rows[0].label)
    for line, text in rest.items():
        others = [n for n in re.findall(LITERAL, text) if not re.fullmatch(r"(?i)\d*'[bhd]0+", n)]
        is_near = first - 2 <= line <= last + 2
        if re.fullmatch(r"(?i)\W*(\.\.\.|etc)\W*", text):
            cause = "stands for masks that were left out. List them all"
        elif re.search(_INVERTS, text) or (others and "^" in text):
            cause = f"changes the check bits. Remove it and give --offset. {RTL[:-1]}"
        elif (
            (others and not re.search(_SETTING, text))
            or (
                stem and is_labelled and _stem(text) == stem and re.match(r"\D*\d+\W*\w*\W*$", text)
            )
            or (
                is_near
                and re.fullmatch(r"(?i)\W*(?:[\d\W]*\d|[a-fxol]*\d\w*|[a-f]{2,}h?)\W*", text[:99])
            )
            or (first < line < last and not is_labelled)
        ):
            cause = "may be a mask, or start another list. Write it like the others, or remove it"
        else:
            continue
        raise refusal_at(line, f"{quote(text)} {cause}.")


def _columns(texts: list[str]) -> list[list[int]]:
    """The numbers that change from row to row, those in a name first."""
    found = [re.findall(r"([A-Za-z_][\[(]?)?(\d{1,9})", text) for text in texts]
    columns = sorted(zip(*found, strict=False), key=lambda column: not column[0][0])
    numbers = [[int(digits) for _, digits in column] for column in columns]
    return [column for column in numbers if len(set(column)) > 1]


def _ordered(rows: list[Row], k: int, lines: list[str]) -> tuple[list[Row], str]:
    def counts(column: list[int]) -> bool:
        return sorted(column) in (list(range(low, low + len(rows))) for low in (0, 1))

    columns = _columns([row.label for row in rows])
    columns = columns or list(filter(counts, _columns([row.after for row in rows])))
    if columns:
        numbers, rows = (
            sorted(columns[0]),
            [row for _, row in sorted(zip(columns[0], rows, strict=True))],
        )
        if not is_numbered(numbers, [_value(row) for row in rows], k):
            cause = f"the {len(rows)} masks are numbered {spans(numbers)}, with a gap or a repeat"
            raise refusal_at(rows[0].line, f"{cause}. Keep one list, numbered from 0 or 1.")
        return rows, f"in the order of their numbers, {spans(numbers)}"
    remarks = _columns([lines[row.line - 1].partition(row.text)[2] for row in rows])
    shared = [row.line for row in rows if not re.search(r",\s*$|=", lines[row.line - 1])]
    if any(counts(column) and column != sorted(column) for column in remarks):
        cause = "the comments number the masks in another order. Put those numbers before them."
    elif len({re.sub(r"\W", "", row.label) for row in rows}) > 1:
        cause = "the labels do not give the order of the masks. Number each, from 0 or 1."
    elif len({bool(re.search(r"\w|\.\.", row.after)) for row in rows}) > 1:
        cause = "the list holds something that is not written like the masks. Correct it."
    elif 1 < len(set(shared)) < len(shared) - 1:
        cause = "there are several columns of masks. Keep one, with one number for each check bit."
    else:
        return rows, "in the order of the list"
    raise refusal_at(rows[0].line, cause)


def _read(original: str, k: int) -> tuple[Code, list[str]]:
    text = without_comments(original).replace("\\_", "_").replace("**", "")
    text = re.sub(r"\bU?INT\d+_C\((\w+)\)|\benum\b[\w ]*(?=\{)", r"\1", text)
    if "\\\\" in text:
        text = re.sub(
            r"\\(?:begin|end).*|\\[a-z]*|[&{}]", " ", undecorated(re.sub(ROW_END, " ", text))
        )
    if len(re.findall(r"\w+", text)) > 20 * MAX_LENGTH_AT_ANY_RATE:
        raise Refusal("it is past the size limit for masks. Keep the masks alone.")
    if damaged := re.search(_DAMAGED, text):
        cause = f"{quote(damaged[0])} seems to be a damaged mask. Write it as in 0x1B."
        raise refusal_at(text.count("\n", 0, damaged.start()) + 1, cause)
    lists, rest = _lists(text, k)
    if not lists:
        raise Refusal("it holds no list of masks. Write one a line, as in ECC[0] 0x1B.")
    if lists[1:]:
        places = spans([min(row.line for row in rows) for rows in lists])
        raise Refusal(f"there are several lists of masks (from lines {places}). Keep one.")
    _check_rest(rest, lists[0])
    rows, order = _ordered(lists[0], k, original.split("\n"))
    masks = [_value(row) for row in rows]
    for row, mask in zip(rows, masks, strict=True):
        if mask >> k:
            cause = f"this mask selects bit {mask.bit_length() - 1}, past the message of --k {k}"
            advice = "Correct --k, or use --equations if it selects check bits."
            raise refusal_at(row.line, f"{cause}. {advice}")
    if len(masks) >= k > max(masks).bit_length():
        cause = "there seems to be a number for each message bit, not for each check bit"
        raise refusal_at(rows[0].line, f"{cause}. If they are the rows of P, use -P.")
    code, warnings = systematic(masks, [row.negated for row in rows], k)
    shown = ", ".join(hex(mask) for mask in masks[:2]) + ", …" * (len(masks) > 2)
    lines = spans(row.line for row in rows)
    notes = [f"took {len(rows)} masks (lines {lines}) {order}: {quote(shown)}"]
    notes += [f"dropped text without masks (lines {spans([*rest])})"] * bool(rest)
    if re.search(r"(?i)\bbit 0\b.{0,12}(?:msb|most sig|leftmost)", original):
        notes.append("warning: it puts bit 0 on top, but bit 0 of a mask is read as its lowest")
    return code.with_bit_order("lsb"), notes + warnings
