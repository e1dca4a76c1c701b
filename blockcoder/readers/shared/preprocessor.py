"""Conditions that a file settles by itself: `#if` in C, `ifdef` in Verilog, and `if False`."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from blockcoder.readers.shared.comments import blanked
from blockcoder.readers.shared.numbers import integer

_DIRECTIVE = re.compile(r"\s*[#`]\s*(if|ifn?def|el(?:s?if|se)|endif|define|undef)\b(.*)")
_TESTS = {
    "==": operator.eq,
    "!=": operator.ne,
    "~=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "&": operator.and_,
}


class Branch(NamedTuple):
    """The lines under a condition. The condition stands on line `first`."""

    first: int
    last: int
    is_dead: bool = False  # the file itself rules it out
    is_default: bool = False  # it is taken unless a macro is defined from outside

    def holds(self, line: int) -> bool:
        return self.first < line <= self.last


def truth(condition: str, number_named: Callable[[str], int | None]) -> bool | None:
    """Whether a condition on constants holds, or None if that is not known.

    >>> truth("!(A == 1) || 0", {"A": 1}.get), truth("B", {"A": 1}.get)
    (False, None)
    """
    condition = condition.strip()
    if re.fullmatch(r"\([^()]*\)", condition):
        return truth(condition[1:-1], number_named)
    for sign, deciding in ((r"\|\||\bor\b", True), (r"&&|\band\b", False)):
        parts = re.split(sign, condition)
        if len(parts) > 1:
            if any(part.count("(") != part.count(")") for part in parts):
                return None
            values = [truth(part, number_named) for part in parts]
            if deciding in values:
                return deciding
            return None if None in values else not deciding
    if negation := re.fullmatch(r"(?:[!~]|not\b)\s*(\w+|\([^()]*\))", condition):
        value = truth(negation[1], number_named)
        return None if value is None else not value
    match = re.fullmatch(r"(\w+)(?:\s*([=!~<>]=|[<>&])\s*(\w+))?", condition)
    if not match:
        return None
    left = _number(match[1], number_named)
    right = _number(match[3] or "0", number_named)
    if left is None or right is None:
        return None
    return bool(_TESTS[match[2] or "!="](left, right))


def _number(word: str, number_named: Callable[[str], int | None]) -> int | None:
    if word.lower() in ("true", "false"):
        return 1 if word.lower() == "true" else 0
    return integer(word) if word[0].isdigit() else number_named(word)


@dataclass
class _Conditional:
    """An `#if` that is still open."""

    first: int = 0  # where its present branch began
    taken: bool | None = False  # whether that branch is compiled
    is_default: bool = False
    was_taken: bool | None = False  # whether an earlier branch is
    had_default: bool = False


class _Macros:
    """What the file has defined so far. A macro that it has not may be defined from outside."""

    def __init__(self) -> None:
        self.bodies: dict[str, str | None] = {}  # None after #undef

    def truth(self, directive: str, rest: str, others_are_undefined: bool) -> bool | None:
        def is_known(name: str) -> bool:
            return name in self.bodies or others_are_undefined

        def defined(match: re.Match[str]) -> str:
            name = match[1] or match[2]
            if not is_known(name):
                return "?"
            return "0" if self.bodies.get(name) is None else "1"

        def number_named(name: str) -> int | None:
            body = self.bodies.get(name)
            if body is None:
                return 0 if is_known(name) else None
            return _number(body.strip("() \t") or "?", lambda _: None)

        if directive == "else":
            return True
        if directive in ("ifdef", "elsif"):
            rest = f"defined {rest}"
        elif directive == "ifndef":
            rest = f"!defined {rest}"
        rest = re.sub(r"defined\s*\(\s*(\w+)\s*\)|defined\s+(\w+)", defined, rest)
        return truth(rest, number_named)


def preprocess(text: str) -> tuple[str, list[Branch]]:
    """The text without its dead branches, and each branch that is dead or not settled.

    Lines keep their numbers. A directive stays in the text only if it is not settled.
    """
    if not re.search(r"(?m)^\s*[#`](?:if|\s*endif)", text):
        return text, []
    lines = text.split("\n")
    code = re.sub(r"//.*|/\*(?s:.*?)\*/", blanked, text).split("\n")
    macros = _Macros()
    opened: list[_Conditional] = []
    branches: list[Branch] = []

    def close_branch(conditional: _Conditional, last: int) -> None:
        if conditional.taken is not True:
            is_dead = conditional.taken is False
            branches.append(Branch(conditional.first, last, is_dead, conditional.is_default))

    for number, line in enumerate(code, 1):
        states = [conditional.taken for conditional in opened]
        if False in states:
            lines[number - 1] = ""
        match = _DIRECTIVE.match(line)
        if not match:
            continue
        directive, rest = match[1], match[2].strip()
        if directive in ("define", "undef"):
            name, _, body = rest.replace("\t", " ").partition(" ")
            if None in states and False not in states:
                macros.bodies.pop(name, None)
            elif False not in states:
                macros.bodies[name] = body if directive == "define" else None
            continue
        if directive.startswith("if"):
            opened.append(_Conditional())
        elif opened:
            close_branch(opened[-1], number - 1)
        else:
            continue
        if directive == "endif":
            is_settled = opened.pop().taken is not None
        else:
            following = " ".join(code[number : number + 3]).split()[:2]
            _enter_branch(opened[-1], number, directive, rest, following, macros)
            is_settled = opened[-1].taken is not None
        if is_settled and not (directive in ("else", "endif") and rest):
            lines[number - 1] = ""
    for conditional in opened:
        close_branch(conditional, len(lines))
    return "\n".join(lines), branches


def _enter_branch(
    conditional: _Conditional,
    line: int,
    directive: str,
    rest: str,
    following: list[str],
    macros: _Macros,
) -> None:
    """Move on to the branch that begins on this line. `following` are the next two words."""
    # `#ifndef X` and then `#define X` guard a header, or give X its default.
    is_guard = directive == "ifndef" and following in (["#define", rest], ["`define", rest])
    holds = macros.truth(directive, rest, others_are_undefined=is_guard)
    holds_by_default = macros.truth(directive, rest, others_are_undefined=True)
    conditional.first = line
    conditional.is_default = bool(holds_by_default) and not conditional.had_default
    conditional.had_default = conditional.had_default or holds_by_default is not False
    if conditional.was_taken is True or holds is False:
        conditional.taken = False
    elif conditional.was_taken is None or holds is None:
        conditional.taken = None
        conditional.was_taken = None
    else:
        conditional.taken = True
        conditional.was_taken = True
