"""Pair the brackets of a text, and split what stands between them into tokens."""

import re
from bisect import bisect_left
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from blockcoder.readers.shared.results import check_pieces, refusal_at

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_ITEM_NUMBER = re.compile(r"(?:^|\n) *\w{1,4}\)\Z")  # `1)` or `a)` opens a line of a list
_TOKEN = re.compile(
    r"""
      [xXbB]?"[^"]*"                            # a string, or VHDL's x"5B"
    | (?:\d+\ ?)?'[sS]?[bodhBODH]\ ?\w+         # Verilog's 8'h5B
    | '[01]\b'?                                 # Verilog's '0 and VHDL's '0'
    | \d+\#\w+\#                                # VHDL's 16#5B#
    | \d+\.\d*[eE][-+]\d+ | \d(?:\w|'(?=\w)|\.(?![.']))*
    | \w+ | \.\.\. | \.' | << | \*\* | => | == | ::
    | \S | \n
    """,
    re.VERBOSE,
)


@dataclass(eq=False)
class Group:
    """A pair of brackets. `end` is one past the closing one."""

    start: int
    end: int
    parent: "Group | None" = field(repr=False)
    children: list["Group"] = field(default_factory=list)

    @property
    def is_outermost(self) -> bool:
        return self.parent is not None and self.parent.parent is None


class Token(NamedTuple):
    """A word or a sign. A whole pair of brackets is one token, with the text `()`, `[]` or `{}`."""

    text: str
    start: int
    end: int
    group: Group | None = None


class Brackets:
    """A text with its brackets paired. `root` stands for brackets around all of it."""

    def __init__(self, text: str, first_line: int = 1) -> None:
        self.text = text
        self._first_line = first_line
        self.root = self._pair()

    @cached_property
    def _line_ends(self) -> list[int]:
        check_pieces(self.text.count("\n") // 20, "lines")
        return [match.start() for match in re.finditer("[\n\v]", self.text)]

    def line(self, position: int) -> int:
        return self._first_line + bisect_left(self._line_ends, position)

    def inside(self, group: Group) -> str:
        return self.text[group.start + 1 : group.end - 1]

    def source(self, tokens: list[Token]) -> str:
        """The text from the first of the tokens to the last."""
        return self.text[tokens[0].start : tokens[-1].end] if tokens else ""

    def tokens(self, group: Group) -> list[Token]:
        """What stands directly in a pair of brackets."""
        tokens = []
        position = group.start + 1
        for child in group.children:
            tokens += self._words(position, child.start)
            opener = self.text[child.start]
            tokens.append(Token(opener + _CLOSERS[opener], child.start, child.end, child))
            position = child.end
        return tokens + self._words(position, group.end - 1)

    def _words(self, start: int, end: int) -> list[Token]:
        matches = _TOKEN.finditer(self.text, start, end)
        return [Token(match[0], match.start(), match.end()) for match in matches]

    def _pair(self) -> Group:
        text = self.text
        root = Group(-1, len(text) + 1, None)
        count = sum(map(text.count, "()[]{}"))
        if count == 0:
            return root
        check_pieces(count // 2, "brackets")
        current = root
        for match in re.finditer(r"[][(){}]", text):
            sign, position = match[0], match.start()
            if sign in _CLOSERS:
                current.children.append(Group(position, position, current))
                current = current.children[-1]
            elif current.parent and _CLOSERS[text[current.start]] == sign:
                current.end = position + 1
                current = current.parent
            elif not _ITEM_NUMBER.search(text[max(position - 12, 0) : position + 1]):
                cause = f"this '{sign}' closes nothing. Is a part missing?"
                raise refusal_at(self.line(position), cause)
        if current is not root:
            cause = f"this '{text[current.start]}' is never closed. Is the file cut short?"
            raise refusal_at(self.line(current.start), cause)
        return root
