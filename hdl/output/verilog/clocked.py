"""Flip-flops and memory ports as `always` blocks."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from amaranth.hdl import _nir as nir

from blockcoder.hdl.output.verilog import terms
from blockcoder.hdl.output.verilog.expressions import Expressions, Nets, cell_nets
from blockcoder.hdl.output.verilog.terms import Term


class _Update(NamedTuple):
    """An assignment, under the branches (cell, index) that lead to it, outermost first."""

    path: tuple[tuple[int, int], ...]
    target: Nets
    value: Nets


def _indent(lines: Sequence[str]) -> list[str]:
    return ["  " + line for line in lines]


def _if_chain(branches: Sequence[tuple[Term, list[str]]]) -> list[str]:
    lines = []
    for number, (condition, body) in enumerate(branches):
        if condition == terms.TRUE and not number:
            return body
        words = ["else"] * (number > 0) + [f"if ({condition.text})"] * (condition != terms.TRUE)
        head = " ".join(words)
        if len(body) == 1 and not body[0].startswith("if "):
            lines.append(f"{head} {body[0]}")
        else:
            lines += [f"{head} begin", *_indent(body), "end"]
    return lines


def _is_one_chain(lines: Sequence[str]) -> bool:
    starts = [line for line in lines if not re.match(r" |else |end$", line)]
    return len(starts) == 1 and starts[0].startswith("if ")


def _always(events: Sequence[str], body: Sequence[str]) -> list[str]:
    head = f"always @({' or '.join(events)})"
    return [f"{head} {body[0]}"] if len(body) == 1 else [f"{head} begin", *_indent(body), "end"]


class Clocked:
    def __init__(self, expressions: Expressions) -> None:
        self.expressions = expressions
        self.cells = expressions.cells

    def _target(self, nets: Nets) -> str:
        """The register bits that hold these nets. Writing them does not count as a read."""
        home = self.expressions.wires.home
        parts = []
        for _, group in groupby(enumerate(nets), lambda e: (home[e[1]][0], home[e[1]][1] - e[0])):
            stretch = [net for _, net in group]
            wire, low = home[stretch[0]]
            self.expressions.referenced[wire] = None
            parts.append(Term(wire.select(low, low + len(stretch))))
        return terms.concatenate(parts).text

    def _text(self, nets: Nets) -> str:
        return self.expressions.value(nets).text

    def _clock(self, cell: nir.Cell) -> str:
        return f"{cell.clk_edge}edge {self._text([cell.clk])}"

    def _path(self, condition: nir.Net) -> tuple[tuple[int, int], ...]:
        if condition.is_const:
            return ()
        return (*self._path(self.cells[condition.cell].en), (condition.cell, condition.bit))

    def _statements(self, updates: Sequence[_Update]) -> list[str]:
        lines: list[str] = []
        for switch, group in groupby(updates, lambda u: u.path[0][0] if u.path else None):
            if switch is None:
                lines += [f"{self._target(u.target)} <= {self._text(u.value)};" for u in group]
                continue
            for chain in self._chains(list(group)):
                lines += _if_chain(list(self._branches(self.cells[switch], chain)))
        return lines

    @staticmethod
    def _chains(updates: Sequence[_Update]) -> Iterator[Sequence[_Update]]:
        """Equal switches share a cell; a branch number that goes back starts the next one."""
        start = 0
        for end in range(1, len(updates)):
            if updates[end].path[0][1] < updates[end - 1].path[0][1]:
                yield updates[start:end]
                start = end
        yield updates[start:]

    def _branches(
        self, switch: nir.PriorityMatch, updates: Sequence[_Update]
    ) -> Iterator[tuple[Term, list[str]]]:
        written = {update.path[0][1] for update in updates}
        for index, group in groupby(updates, lambda update: update.path[0][1]):
            tests = [
                terms.invert(self.expressions.value([switch.inputs[earlier]]))
                for earlier in range(index)
                if earlier not in written
            ]
            condition = terms.join("&", [*tests, self.expressions.value([switch.inputs[index]])])
            yield condition, self._statements([u._replace(path=u.path[1:]) for u in group])
            if condition == terms.TRUE:
                return

    def _updates(self, cell: nir.FlipFlop, nets: Nets) -> list[_Update]:
        first = cell.data[0]
        source = None if first.is_const else self.cells[first.cell]
        if not isinstance(source, nir.AssignmentList) or list(cell.data) != cell_nets(
            first.cell, len(source.default)
        ):
            return [_Update((), nets, cell.data)]
        holds = list(source.default) == nets
        return [_Update((), nets, source.default)] * (not holds) + [
            _Update(self._path(a.cond), nets[a.start : a.start + len(a.value)], a.value)
            for a in source.assignments
            if a.value and a.cond != 0
        ]

    def flip_flop(self, index: int) -> list[str]:
        cell = self.cells[index]
        nets = cell_nets(index, len(cell.data))
        start = f"{self._target(nets)} <= {terms.constant(cell.init, len(nets)).text};"
        updates, events = self._updates(cell, nets), [self._clock(cell)]
        last = updates[-1] if updates else None
        first_branch = None
        if cell.arst != 0:
            reset = self.expressions.value([cell.arst])
            low = reset.operator == "~"
            events.append(f"negedge {terms.invert(reset).text}" if low else f"posedge {reset.text}")
            first_branch = (Term(reset.text.replace("~", "!")), [start])
        elif last and len(last.path) == 1 and last.target == nets and last.path[0][1] == 0:
            # The last assignment wins, so a reset reads best as the first branch.
            test = self.expressions.value([self.cells[last.path[0][0]].inputs[0]])
            first_branch = (test, self._statements([updates.pop()._replace(path=())]))
        body = self._statements(updates)
        if first_branch and first_branch[0] == terms.TRUE:
            body = first_branch[1]
        elif first_branch and _is_one_chain(body):
            body = [*_if_chain([first_branch]), f"else {body[0]}", *body[1:]]
        elif first_branch:
            body = _if_chain([first_branch] + [(terms.TRUE, body)] * bool(body))
        initial = "initial " + start.replace("<=", "=")
        return [initial, *(_always(events, body) if body else [])]

    def _word(self, port: nir.Cell) -> str:
        return f"{self.cells[port.memory].name}[{self._text(port.addr or nir.Value.zeros())}]"

    def _lanes(self, port: nir.SyncWritePort) -> Iterator[tuple[Term, int, int]]:
        for enable, lane in groupby(range(len(port.data)), lambda bit: port.en[bit]):
            bits = list(lane)
            yield self.expressions.value([enable]), bits[0], bits[-1] + 1

    def write_port(self, index: int) -> list[str]:
        port = self.cells[index]
        body = []
        for enable, low, high in self._lanes(port):
            lane = "" if high - low == len(port.data) else f"[{high - 1}:{low}]"
            write = f"{self._word(port)}{lane} <= {self._text(port.data[low:high])};"
            body += _if_chain([(enable, [write])])
        return _always([self._clock(port)], body)

    def read_port(self, index: int) -> list[str]:
        port = self.cells[index]
        nets = cell_nets(index, port.width)
        body = [f"{self._target(nets)} <= {self._word(port)};"]
        for writer in (self.cells[i] for i in port.transparent_for):
            for enable, low, high in self._lanes(writer):
                here, there = (
                    self.expressions.value(side.addr or nir.Value.zeros())
                    for side in (port, writer)
                )
                collides = terms.join("&", [enable, terms.binary("==", here, there)])
                bypass = f"{self._target(nets[low:high])} <= {self._text(writer.data[low:high])};"
                body += _if_chain([(collides, [bypass])])
        return _always([self._clock(port)], _if_chain([(self.expressions.value([port.en]), body)]))

    def memory(self, index: int) -> list[str]:
        """An array with no `init` gets no initial contents, as an SRAM has none."""
        cell = self.cells[index]
        hints = "".join(f'(* {key} = "{value}" *) ' for key, value in cell.attributes.items())
        lines = [f"{hints}reg [{cell.width - 1}:0] {cell.name} [0:{cell.depth - 1}];"]
        if any(cell.init):
            words = (terms.constant(word, cell.width).text for word in cell.init)
            lines += [f"initial {cell.name}[{row}] = {word};" for row, word in enumerate(words)]
        return lines
