"""Flip-flops and memory ports as processes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from amaranth.hdl import _nir as nir

from blockcoder.hdl.output.netlist import terms
from blockcoder.hdl.output.netlist.circuit import Array, Assign, If, Process, Statement, guarded
from blockcoder.hdl.output.netlist.expressions import Expressions, Nets, cell_nets
from blockcoder.hdl.output.netlist.terms import Term
from blockcoder.hdl.output.netlist.wires import Wire

# The attribute of a memory that starts with its `init` even if that is all zeros.
HAS_CONTENTS = "has_contents"


class _Update(NamedTuple):
    """An assignment, under the branches (cell, index) that lead to it, outermost first."""

    path: tuple[tuple[int, int], ...]
    target: Nets
    value: Nets


def array(cell: nir.Memory) -> Array:
    """An array with no `init` gets no initial contents, as an SRAM has none."""
    hints = {key: str(value) for key, value in cell.attributes.items() if key != HAS_CONTENTS}
    if HAS_CONTENTS not in cell.attributes and not any(cell.init):
        return Array(cell.name, cell.width, cell.depth, hints, None, {})
    ((usual, _),) = Counter(cell.init).most_common(1)
    exceptions = {row: word for row, word in enumerate(cell.init) if word != usual}
    return Array(cell.name, cell.width, cell.depth, hints, usual, exceptions)


class Clocked:
    def __init__(self, expressions: Expressions) -> None:
        self.expressions = expressions
        self.cells, self._value = expressions.cells, expressions.value

    def _targets(self, nets: Nets) -> Iterator[tuple[Wire, int, slice]]:
        """The registers that hold these nets: each with its lowest bit, and its share of them."""
        home = self.expressions.wires.home
        for _, group in groupby(
            range(len(nets)), lambda i: (home[nets[i]][0], home[nets[i]][1] - i)
        ):
            places = list(group)
            wire, low = home[nets[places[0]]]
            self.expressions.referenced[wire] = None
            yield wire, low, slice(places[0], places[-1] + 1)

    def _assign(self, target: Nets, source: Nets) -> list[Assign]:
        """A row of multiplexers reads best as one assignment each."""
        assigns = []
        for wire, low, share in self._targets(target):
            value = self._value(source[share])
            is_row = value.operator == "cat" and any(o.operator == "?" for o in value.operands)
            for part in value.operands if is_row else [value]:
                assigns.append(Assign(wire.select(low, low + part.width), part))
                low += part.width
        return assigns[::-1]

    def _path(self, condition: nir.Net) -> tuple[tuple[int, int], ...]:
        if condition.is_const:
            return ()
        return (*self._path(self.cells[condition.cell].en), (condition.cell, condition.bit))

    def _statements(self, updates: Sequence[_Update]) -> list[Statement]:
        statements: list[Statement] = []
        for switch, group in groupby(updates, lambda u: u.path[0][0] if u.path else None):
            if switch is None:
                statements += [a for u in group for a in self._assign(u.target, u.value)]
                continue
            for chain in self._chains(list(group)):
                branches = list(self._branches(self.cells[switch], chain))
                statements += branches[0][1] if branches[0][0] == terms.TRUE else [If(branches)]
        return statements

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
    ) -> Iterator[tuple[Term, list[Statement]]]:
        written = {update.path[0][1] for update in updates}
        for index, group in groupby(updates, lambda update: update.path[0][1]):
            tests = [
                terms.invert(self._value([switch.inputs[earlier]]))
                for earlier in range(index)
                if earlier not in written
            ]
            condition = terms.join("&", [*tests, self._value([switch.inputs[index]])])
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

    def flip_flop(self, index: int) -> Process:
        cell = self.cells[index]
        nets = cell_nets(index, len(cell.data))
        start = self._assign(nets, nir.Value.from_const(cell.init, len(nets)))
        updates = self._updates(cell, nets)
        last = updates[-1] if updates else None
        reset = None if cell.arst == 0 else self._value([cell.arst])
        if (
            not reset
            and last
            and len(last.path) == 1
            and last.target == nets
            and last.path[0][1] == 0
        ):
            # The last assignment wins, so a reset reads best as the first branch.
            test = self._value([self.cells[last.path[0][0]].inputs[0]])
            body = guarded(test, self._assign(nets, last.value), self._statements(updates[:-1]))
        else:
            body = self._statements(updates)
        return Process(self._value([cell.clk]), cell.clk_edge, body, start, reset)

    def _lanes(self, port: nir.SyncWritePort) -> Iterator[tuple[Term, slice]]:
        for enable, lane in groupby(range(len(port.data)), lambda bit: port.en[bit]):
            bits = list(lane)
            yield self._value([enable]), slice(bits[0], bits[-1] + 1)

    def write_port(self, index: int) -> Process:
        port = self.cells[index]
        body = []
        for enable, lane in self._lanes(port):
            write = Assign(self.expressions.word(port, lane), self._value(port.data[lane]))
            body += guarded(enable, [write])
        return Process(self._value([port.clk]), port.clk_edge, body)

    def read_port(self, index: int) -> Process:
        port = self.cells[index]
        nets = cell_nets(index, port.width)
        body: list[Statement] = [
            Assign(wire.select(low, low + len(nets[share])), self.expressions.word(port, share))
            for wire, low, share in self._targets(nets)
        ]
        for writer in (self.cells[i] for i in port.transparent_for):
            for enable, lane in self._lanes(writer):
                here, there = (
                    self._value(side.addr or nir.Value.zeros()) for side in (port, writer)
                )
                collides = terms.join("&", [enable, terms.binary("==", here, there)])
                body += guarded(collides, self._assign(nets[lane], writer.data[lane]))
        return Process(
            self._value([port.clk]), port.clk_edge, guarded(self._value([port.en]), body)
        )
