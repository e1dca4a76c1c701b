"""Masks in statements such as `ecc[0] = ^(data & 8'h5B)`, and the other code in a file of masks."""

import re
from collections import defaultdict

from blockcoder.readers.checks.mask_lines import Mask, stem
from blockcoder.readers.checks.statements import (
    NEGATION,
    REDUCTION,
    XOR,
    Statement,
    check_unconditional,
    for_rtl,
    has_unknown_call,
    plain,
    statements,
)
from blockcoder.readers.checks.sums import PARITY, UNNUMBERED, Bit, Sums, bit_named, mentioned
from blockcoder.readers.shared.comments import line_at
from blockcoder.readers.shared.numbers import LITERAL, integer
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import option

_ONE_BIT = re.compile(r"(?:\d|[\[(][^:]*[])])$")  # a target such as p0 or p[0]
_AND = re.compile(r"(?i)&|\band\b")
_MASKED = re.compile(rf"(?i)(?:&|\band) *\(?{LITERAL}|{LITERAL}\)? *(?:&|and\b)")
_ASSIGNS = ("=", "<=", ":=", "|=")
_RETURNED = "result"
_NO_MASK = "a check bit seems to be defined without a mask. Write it with a mask, like the others."
# A function that takes the parity of whatever it is given, up to its end or its `return`.
_HELPER = re.compile(
    r"(?im)^ *(?:\w+ +)+(?:parity|popcount)_?(?:\d+|of)? *\([^(),]*\)"
    r"(?s:.{0,400}?)(?:\breturn\b.*|\bend\w*|\})"
)
_COUNTS_DOWN = re.compile(r"\bfor ?\(.*(?:--|-= ?1)")
# `e[3 - i] = … m[i]`, or `… << (3 - i)`
_BACKWARDS = re.compile(
    r"^[^=]*- *([A-Za-z]\w*) *[])] =.*[\[(]\1[])]|<< *\([^()]*- *[A-Za-z]\w* *\)"
)
_DECODER_FLAG = re.compile(r"(?i)err|flag|single|double|weight|count")


