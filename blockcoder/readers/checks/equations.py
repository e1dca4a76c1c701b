"""A code from one XOR equation for each check bit."""

import re
from graphlib import CycleError, TopologicalSorter
from itertools import dropwhile

from blockcoder.model.code import Code
from blockcoder.model.limits import check_size
from blockcoder.readers.checks.roles import (
    CHECK_NAME,
    Equation,
    Equations,
    Values,
    check_bits,
    message_bits,
    shown,
)
from blockcoder.readers.checks.statements import (
    FURTHER_CHECK,
    NEGATION,
    REDUCTION,
    TAKEN,
    XOR,
    Source,
    Statement,
    check_unconditional,
    for_rtl,
    has_unknown_call,
    load,
    plain,
    spans,
    statements,
)
from blockcoder.readers.checks.sums import PARITY, UNNUMBERED, Bit, Sums, mentioned
from blockcoder.readers.checks.systematic import none_is_missing, systematic
from blockcoder.readers.literals.statements import changes_variable
from blockcoder.readers.shared.results import quote, refusal_at
from blockcoder.support.arguments import AnyPath, checked
from blockcoder.support.errors import Refusal

_SUMMING = re.compile(rf"{XOR}|\b(?:{PARITY}) ?\(")
_TORN_SUM = re.compile(rf"[\d\])] *(?:[\^+]|=(?!>))|{XOR} *[(~]*[A-Za-z_]+[\d\[(]")
# Text that negates or qualifies the equation beside it.
_QUALIFIED = re.compile(
    rf"(?:[~!/]|\b(?i:not) ?){TAKEN}|{TAKEN}[, ]*(?:if|when|unless|odd|inverted)\b"
)
_DECLARATION = re.compile(
    r"(?i)\b(?:input|output|wire|reg|logic|signal|u?int(?:\d+_t)?|char|bool)\b"
)
_REARRANGING = re.compile(r"(?i)::|:-1|\{ *<<|\b(?:revers|flip|roll|rot|sort|perm)\w* ?\(")
# Makes room for the check bits.
_ZEROS = re.compile(r"\[0\] ?\* ?\w+|(?:np\.|numpy\.)?zeros\([\w ,.=]*\)")
_LAYOUT = "the code puts the message first, then the check bits, each in the order of their numbers"


@checked
def load_equations(source: AnyPath, *, k: int | None = None) -> tuple[Code, list[str]]:
    """The code whose check bits a file gives as XORs, and lines on what was taken and dropped."""
    if k is not None:
        check_size(k + 1, k)
    return load(source, lambda text: _read(text, k))


def _read(source: Source, stated_k: int | None) -> tuple[Code, list[str]]:
    text = plain(source.text)
    every, rest = statements(text)
    found = _relevant(every)
    if not found:
        raise Refusal(
            "it holds no equation outside comments. Write one for each check bit, with numbered "
            f"bits, as in p1 = d1 ^ d2 ^ d4. {for_rtl()}"
        )
    check_unconditional(text, found[0].line, found[-1].line)
    source.check_settled([statement.line for statement in found])
    sums = Sums(text, [statement.target for statement in found], stated_k)
    notes: list[str] = []
    equations = _equations(found, sums, notes)
    terms = {term for equation in equations.values() for term in equation.terms}
    inputs = terms - equations.keys()
    _check_rest(rest, equations, inputs)
    for statement in sorted(set(every) - set(found)):
        is_later = statement.line >= found[0].line
        if is_later and FURTHER_CHECK.search(f"{statement.target} = {statement.body}"):
            raise statement.refusal("a check bit seems to be defined. Write it as p4 = d1 ^ d2.")
    message = message_bits(equations, inputs, sums, stated_k)
    values = _resolve(equations, message)
    word, gathers = check_bits(equations, values, len(message))
    checks = _without_message(word, message, equations, values)
    masks = [values[bit] >> 1 for bit in checks]
    # The message and the checks may be numbered together, by their places in the codeword.
    share_numbers = message[0][0] == word[0][0] or message[0][1] > 1
    _check_complete(word, message if share_numbers else [], masks, equations, sums, len(message))
    code, warnings = systematic(masks, [values[bit] & 1 for bit in checks], len(message))
    layouts = list(gathers)
    if checks != word:
        layouts.append(word)
    for line_text in rest:
        if "return" in line_text:
            returned = [bit for bit in mentioned(line_text) if bit in values]
            shifts = re.findall(r"(\w+(?:\[\d+\])?) *<< *(\d+)", line_text)
            places = {bit: int(shift[:9]) for name, shift in shifts for bit in mentioned(name)}
            if len(returned) > 1:
                layouts.append(sorted(returned, key=lambda bit: places.get(bit, 0)))
    if share_numbers:
        layouts.append(sorted(message + checks, key=lambda bit: bit[1]))
    own_layouts = [[values[bit] for bit in bits] for bits in (message + checks, message, checks)]
    if any([values[bit] for bit in layout] not in own_layouts for layout in layouts):
        notes.append(f"warning: the file's codeword has another order: {_LAYOUT}")
    notes += _unused_lines(every, rest, equations, checks)
    return code, [_what_was_taken(checks, message, equations), *notes, *warnings]


