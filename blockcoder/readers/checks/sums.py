"""One expression as sums over GF(2).

A sum is an int: bit 0 is the constant 1, and each other bit stands for a named bit.
"""

import re
from functools import reduce
from itertools import zip_longest
from operator import xor
from typing import NamedTuple

from blockcoder.model.algebra.gf2 import ones
from blockcoder.model.limits import MAX_LENGTH
from blockcoder.readers.checks.statements import RTL
from blockcoder.readers.shared.numbers import LITERAL, number
from blockcoder.readers.shared.results import quote
from blockcoder.support.errors import Refusal

Bit = tuple[str, int]
UNNUMBERED = -1
DEEPEST, MOST_BITS, MOST_STEPS = 60, 3 * MAX_LENGTH, 3_000_000
_INDEX = r" *[\[(] *(\d{1,9}) *(?:(?::|downto|to) *(\d{1,9}) *)?[\])]"
_NAME = re.compile(rf"([a-z_]\w*)(?:{_INDEX})?")
_WORDS = {"xor": "^", "xnor": "~^", "^~": "~^", "and": "and", ".": "*", "or": "|", "not": "~"}
_TOKEN = re.compile(
    rf"'[01]'|{LITERAL}|(?:xn?or|and|or|not)\b|{_NAME.pattern}|\d\w*|~\^|\^~|<<|>>|\S", re.ASCII
)
_RANKS = {"|": 1, "^": 2, "~^": 2, "&": 3, "and": 3, "<<": 4, ">>": 4, "+": 5, "*": 6, "%": 6}
_CLOSERS = {"(": ")", "{": "}", "[": "]"}
PARITY = r"(?:__builtin_)?parity(?:ll?|_?\d+)?|xor_reduce"
_NOT_LINEAR = f"an AND, OR or product of bits is not linear. Write each check as an XOR. {RTL}"
_NO_WIDTH = f"a vector's width is unclear. Name its bits, as in d[7:0] or (d >> 3) & 1. {RTL}"


class Vector(NamedTuple):
    """Sums from bit 0 up. Above them are zeros, or, if it is open, bits that are not known."""

    sums: list[int]
    is_open: bool = False


def bit_named(name: str) -> Bit:
    """
    >>> bit_named("d_3"), bit_named("p0_next"), bit_named("shared")
    (('d', 3), ('p_next', 0), ('shared', -1))
    """
    found = re.fullmatch(r"(\w*?[^\W_])_?(?<!\d)(\d{1,9})(_\D+)?|(\w+)_(\d{1,9})", name[:99])
    if not found:
        return name, UNNUMBERED
    return (found[1] + (found[3] or ""), int(found[2])) if found[1] else (found[4], int(found[5]))


def mentioned(text: str) -> list[Bit]:
    found = re.findall(rf"(?<![\w']){_NAME.pattern}", re.sub(LITERAL, " ", text.lower()))
    bits = [(name, int(at)) if at else bit_named(name) for name, at, _ in found]
    return [bit for bit in bits if bit[0] not in _WORDS]


def _span(left: str, right: str) -> range:
    """The numbers of a slice, from its right end."""
    if abs(int(left) - int(right)) > MAX_LENGTH:
        raise Refusal(f"a range of over {MAX_LENGTH} bits is past the size limit. Correct it.")
    step = 1 if int(left) >= int(right) else -1
    return range(int(right), int(left) + step, step)