class MaskCode:
    """The assignments of a file of masks."""

    def __init__(self, text: str, k: int) -> None:
        self._text = plain(text)
        self._k = k
        self._statements, _ = statements(re.sub(r"\breturn\b", f"{_RETURNED} =", self._text))
        self._sums = Sums(self._text, [], k)
        self._message_name: str | None = None
        self.notes: list[str] = []
        self._checks: dict[Bit, Mask] = {}
        stems = {
            stem(statement.target)
            for statement in self._statements
            if _is_parity(statement) and _MASKED.search(statement.body)
        }
        # Every assignment to a vector that gets a masked parity somewhere.
        self._own = [
            statement
            for statement in self._statements
            if stem(statement.target) in stems and statement.operator != "^="
        ]
        self.lines = {line for own in self._own for line in range(own.line, own.last_line + 1)}

    def masks(self) -> list[Mask]:
        """One for each check bit that a statement defines."""
        copies = set(filter(_is_copy, self._own))
        bit_copies = {statement for statement in copies if _ONE_BIT.search(statement.target)}
        if len(bit_copies) < self._k:  # too few for the message in a codeword: they are check bits
            copies -= bit_copies
        copies -= {statement for statement in copies if _copies_a_slice(statement)}
        masks = []
        for statement in self._own:
            try:
                if statement not in copies:
                    masks += self._masks_of(statement)
                elif _has_constant_bits(statement):
                    raise Refusal("a constant is put into the word. Write each bit as a parity.")
            except Refusal as refusal:
                raise statement.refusal(refusal) from None
        if masks:
            check_unconditional(self._text, masks[0].line, masks[-1].line)
        return _without_message(masks, self._k)

    def _masks_of(self, statement: Statement) -> list[Mask]:
        totals, is_open = self._sums.read(statement.body)
        is_one_bit = _ONE_BIT.search(statement.target)
        if statement.operator not in _ASSIGNS or is_open or (is_one_bit and len(totals) > 1):
            raise _not_one_parity()
        bits = self._sums.select(statement.target)
        if is_one_bit:
            mask = self._mask(totals[0], statement.line, statement.target)
            self._checks[bits[0]] = mask
            return [mask]
        places = [place for _, place in bits if place != UNNUMBERED] or range(len(totals))
        return [
            self._mask(total, statement.line, f"{stem(statement.target)}[{place}]")
            for place, total in zip(places, totals, strict=False)
            if total
        ]

    def _mask(self, total: int, line: int, label: str) -> Mask:
        """A sum of message bits and earlier check bits, as a mask over the message."""
        value = 0
        negated = total & 1
        for bit in self._sums.named(total):
            name, place = bit
            if bit in self._checks:
                value ^= self._checks[bit].value
                negated ^= self._checks[bit].negated
            elif self._message_name in (None, name) and place != UNNUMBERED:
                self._message_name = name
                value ^= 1 << min(place, 2 * self._k)  # any place past k is refused later
            else:
                raise _not_one_parity()
        return Mask(line, label, hex(value), negated=negated)

    def check_others(self) -> None:
        """Refuse any other statement that may define a check bit, or set their order."""
        own = set(self._own)
        others = [statement for statement in self._statements if statement not in own]
        helper_lines = set()
        for helper in _HELPER.finditer(self._text):
            if not re.search(
                r"(?:&|\band\b) *+(?!(?:0x0*)?1[uU]?\b)", helper[0]
            ):  # applies no mask
                first = line_at(self._text, helper.start())
                helper_lines |= set(range(first, first + helper[0].count("\n") + 1))
        others = [statement for statement in others if statement.line not in helper_lines]
        if self._own:
            self._check_beside_parities(others)
        else:
            self._check_beside_list(others)

    def _check_beside_parities(self, others: list[Statement]) -> None:
        """Any sum of message and check bits alone is one more check bit."""
        ours = {name for own in self._own for name in _names(f"{own.target} {own.body}")}
        for _ in range(3):  # and so are their copies
            for statement in others:
                if _names(statement.body) and _names(statement.body) <= ours:
                    ours |= _names(statement.target)
        single_copies = []
        for statement in others:
            names = _names(statement.body)
            is_early = statement.line < self._own[-1].line
            if is_early and _changes(statement, self._message_name):
                raise statement.refusal("the message is changed. Give the masks of the message.")
            if self._message_name in names and re.search(REDUCTION, statement.body):
                raise statement.refusal(_NO_MASK)
            if not names or not names - _callees(statement.body) <= ours:
                continue
            if self._message_name in names and has_unknown_call(statement.body):
                raise statement.refusal(_NO_MASK)
            if len(self._checks.keys() & set(mentioned(statement.body))) > 1:
                self.notes.append(
                    f"warning: line {statement.line} lays out the check bits, and is not read: "
                    "they are taken in the order of their numbers"
                )
            if re.search(rf"{REDUCTION}|\^|\b(?i:xn?or)\b|\] *\+", statement.body):
                raise statement.refusal(_NO_MASK)
            if re.fullmatch(r"\w+ ?[\[(]\d+[])]", statement.body) and self._message_name in names:
                single_copies.append(statement)
        if self._sums.ranges.get(self._message_name or "", range(0)).step < 0:
            self.notes.append(
                "warning: the message's bits count up from the left, and its bit 0 is taken as the "
                f"lowest, which turns the masks round. {for_rtl()}"
            )
        if 0 < len(single_copies) < self._k:
            raise single_copies[0].refusal(_NO_MASK)
        for name in {name for name, _ in self._checks} - {self._message_name}:
            declared = self._sums.ranges.get(name, range(0))
            assigned = {bit for own in self._own for bit in self._sums.select(own.target)}
            for place in declared:
                if (name, place) not in assigned:
                    raise self._own[0].refusal(
                        f"bit {place} of the vector is declared, but gets no mask. Give it one."
                    )

    def _check_beside_list(self, others: list[Statement]) -> None:
        """Code may apply the list, but it may take no other parity, nor turn the order round."""
        masked: set[str] = set()  # the variables that hold `data & mask`
        for statement in others:
            if _AND.search(statement.body) and not re.search(REDUCTION, statement.body):
                masked |= _names(statement.target)
        shifted = {other.target for other in others if _shifts_up(other)}
        if _COUNTS_DOWN.search(self._text):
            shifted = set()  # the last mask is applied first
        distances: dict[str, set[int]] = defaultdict(set)
        for statement in others:
            body = statement.body
            reductions = re.findall(REDUCTION, body)
            # A sum around another reduction only gathers the check bits.
            parities = max(len(reductions) - reductions.count("sum("), min(len(reductions), 1))
            if parities == 0 or _DECODER_FLAG.search(statement.target):
                continue
            vector = stem(statement.target)
            distances[vector] |= _distances(statement)
            is_backwards = _BACKWARDS.search(f"{statement.target} = {body}")
            if statement.target in shifted or is_backwards or len(distances[vector]) > 1:
                raise statement.refusal(
                    "the masks give the check bits in another order. List the masks from check "
                    "bit 0 up, and leave out the code."
                )
            if re.search(rf"{NEGATION} *\(?{REDUCTION}", body.replace("!!", "")) and _AND.search(
                body
            ):
                advice = f"Leave out the code, and give {option('offset')}."
                raise statement.refusal(f"the check bits are inverted. {advice}")
            ands = len(_AND.findall(re.sub(r"& *(?:0x0*)?1[uU]?\b", "", body)))
            is_helper = statement.target == _RETURNED and not re.search(r"<<|\||\{", body)
            uses_masked = bool(_names(body) & masked)
            if ands < parities and not is_helper and not (uses_masked and _has_one_name(body)):
                raise statement.refusal(_NO_MASK)


