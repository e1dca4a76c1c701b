"""What a printer is given: all that a module holds, named and in order."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from blockcoder.hdl.output.netlist.terms import TRUE, Term

LINE_WIDTH = 100


class Assign(NamedTuple):
    target: Term
    value: Term


class If(NamedTuple):
    """The first branch whose condition holds is taken. An `else` has the condition `TRUE`."""

    branches: Sequence[tuple[Term, Sequence[Assign | If]]]


Statement = Assign | If


def guarded(
    condition: Term, body: Sequence[Statement], rest: Sequence[Statement] = ()
) -> list[Statement]:
    """`body` if the condition holds, else `rest`."""
    if condition == TRUE:
        return list(body)
    if len(rest) == 1 and isinstance(rest[0], If):
        return [If([(condition, body), *rest[0].branches])]
    return [If([(condition, body)] + [(TRUE, rest)] * bool(rest))]


class Process(NamedTuple):
    """`body` runs on an edge of the clock. While `reset` holds, `start` does, with no clock.

    `start` gives the flip-flops their first values. It is empty for the port of an array.
    """

    clock: Term
    edge: str
    body: Sequence[Statement]
    start: Sequence[Assign] = ()
    reset: Term | None = None


class Pin(NamedTuple):
    name: str
    value: Term


class Instance(NamedTuple):
    module: str
    name: str
    pins: Sequence[Pin]


class Constant(NamedTuple):
    """A name for one value of a signal. Unless `is_in_logic`, it is only an initial value."""

    name: str
    value: int
    is_in_logic: bool


class Declared(NamedTuple):
    """A port or a signal. `kind` is input, reg, wire, or result where an instance drives it.

    `drivers` are those of a wire. `start` is the first value of flip-flops.
    """

    name: str
    width: int
    kind: str
    doc: str = ""
    drivers: Sequence[Assign | Instance] = ()
    start: Term | None = None
    is_read: bool = False
    constants: Sequence[Constant] = ()

    def constants_in_use(self, initial: bool) -> list[Constant]:
        """The constants to declare in a file that has initial values, or in one that has none."""
        return [constant for constant in self.constants if initial or constant.is_in_logic]


class Array(NamedTuple):
    """If it has contents, every row starts as `usual`, but for the `exceptions`."""

    name: str
    width: int
    depth: int
    attributes: dict[str, str]
    usual: int | None
    exceptions: dict[int, int]


class Circuit(NamedTuple):
    """`signals` come after those that they read, and include the outputs that are not `aliases`."""

    name: str
    ports: Sequence[Declared]
    signals: Sequence[Declared]
    arrays: Sequence[Array]
    instances: Sequence[Instance]
    processes: Sequence[Process]
    aliases: Sequence[Assign]
    unused: Sequence[Term]
    title: str = ""
    is_kept: bool = False

    def of_kind(self, kind: str) -> list[Declared]:
        return [signal for signal in self.signals if signal.kind == kind]

    def with_modules_under(self, prefix: str) -> Circuit:
        """With the prefix before the module of each instance that drives a signal."""

        def renamed(driver: Assign | Instance) -> Assign | Instance:
            if isinstance(driver, Assign):
                return driver
            return driver._replace(module=prefix + driver.module)

        ports, signals = (
            [signal._replace(drivers=list(map(renamed, signal.drivers))) for signal in group]
            for group in (self.ports, self.signals)
        )
        return self._replace(ports=ports, signals=signals)


def indented(lines: Sequence[str]) -> list[str]:
    return [line and f"  {line}" for line in lines]


def paragraphs(*sections: Sequence[str]) -> list[str]:
    """With an empty line before each section that has any."""
    return [line for section in sections if section for line in ["", *section]]


def commented(entries: Sequence[tuple[str, Sequence[str]]], mark: str) -> list[str]:
    """The lines of each entry, under its comment if it has one."""
    lines: list[str] = []
    for doc, own in entries:
        if doc and own:
            lines += [""] * bool(lines) + [f"{mark} {doc}"]
        lines += own
    return lines


def port_lines(entries: Sequence[tuple[str, str]], separator: str, mark: str) -> list[str]:
    """A list of (port, comment). The comments stand beside the ports if all fit, else above."""
    ports = [port + separator for port, _ in entries[:-1]] + [entries[-1][0]]
    docs = [doc for _, doc in entries]
    column = max(len(port) for port in ports)
    deepest_margin = 4
    fits_beside = deepest_margin + column + len(f"  {mark} ") + max(map(len, docs)) <= LINE_WIDTH
    lines = []
    for port, doc in zip(ports, docs, strict=True):
        if not doc:
            lines.append(port)
        elif fits_beside:
            lines.append(f"{port:<{column}}  {mark} {doc}")
        else:
            lines += [f"{mark} {doc}", port]
    return lines


def wrapped(lines: Sequence[str], mark: str) -> str:
    """The text of the lines, folded. `mark` starts a comment."""
    folded = []
    for line in lines:
        if len(line) <= LINE_WIDTH:
            folded.append(line)
            continue
        margin = " " * (len(line) - len(line.lstrip()))
        indent = margin + (f"{mark} " if line.lstrip().startswith(mark) else "    ")
        folded += textwrap.wrap(
            line,
            LINE_WIDTH,
            subsequent_indent=indent,
            break_long_words=False,
            break_on_hyphens=False,
        )
    return "\n".join([*folded, ""])
