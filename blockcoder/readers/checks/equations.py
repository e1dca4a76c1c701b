"""A code from one XOR equation for each check bit."""

import re
from collections import defaultdict
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from itertools import product
from operator import xor
from typing import NamedTuple

from blockcoder.model.algebra.gf2 import Matrix, reverse
from blockcoder.model.code import Code
from blockcoder.model.limits import check_size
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
)
from blockcoder.readers.checks.sums import PARITY, UNNUMBERED, Bit, Sums, mentioned
from blockcoder.readers.shared.results import quote, refusal_at
from blockcoder.support.arguments import AnyPath, checked
from blockcoder.support.errors import Refusal

_CHECK_NAME = re.compile(r"[bp]$|cb$|par|check|chk|ecc")
_SUMMING = rf"{XOR}|\b(?:{PARITY}) ?\("
_TORN_SUM = rf"[\d\])] *(?:[\^+]|=(?!>))|{XOR} *[(~]*[A-Za-z_]+[\d\[(]"
_QUALIFIED = r"(?:[~!/]|\b(?i:not) ?)\0|\0[, ]*(?:if|when|unless|odd|inverted)\b"
_DECLARATION = r"(?i)\b(?:input|output|wire|reg|logic|signal|u?int(?:\d+_t)?|char|bool)\b"
_LAYOUT = "the code puts the message first, then the check bits, each in the order of their numbers"


class Definition(NamedTuple):
    line: int
    terms: list[Bit]
    constant: int

    @property
    def is_copy(self) -> bool:
        return len(self.terms) == 1 and not self.constant


Definitions = dict[Bit, Definition]


@checked
def load_equations(source: AnyPath, *, k: int | None = None) -> tuple[Code, list[str]]:
    """The code whose check bits a file gives as XORs, and lines on what was taken and dropped."""
    if k is not None:
        check_size(k + 1, k)
    return load(source, lambda text: _read(text, k))


def systematic(masks: list[int], negated: list[int], k: int) -> tuple[Code, list[str]]:
    """G = [I | P], where bit i of a mask selects message bit i, and a warning of bare bits."""
    check_size(k + len(masks), k)
    rows = Matrix(tuple(reverse(mask, k) for mask in masks), k).transpose().rows
    code = Code.from_parity_rows(rows, len(masks)).with_offset("0" * k + "".join(map(str, negated)))
    bare = rows.count(0)
    warning = f"warning: no check covers {bare} of the {k} message bits, so d is 1"
    return code, [warning] * (bare > 0)


def is_numbered(numbers: list[int], masks: list[int], k: int) -> bool:
    """Whether no check is missing: they count on, or are those of Hamming's places 1, 2, 4, …"""
    if numbers[0] in (0, 1, k, k + 1) and numbers == [numbers[0] + j for j in range(len(numbers))]:
        return True
    powers = [at for at in numbers if at]
    if powers != [1 << j for j in range(len(powers))] or len(numbers) != len(masks):
        return False
    # A check numbered 0 must be the overall parity, which leaves every column odd.
    columns = [
        [at for at, mask in zip(numbers, masks, strict=True) if mask >> i & 1] for i in range(k)
    ]
    is_whole = numbers[0] > 0 or masks[0] == (1 << k) - 1 or all(len(c) % 2 for c in columns)
    places = [place for place in range(1, k + len(powers) + 1) if place & place - 1]
    return is_whole and sorted(map(sum, columns)) == places


def _shown(bit: Bit) -> str:
    return quote(bit[0] if bit[1] == UNNUMBERED else f"{bit[0]}[{bit[1]}]")


def _names(text: str) -> set[str]:
    return {name for name, _ in mentioned(text)}


def _relevant(found: list[Statement]) -> list[Statement]:
    """The sums of numbered bits, and every assignment that shares a name with them."""
    names = {s: _names(f"{s.target} {s.body}") for s in found}
    known: set[str] = set()
    for s in found:
        numbered = any(at != UNNUMBERED for _, at in mentioned(f"{s.target} {s.body}"))
        if re.search(_SUMMING, s.body) and (numbered or re.search(r">>|&|,|^\^|\[", s.body)):
            known |= names[s]
    known = known or {name for s in found for name, at in mentioned(s.target) if at != UNNUMBERED}
    for _ in range(4):
        known = known.union(*(these for these in names.values() if these & known))
    wide = {s.target for s in found if s.operator == "|="}
    # `d = 3` is the distance, and `ecc = 0` comes before `ecc |= …`.
    return [
        s
        for s in found
        if names[s] & known
        and not (
            s.target.replace("_", "").isalpha()
            and re.fullmatch("0" if s.target in wide else r"\d+( [a-z ]+)?", s.body)
            and s.operator in ("=", ":=")
        )
    ]