def _shifts_up(statement: Statement) -> bool:
    own = re.escape(statement.target)
    doubles = re.search(rf"\b{own} *(?:<< *1|\* *2)\b", statement.body)
    return statement.operator == "<<=" or bool(doubles)


def _distances(statement: Statement) -> set[int]:
    """For each mask that is named by a number, how far above that number its parity is put."""
    body = statement.body
    used = re.findall(r"(?:&|\band) *\w+[\[(](\d{1,5})[])]", body)
    places = re.findall(r"[\[(](\d{1,5})[])]$", statement.target)
    places = places or re.findall(r"<< *(\d{1,5})\b", body)
    if body.startswith("{"):  # Verilog lists the top bit first
        places = list(reversed(range(len(used))))
    if len(places) != len(used):
        return set()
    return {int(place) - int(index) for place, index in zip(places, used, strict=True)}


def _changes(statement: Statement, name: str | None) -> bool:
    """Whether this is like `d >>= 1` or `d = swap(d)`."""
    body = statement.body
    computes = re.search(r"<<|>>|::|[~^]", body) or has_unknown_call(body)
    is_changed = statement.operator in ("<<=", ">>=") or (computes and name in _names(body))
    return statement.target.lower() == name and bool(is_changed)


def _has_one_name(body: str) -> bool:
    """Whether the parity is taken of a single variable."""
    return not re.search(r"\w\W* *[\^,] *\W*\w", body)


def _not_one_parity() -> Refusal:
    return Refusal(f"this is not one parity of the message. Write it with a mask. {for_rtl()}")


def _names(text: str) -> set[str]:
    """The variables in an expression, without the functions."""
    without_functions = re.sub(rf"{REDUCTION}|\bbin\(|\bu?int\w*|['\"]1['\"]", " ", text)
    return {name for name, _ in mentioned(without_functions)}


def _callees(text: str) -> set[str]:
    return {bit_named(name)[0] for name in re.findall(r"(\w+)\(", text.lower())}


def _copies_a_slice(statement: Statement) -> bool:
    """Like `c[5:4] = d[1:0]`, whose bits may be the message's or check bits."""
    one_slice = r"\w+ ?\[\d+ ?: ?\d+\]"
    return all(re.fullmatch(one_slice, side) for side in (statement.target, statement.body))


def _is_parity(statement: Statement) -> bool:
    if re.search(rf"(?:^|[,{{(~|] ?)\^|\b(?:{PARITY}) ?\(", statement.body):
        return True
    return bool(_ONE_BIT.search(statement.target) and _AND.search(statement.body))


def _is_copy(statement: Statement) -> bool:
    own = re.escape(statement.target)
    computes = re.search(rf"{XOR}|{NEGATION}|{REDUCTION}|<<|\b{own}\b", statement.body)
    return statement.operator in _ASSIGNS and not computes and not _is_parity(statement)


def _has_constant_bits(copy: Statement) -> bool:
    """Whether a copy sets bits to 1, as in `ecc |= 0x10`."""
    is_number = copy.body[:1].isdigit() and integer(copy.body) != 0
    return copy.operator == "|=" and is_number


def _without_message(masks: list[Mask], k: int) -> list[Mask]:
    """A codeword repeats each message bit, and those are no check bits."""
    message = []
    for place in range(k):
        copies = [mask for mask in masks if mask.text == hex(1 << place) and not mask.negated]
        if not copies:
            return masks
        message.append(copies[0])
    return [mask for mask in masks if mask not in message]