def _names(text: str) -> set[str]:
    return {name for name, _ in mentioned(text)}


def _has_numbered_bit(text: str) -> bool:
    return any(place != UNNUMBERED for _, place in mentioned(text))


def _relevant(found: list[Statement]) -> list[Statement]:
    """The sums of numbered bits, and every assignment that shares a name with them."""
    names = {statement: _names(f"{statement.target} {statement.body}") for statement in found}
    known: set[str] = set()
    for statement in found:
        selects_bits = re.search(r">>|&|,|^\^|\[", statement.body)
        is_on_bits = selects_bits or _has_numbered_bit(f"{statement.target} {statement.body}")
        if _SUMMING.search(statement.body) and is_on_bits:
            known |= names[statement]
    if not known:  # every check bit copies a message bit
        targets = [bit for statement in found for bit in mentioned(statement.target)]
        known = {name for name, place in targets if place != UNNUMBERED}
    for _ in range(4):
        known = known.union(*(these for these in names.values() if these & known))
    gathered = {statement.target for statement in found if statement.operator == "|="}
    kept = [s for s in found if names[s] & known and not _sets_a_number(s, gathered)]
    return list(dropwhile(lambda statement: _ZEROS.fullmatch(statement.body), kept))


def _sets_a_number(statement: Statement, gathered: set[str]) -> bool:
    """Whether this is like `d = 3`, the distance, or the `ecc = 0` before `ecc |= …`."""
    number = "0" if statement.target in gathered else r"\d+( [a-z ]+)?"
    is_word = statement.target.replace("_", "").isalpha()
    is_number = re.fullmatch(number, statement.body) is not None
    return is_word and is_number and statement.operator in ("=", ":=")


def _only_lists_bits(statement: Statement) -> bool:
    """Whether this is like `c = (m1, m2, b1)` or `c = mG` in prose, or `c = d | p << 4` in C."""
    body = statement.body
    if _has_numbered_bit(statement.target) or statement.operator not in ("=", "<=", "|="):
        return False
    computes = re.search(rf"{XOR}|{NEGATION}|{REDUCTION}|[?%]", body) or _REARRANGING.search(body)
    if has_unknown_call(body):
        return False
    uses_itself = re.search(rf"\b{re.escape(statement.target)}\b", body)
    changes_itself = uses_itself and statement.operator != "|="
    if computes or changes_itself or FURTHER_CHECK.search(f"{statement.target} = {body}"):
        return False
    is_packing = re.search(r"<<|^[A-Za-z_]+$|^\{[^&|]*$", body)
    is_word = body.startswith(("(", "[")) or not _has_numbered_bit(body)
    has_operator = re.search(r"[&|*]|\b(?i:and|or)\b", body)
    is_prose = is_word and not statement.is_code and not has_operator
    return bool(is_packing or is_prose)