def _only_lists_bits(s: Statement) -> bool:
    """Whether this is like `c = (m1, m2, b1)` or `c = mG` in prose, or `c = d | p << 4` in C."""
    is_whole = mentioned(s.target)[0][1] == UNNUMBERED and s.operator in ("=", "<=", "|=")
    is_word = s.body[:1] in "([" or all(at == UNNUMBERED for _, at in mentioned(s.body))
    is_prose = is_word and not s.is_code and not re.search(r"[&|*]|\b(?i:and|or)\b", s.body)
    is_packing = bool(re.search(r"<<|^[A-Za-z_]+$|^\{[^&|]*$", s.body))
    return is_whole and not re.search(rf"{XOR}|{NEGATION}|\?", s.body) and (is_prose or is_packing)


def _define(found: list[Statement], sums: Sums, notes: list[str]) -> Definitions:
    defined: Definitions = {}
    for s in found:
        try:
            if s.operator not in ("=", "<=", ":=", "&=", "|="):
                raise Refusal(f"a bit is changed step by step. Give it one equation. {RTL}")
            bits, (totals, is_open) = sums.select(s.target), sums.read(s.body)
            if bits[0][1] == UNNUMBERED and not is_open and (totals[1:] or s.operator == "|="):
                bits = [(bits[0][0], at) for at in range(len(totals))]
                sums.ranges[bits[0][0]] = range(len(totals)) if s.operator != "|=" else range(0)
            spills = not bits[1:] if is_open else any(totals[len(bits) :])
            if spills or len(totals) < len(bits):
                raise Refusal(
                    f"the two sides differ in width. Write bits as d3, d[3] or (d >> 3) & 1. {RTL}"
                )
        except Refusal as refusal:
            if not _only_lists_bits(s):
                raise s.refusal(refusal) from None
            notes.append(f"warning: line {s.line}, {quote(s.body)}, is not read: {_LAYOUT}")
            continue
        for bit, total in zip(bits, totals, strict=False):
            if s.operator == "|=" and not total:
                continue
            if bit in defined:
                where = f"{_shown(bit)} is defined twice, first on line {defined[bit].line}"
                raise s.refusal(f"{where}. Keep one equation for it. {RTL}")
            defined[bit] = Definition(s.line, sums.named(total), total & 1)
    return defined


def _check_rest(rest: list[str], defined: Definitions, inputs: set[Bit]) -> None:
    """What looks like part of an equation is not prose."""
    written, known = {name for name, _ in defined}, defined.keys() | inputs
    names = {name for name, _ in known}

    def is_torn(piece: str) -> bool:
        bits = mentioned(piece)
        ours = [bit for bit in bits if bit[0] in names and bit[1] != UNNUMBERED]
        if "return" in piece and re.search(rf"{XOR}(?! ?\[)|{NEGATION}", piece):
            return bool(names & _names(piece))
        stands_alone = ours == bits and not re.search(r"\w[^,|]*[,|].*\w|:", piece[:200])
        is_new = any(bit[0] in written and bit not in known for bit in ours)
        is_undefined = is_new and not re.search(_DECLARATION, piece)
        return bool(ours and (stands_alone or is_undefined or re.search(_TORN_SUM, piece)))

    first = min((definition.line for definition in defined.values()), default=0)
    for line, text in enumerate(rest, 1):
        shown = quote(text.replace("\0", " "))
        words = re.sub(r"[^\w.]+", "", text).lower()
        if line >= first - 1 and re.fullmatch(r"\.{3,}|etc\.*|andsoon\.*", words):
            raise refusal_at(line, f"{shown} stands for equations left out. Write them all.")
        if re.search(_QUALIFIED, text) or any(map(is_torn, re.split("[\0\v]", text))):
            cause = "looks like part of an equation. Write it as p1 = d1 ^ d2, or as a comment"
            raise refusal_at(line, f"{shown} {cause}.")


def _resolve(defined: Definitions, message: list[Bit]) -> dict[Bit, int]:
    """Each bit as a mask over the message, above its constant."""
    values = {bit: 2 << place for place, bit in enumerate(message)}
    try:
        for bit in TopologicalSorter({b: d.terms for b, d in defined.items()}).static_order():
            if bit in defined:
                terms = (values[term] for term in defined[bit].terms)
                values[bit] = reduce(xor, terms, defined[bit].constant)
    except CycleError as error:
        bit = error.args[1][0]
        cause = f"{_shown(bit)} depends on itself. Give it in terms of message bits. {RTL}"
        raise refusal_at(defined[bit].line, cause) from None
    return values


