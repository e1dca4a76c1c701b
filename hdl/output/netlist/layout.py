"""How lines and comments are laid out, in either language. A `mark` is what starts a comment.

An `Assign` has a target and a value. Both are expressions, of the operators that terms.py lists.
"""

import textwrap
from collections.abc import Iterable, Sequence

from blockcoder.hdl.output.netlist import terms
from blockcoder.hdl.output.netlist.circuit import Assign, Declared

LINE_WIDTH = 100
# A concatenation of more computed parts than this is written with a line for each.
MOST_COMPUTED_PARTS = 4


def indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" if line else "" for line in lines]


def paragraphs(*sections: Sequence[str]) -> list[str]:
    """The sections that have any lines, with an empty line between them."""
    lines: list[str] = []
    for section in sections:
        if lines and section:
            lines.append("")
        lines += section
    return lines


def comment_lines(text: str, mark: str) -> list[str]:
    return [f"{mark} {line}".rstrip() for line in text.splitlines()]


def separated(entries: Sequence[str], separator: str) -> list[str]:
    """With the separator after each entry but the last."""
    return [entry + separator for entry in entries[:-1]] + [entries[-1]]


def listed(head: str, entries: Sequence[str]) -> list[str]:
    """`head ( … );` with a line for each entry, and commas between them."""
    return [f"{head} (", *indented(separated(entries, ",")), ");"]


def commented(entries: Iterable[tuple[Declared, Sequence[str]]], mark: str) -> list[str]:
    """The lines of each signal, under its comment.

    Neighbours of one group share its comment. An empty line ends what a comment speaks of, so that
    it does not seem to describe the next signal too.
    """
    sections: list[list[str]] = []
    previous = None
    for signal, lines in entries:
        if not lines:
            continue
        if signal.doc or previous is None or previous.doc or signal.group != previous.group:
            comment = signal.doc or signal.group
            sections.append([f"{mark} {comment}"] if comment else [])
        sections[-1] += lines
        previous = signal
    return paragraphs(*sections)


def port_lines(entries: Sequence[tuple[str, str]], separator: str, mark: str) -> list[str]:
    """A list of (port, comment). A comment stands beside its port if it fits there, else above."""
    ports = separated([port for port, _ in entries], separator)
    column = max(len(port) for port in ports)
    deepest_margin = 4
    lines = []
    for port, (_, doc) in zip(ports, entries, strict=True):
        beside = f"{port:<{column}}  {mark} {doc}"
        if not doc:
            lines.append(port)
        elif deepest_margin + len(beside) <= LINE_WIDTH:
            lines.append(beside)
        else:
            lines += [f"{mark} {doc}", port]
    return lines


def pieces_of(assign: Assign) -> list[Assign]:
    """One assignment for each part of a long concatenation of logic, the highest first.

    Any other assignment is its own only piece.
    """
    target, value = assign
    if value.operator != "cat" or target.operator not in ("signal", "select"):
        return [assign]
    computed = [part for part in value.operands if part.operands]
    if len(computed) <= MOST_COMPUTED_PARTS or terms.is_repetition(value):
        return [assign]
    pieces = []
    low = target.number
    for part in value.operands:
        pieces.append(Assign(terms.Term("select", part.width, name=target.name, number=low), part))
        low += part.width
    return pieces[::-1]


def wrapped(lines: Iterable[str], mark: str) -> str:
    """The text of the lines, where those that are too long are folded."""
    folded = []
    for line in lines:
        if len(line) <= LINE_WIDTH:
            folded.append(line)
            continue
        margin = " " * (len(line) - len(line.lstrip()))
        is_comment = line.lstrip().startswith(mark)
        folded += textwrap.wrap(
            line,
            LINE_WIDTH,
            subsequent_indent=f"{margin}{mark} " if is_comment else f"{margin}    ",
            break_long_words=False,
            break_on_hyphens=False,
        )
    return "\n".join([*folded, ""])