def _equations(found: list[Statement], sums: Sums, notes: list[str]) -> Equations:
    equations: Equations = {}
    for statement in found:
        try:
            assigned = _assigned_bits(statement, sums)
        except Refusal as refusal:
            if not _only_lists_bits(statement):
                raise statement.refusal(refusal) from None
            line = statement.line
            notes.append(f"warning: line {line}, {quote(statement.body)}, is not read: {_LAYOUT}")
            continue
        for bit, total in assigned:
            if statement.operator == "|=" and not total:
                continue
            if bit in equations:
                where = f"{shown(bit)} is defined twice, first on line {equations[bit].line}"
                raise statement.refusal(f"{where}. Keep one equation for it. {for_rtl()}")
            equations[bit] = Equation(statement.line, sums.named(total), total & 1)
    return equations


def _assigned_bits(statement: Statement, sums: Sums) -> list[tuple[Bit, int]]:
    """Each bit of the target, with its sum."""
    # LaTeX aligns equations at `&=`.
    if statement.operator not in ("=", "<=", ":=", "&=", "|="):
        raise Refusal(f"a bit is changed step by step. Give it one equation. {for_rtl()}")
    bits = sums.select(statement.target)
    totals, is_open = sums.read(statement.body)
    name, place = bits[0]
    is_gathered = statement.operator == "|="
    if place == UNNUMBERED and not is_open and (len(totals) > 1 or is_gathered):
        # A vector without a declaration is as wide as what it is given.
        bits = [(name, place) for place in range(len(totals))]
        sums.ranges[name] = range(0 if is_gathered else len(totals))
    is_too_wide = len(bits) == 1 if is_open else any(totals[len(bits) :])
    if is_too_wide or len(totals) < len(bits):
        raise Refusal(
            f"the two sides differ in width. Write bits as d3, d[3] or (d >> 3) & 1. {for_rtl()}"
        )
    return list(zip(bits, totals, strict=False))


def _check_rest(rest: list[str], equations: Equations, inputs: set[Bit]) -> None:
    """What looks like part of an equation is not prose."""
    known = equations.keys() | inputs
    written = {name for name, _ in equations}
    names = {name for name, _ in known}

    def is_torn(piece: str) -> bool:
        """Whether text between equations holds a stray term, a sum, or a bit that has none."""
        computes = rf"{XOR}(?! ?\[)|{NEGATION}|{REDUCTION}"
        if "return" in piece and (re.search(computes, piece) or _REARRANGING.search(piece)):
            return bool(names & _names(piece))
        bits = mentioned(piece)
        ours = [(name, place) for name, place in bits if name in names and place != UNNUMBERED]
        if not ours:
            return False
        is_list_or_label = re.search(r"\w[^,|]*[,|].*\w|:", piece[:200])
        stands_alone = ours == bits and not is_list_or_label
        is_new = any(bit[0] in written and bit not in known for bit in ours)
        is_undefined = is_new and not _DECLARATION.search(piece)
        return stands_alone or is_undefined or bool(_TORN_SUM.search(piece))

    first = min((equation.line for equation in equations.values()), default=0)
    for line, text in enumerate(rest, 1):
        words = re.sub(r"[^\w.]+", "", text).lower()
        is_changed = any(name in words and changes_variable(text.lower(), name) for name in names)
        if line >= first - 1 and re.fullmatch(r"\.{3,}|etc\.*|andsoon\.*", words):
            cause = "stands for equations left out. Write them all"
        elif _QUALIFIED.search(text) or any(map(is_torn, re.split(f"[{TAKEN}\v]", text))):
            cause = "looks like part of an equation. Write it as p1 = d1 ^ d2, or as a comment"
        elif (is_changed and "=" not in text) or (line > first and FURTHER_CHECK.search(text)):
            cause = "seems to define or change a bit. Write it as p1 = d1 ^ d2, or as a comment"
        else:
            continue
        raise refusal_at(line, f"{quote(text.replace(TAKEN, ' '))} {cause}.")