def _message(defined: Definitions, inputs: set[Bit], sums: Sums, k: int | None) -> list[Bit]:
    """Every message bit in order, with those that feed no check."""
    users: dict[str, list[int]] = defaultdict(list)
    for definition in defined.values():
        for name, _ in inputs.intersection(definition.terms):
            users[name].append(definition.line)
    if not users:
        raise Refusal("no equation uses a message bit. Write each as in p1 = d1 ^ d2 ^ d4.")
    name, *others = sorted(users, key=lambda name: -len(users[name]))
    if others or (name, UNNUMBERED) in inputs:
        stray = min(bit for bit in inputs if bit[0] == [*others, name][0])
        raise refusal_at(
            users[stray[0]][0],
            f"{_shown(stray)} has no equation, and is no numbered bit of the message, "
            f"{quote(name)}. Give all message bits one name, and keep only the encoder. {RTL}",
        )
    used = {at for _, at in inputs}
    taken = {at for other, at in defined if other == name}
    declared, top = sums.ranges.get(name), max(sums.ranges.get(name) or used)
    check_size(max(top, 1) + 1, max(top, 1))
    written = {at for _, at in defined}
    if (
        len(written) > 1
        and sorted([*used, *written - {0}]) == [*range(1, top + 1)]
        and k in (None, len(used))
    ):
        taken = written  # Numbered by their places in the codeword: p1 p2 d3 p4 d5 …
    # Where the checks count from 0 the message does too, unless check 0 is an overall parity.
    from_zero = any(at == 0 and {*d.terms} < inputs for (_, at), d in defined.items()) and k != top
    low = min(declared or [0 if from_zero or name in sums.from_zero or 0 in used | taken else 1])
    numbers = [at for at in range(low, top + 1) if at not in taken]
    if k and not declared:
        numbers += range(top + 1, top + 1 + k - len(numbers))
    if used - set(numbers) or len(numbers) != (k or len(numbers)) or taken & set(numbers):
        size = f"--k is {k}" if k else f"it is declared as {spans(numbers)}"
        cause = f"the equations use bits {spans([*used])} of {quote(name)}, but {size}"
        raise refusal_at(users[name][0], f"{cause}. Correct one of them.")
    if not (k or declared) and (unused := [at for at in numbers if at not in used]):
        cause = f"no equation uses bits {spans(unused)} of {quote(name)}"
        raise refusal_at(users[name][0], f"{cause}. If that is meant, give the size with --k.")
    return [(name, at) for at in numbers]


def _checks(defined: Definitions, values: dict[Bit, int], k: int) -> list[list[Bit]]:
    """The bits that the equations end in, and after them each vector that only gathers bits."""
    groups: dict[str, list[Bit]] = defaultdict(list)
    for bit in sorted(defined):
        groups[bit[0]].append(bit)
    copies = {name for name, bits in groups.items() if all(defined[b].is_copy for b in bits)}
    uses = {(bit[0], term) for bit, d in defined.items() for term in d.terms if term[0] != bit[0]}
    summed = {term for user, term in uses if user not in copies}
    read, inner = {term[0] for _, term in uses}, copies | {name for name, _ in summed}
    ends = [bits for name, bits in groups.items() if name not in inner]
    gathers = [bits for name, bits in groups.items() if name in copies and name not in read]
    outputs = [bits for bits in gathers if _sums_of(bits, values)]
    checks = max(ends or gathers or groups.values(), key=len)
    if len(outputs) == 1 and _sums_of(outputs[0], values) != _sums_of(checks, values):
        checks = outputs[0]
    # An overall parity with a name of its own comes after the bits that it covers.
    for bits, last in product(groups.values(), [end for end in ends[:2] if not end[1:]]):
        whole = reduce(xor, (values[bit] for bit in bits + last), (2 << k) - 2)
        if bits[1:] and bits[0][0] not in copies and whole < 2 and checks in (bits, last):
            checks = bits + last
    results, chosen = {values[bit] for bit in checks}, set(checks)
    is_named = checks[2:] and _CHECK_NAME.match(checks[0][0])
    for bit in defined:
        may_be_check = bit[1] != UNNUMBERED and (_CHECK_NAME.match(bit[0]) or not checks[1:])
        is_step = bit in summed and (is_named or not may_be_check)
        is_passed_on = bit[0] in copies or (bit[0] in read and values[bit] in results)
        if not (bit in chosen or is_step or is_passed_on):
            raise refusal_at(
                defined[bit].line,
                f"it is unclear whether {_shown(bit)} is a check bit beside {_shown(checks[0])}. "
                f"Give all check bits one name and a number each, and keep only the encoder. {RTL}",
            )
    return [checks, *(bits for bits in gathers if bits != checks)]