class Sums:
    """Reads the expressions of one file, whose declarations give the vectors their widths."""

    def __init__(self, text: str, targets: list[str], k: int | None) -> None:
        text = text.lower()
        self.k, self.steps = k, 0
        self.is_vhdl = bool(re.search(r"std_u?logic|downto|\(\d+\) *<=", text))
        self.scalars = {target.lower() for target in targets}
        self.written = {name for target in targets for name, _ in mentioned(target)[:1]}
        self.bits: list[Bit] = [("", UNNUMBERED)]
        self.places: dict[Bit, int] = {}
        self.tokens: list[str] = []
        self.from_zero: set[str] = set()
        self.ranges: dict[str, range] = {}
        names = r"(\w{1,80}(?:, *(?!input|output|logic|wire)\w{1,80}){0,20})"
        verilog = rf"\b(?:input|output|wire|reg|logic|bit){_INDEX} *{names}"
        vhdl = rf"\b{names} *: *(?:in |out |buffer )? *(?:\w*_vector|unsigned){_INDEX}"
        declared = [(names, a, b) for a, b, names in re.findall(verilog, text) if b]
        for names, left, right in declared + re.findall(vhdl, text):
            self.ranges |= dict.fromkeys(re.findall(r"\w+", names), _span(left, right or left))

    def named(self, total: int) -> list[Bit]:
        return [self.bits[place] for place in ones(total & ~1)]

    def _sum(self, bit: Bit) -> int:
        if bit not in self.places:
            if len(self.bits) > MOST_BITS:
                raise Refusal(f"over {MOST_BITS} named bits is past the size limit. {RTL}")
            self.places[bit] = len(self.bits)
            self.bits.append(bit)
        return 1 << self.places[bit]

    def select(self, text: str) -> list[Bit]:
        """The bits that a name, an element or a slice stands for, from the right."""
        if not (found := _NAME.fullmatch(text.lower())):
            raise Refusal(f"an index is not a plain number. Write each equation out. {RTL}")
        name, left, right = found.groups()
        numbers = _span(left, right or left) if left else self.ranges.get(name)
        return [(name, at) for at in numbers] if numbers else [bit_named(name)]

    def read(self, body: str) -> Vector:
        if ".." in body:
            raise Refusal("dots stand for terms that were left out. Write the sum in full.")
        self.tokens = ["", *reversed([found[0] for found in _TOKEN.finditer(body.lower())])]
        value = self._expression(0, 0)
        self._expect("")
        return value

    def _next(self) -> str:
        return _WORDS.get(self.tokens[-1], self.tokens[-1])

    def _expect(self, token: str) -> None:
        found = self.tokens.pop()
        if found in ("?", "when", "if", "for"):
            raise Refusal(f"the value depends on a condition or a loop. Write one XOR. {RTL}")
        if found != token:
            raise Refusal(
                f"{quote(found)} stands where an XOR or the end should. Correct it, or put remarks "
                "in a comment."
                if found
                else f"'{token}' is missing. Add it."
            )

    def _expression(self, rank: int, depth: int) -> Vector:
        value = self._term(depth + 1)
        while _RANKS.get(sign := self._next(), 0) > rank:
            self.tokens.pop()
            value = self._apply(sign, value, self._expression(_RANKS[sign], depth + 1))
        return value

    def _list(self, opener: str, depth: int) -> list[Vector]:
        items = [self._expression(0, depth)]
        while self._next() == ",":
            self.tokens.pop()
            items.append(self._expression(0, depth))
        self._expect(_CLOSERS[opener])
        return items

    def _term(self, depth: int) -> Vector:
        if depth > DEEPEST:
            raise Refusal(f"brackets nest over {DEEPEST} deep. Write a flat sum.")
        token = self._next()
        if not token:
            raise Refusal("a term is missing at the end. Complete the sum.")
        self.tokens.pop()
        if token in _CLOSERS:
            items = self._list(token, depth)
            if token != "{" and len(items) > 1:
                raise Refusal("a list stands where a sum should. Join the terms with ^.")
            return self._joined(items)
        if token in ("~", "!"):
            sums, is_open = self._term(depth + 1)
            if token == "!":
                if is_open or sum(map(bool, sums)) > 1:
                    raise Refusal(_NOT_LINEAR)
                sums = [max(sums)]
            return Vector([total ^ 1 for total in sums], is_open or len(sums) > 1)
        if token == "^" and self._next() == "(":
            self.tokens.pop()
            return self._reduced(self._list("(", depth), 0)
        if token in ("^", "~^") or (re.fullmatch(PARITY, token) and self._next() == "("):
            operand = self._term(depth + 1)
            if len(operand.sums) == 1 and token == "^":
                raise Refusal("a term is missing before an XOR. Complete the sum.")
            return self._reduced([operand], token == "~^")
        if re.fullmatch(r"(?:get_?)?bit|mod", token) and self._next() == "(":
            first, *others = self._list(self.tokens.pop(), depth)
            if len(others) != 1:
                raise Refusal(f"{token}() takes two arguments here, as in BIT(d, 3).")
            value = self._apply("%" if token == "mod" else ">>", first, others[0])
            return Vector(value.sums[:1])
        if token[0].isdigit() or re.fullmatch(f"'[01]'|{LITERAL}", token):
            constant, width = number(token)
            return Vector([constant >> place & 1 for place in range(width)])
        if not _NAME.fullmatch(token) or not token.isascii():
            raise Refusal(f"{quote(token)} stands where a bit should. Write bits as d3 or d[3].")
        if self._next() in ("(", "["):
            raise Refusal(f"{quote(token)} is a call, or its index is no plain number. {RTL}")
        bits = self.select(token)
        is_open = bits[0][1] == UNNUMBERED and token not in self.scalars
        if is_open:
            bits = [(token, at) for at in range(max(2 * (self.k or 0), 256))]
            self.from_zero.add(token)
        return self._counted([self._sum(bit) for bit in bits], is_open)

    def _counted(self, sums: list[int], is_open: bool = False) -> Vector:
        self.steps += len(sums)
        if self.steps > MOST_STEPS:
            raise Refusal(f"the vectors are past the size limit. {RTL}")
        return Vector(sums, is_open)

    def _joined(self, items: list[Vector]) -> Vector:
        if len(items) == 1:
            return items[0]
        return self._counted([total for item in items[::-1] for total in self._closed(item)])

    def _closed(self, value: Vector) -> list[int]:
        """The sums of a vector whose width is known: --k is that of an input, taken whole."""
        if not value.is_open:
            return value.sums
        name = self.bits[max(value.sums[0].bit_length() - 1, 0)][0]
        sums = [self._sum((name, at)) for at in range(self.k or 0)]
        if not sums or name in self.written or value.sums[: self.k] != sums:
            raise Refusal(_NO_WIDTH)
        return sums

    def _reduced(self, items: list[Vector], constant: int) -> Vector:
        return Vector([reduce(xor, self._joined([*items, Vector([])]).sums, int(constant))])

    def _apply(self, sign: str, left: Vector, right: Vector) -> Vector:
        if sign == "&" and self.is_vhdl:
            return self._joined([left, right])
        if sign in ("<<", ">>", "%"):
            amount = sum(total << at for at, total in enumerate(right.sums[:20]))
            if max(right.sums) > 1 or any(right.sums[20:]) or (sign == "%" and amount != 2):
                raise Refusal("only % 2 and a shift by a plain number are read. Write an XOR.")
            if sign == "%":
                return Vector(left.sums[:1])
            if amount >= (len(left.sums) if sign == ">>" else MAX_LENGTH):
                raise Refusal(_NO_WIDTH)
            shifted = left.sums[amount:] if sign == ">>" else [0] * amount + left.sums
            return self._counted(shifted, left.is_open)
        known = [len(side.sums) for side in (left, right) if side.is_open]
        pairs = list(zip_longest(left.sums, right.sums, fillvalue=0))[: min(known, default=None)]
        if sign in ("&", "and", "*"):
            if any(min(pair) > 1 for pair in pairs) or (sign == "*" and len(pairs) > 1):
                raise Refusal(_NOT_LINEAR)
            width = min((len(s.sums) for s in (left, right) if not s.is_open), default=MOST_BITS)
            return self._counted([a * b for a, b in pairs[:width]], width > len(pairs))
        if sign == "|" and any(min(pair) for pair in pairs):
            raise Refusal(_NOT_LINEAR)
        sums = [a ^ b ^ (sign == "~^") for a, b in pairs]
        if sign in ("+", "~^") and len(sums) > 1:  # Carries spoil all but the lowest bit.
            return Vector(sums[:1], True)
        return self._counted(sums, bool(known))