def _resolve(equations: Equations, message: list[Bit]) -> Values:
    values = {bit: 1 << (place + 1) for place, bit in enumerate(message)}
    needs = {bit: equation.terms for bit, equation in equations.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        bit = error.args[1][0]
        cause = f"{shown(bit)} depends on itself. Give it in terms of message bits. {for_rtl()}"
        raise refusal_at(equations[bit].line, cause) from None
    for bit in order:
        if bit in equations:
            values[bit] = equations[bit].constant
            for term in equations[bit].terms:
                values[bit] ^= values[term]
    return values


def _without_message(
    word: list[Bit], message: list[Bit], equations: Equations, values: Values
) -> list[Bit]:
    """The check bits of `word`. If it is a whole codeword, it also copies each message bit."""
    name, message_name = word[0][0], message[0][0]
    for bit, equation in equations.items():
        if bit[0] == message_name and name != message_name:
            cause = f"{shown(bit)} is a message bit, but is given a value. Remove that line."
            raise refusal_at(equation.line, cause)
    if CHECK_NAME.match(name):
        return word
    first_copies = {values[bit]: bit for bit in reversed(word) if equations[bit].is_copy}
    copies = {first_copies[values[bit]] for bit in message if values[bit] in first_copies}
    if len(copies) == len(message):
        return [bit for bit in word if bit not in copies]
    if len(message) > 2 and 2 * len(copies) > len(message):
        cause = f"{quote(name)} copies most message bits but not all, so it may be a codeword"
        raise refusal_at(equations[word[0]].line, f"{cause}. Copy them all, or name the checks p.")
    return word


def _check_complete(
    word: list[Bit], among: list[Bit], masks: list[int], equations: Equations, sums: Sums, k: int
) -> None:
    """Refuse a gap in the numbers of `word`. The message bits `among` it fill their own places."""
    name, line = word[0][0], equations[word[0]].line
    if not any(masks):
        raise refusal_at(line, "no check bit depends on the message. Give the encoder's equations.")
    numbers = [place for other, place in word if other == name]
    filled = sorted(numbers + [place for _, place in among])
    declared = sorted(sums.ranges.get(name) or filled)
    if filled != declared or not (filled == [UNNUMBERED] or none_is_missing(filled, masks, k)):
        raise refusal_at(
            line,
            f"{quote(name)} has equations for bits {spans(numbers)} only, so some seem to be "
            "missing. Add them, or number the check bits from 0 or 1 without a gap.",
        )


def _what_was_taken(checks: list[Bit], message: list[Bit], equations: Equations) -> str:
    name = checks[0][0]
    numbers = [place for other, place in checks if other == name and place != UNNUMBERED]
    taken = f"{quote(name)} {spans(numbers)}"
    if checks[-1][0] != name:
        taken += f" and {shown(checks[-1])}"
    lines = spans(equations[bit].line for bit in checks)
    used = f"{quote(message[0][0])} {spans(place for _, place in message)}"
    return (
        f"took {taken} (lines {lines}) as the check bits, and {used} as the message, "
        "which comes first"
    )


def _unused_lines(
    every: list[Statement], rest: list[str], equations: Equations, checks: list[Bit]
) -> list[str]:
    """Notes on the lines that define no check bit."""
    read = {equation.line for equation in equations.values()}
    notes = []
    if steps := read - {equations[bit].line for bit in checks}:
        notes.append(f"lines {spans(steps)} copy bits or name sums, and add no check bit")
    others = {statement.line for statement in every}
    for line, text in enumerate(rest, 1):
        if re.search(r"\w", text) and TAKEN not in text:
            others.add(line)
    if dropped := others - read:
        notes.append(f"dropped text without equations (lines {spans(dropped)})")
    return notes