def _sums_of(bits: list[Bit], values: dict[Bit, int]) -> set[int]:
    return {values[bit] for bit in bits if values[bit] & values[bit] - 1}


def _read(original: str, k: int | None) -> tuple[Code, list[str]]:
    text = plain(original)
    every, rest = statements(text)
    if not (found := _relevant(every)):
        raise Refusal(
            "it holds no equation outside comments. Write one for each check bit, with numbered "
            f"bits, as in p1 = d1 ^ d2 ^ d4. {RTL}"
        )
    check_unconditional(text, found[0].line, found[-1].line)
    sums, notes = Sums(text, [s.target for s in found], k), list[str]()
    defined = _define(found, sums, notes)
    inputs = {term for d in defined.values() for term in d.terms if term not in defined}
    _check_rest(rest, defined, inputs)
    message = _message(defined, inputs, sums, k)
    k, values = len(message), _resolve(defined, message)
    word, *gathers = _checks(defined, values, k)
    name, line = word[0][0], defined[word[0]].line
    for bit in defined:
        if bit[0] == message[0][0] != name:
            cause = f"{_shown(bit)} is a message bit, but is given a value. Remove that line."
            raise refusal_at(defined[bit].line, cause)
    copies = {values[bit]: bit for bit in word[::-1] if defined[bit].is_copy}
    units = [2 << place for place in range(k)]
    is_codeword = copies.keys() >= set(units) and not _CHECK_NAME.match(name)
    placed = [copies[unit] for unit in units] if is_codeword else []
    checks = [bit for bit in word if bit not in placed]
    masks = [values[bit] >> 1 for bit in checks]
    if not any(masks):
        raise refusal_at(line, "no check bit depends on the message. Give the encoder's equations.")
    numbers = [at for other, at in word if other == name]
    shares = message[0][0] == name or message[0][1] > 1
    filled = sorted(numbers + [at for _, at in message if shares])
    declared = sorted(sums.ranges.get(name) or filled)
    if filled != declared or not (filled == [UNNUMBERED] or is_numbered(filled, masks, k)):
        raise refusal_at(
            line,
            f"{quote(name)} has equations for bits {spans(numbers)} only, so some seem to be "
            "missing. Add them, or number the check bits from 0 or 1 without a gap.",
        )
    if k > len(copies.keys() & set(units)) > k / 2 > 1 and not _CHECK_NAME.match(name):
        cause = f"{quote(name)} copies most message bits but not all, so it may be a codeword"
        raise refusal_at(line, f"{cause}. Copy them all, or name the check bits p.")
    code, warnings = systematic(masks, [values[bit] & 1 for bit in checks], k)
    lines = [defined[bit].line for bit in checks]
    last = f" and {_shown(checks[-1])}" * (checks[-1][0] != name)
    counted = [at for other, at in checks if other == name and at != UNNUMBERED]
    took = f"took {quote(name)} {spans(counted)}{last} (lines {spans(lines)}) as the check bits"
    bits_used = f"{quote(message[0][0])} {spans(at for _, at in message)}"
    notes.insert(0, f"{took}, and {bits_used} as the message, which comes first")
    order = units + [values[bit] for bit in checks]
    interleaved = sorted(message + checks, key=lambda bit: bit[1])
    layouts = gathers + [word] * is_codeword + [interleaved] * shares
    for bits in layouts:
        if [values[bit] for bit in bits] not in (order, units, order[k:]):
            notes.append(f"warning: the file's codeword has another order: {_LAYOUT}")
    read = {definition.line for definition in defined.values()}
    texts = {n for n, left in enumerate(rest, 1) if re.search(r"\w", left) and "\0" not in left}
    if steps := read - set(lines):
        notes.append(f"lines {spans(steps)} copy bits or name sums, and add no check bit")
    if dropped := (texts | {s.line for s in every}) - read:
        notes.append(f"dropped text without equations (lines {spans(dropped)})")
    return code, notes + warnings
