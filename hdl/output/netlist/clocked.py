"""Flip-flops and memory ports as processes.

A net is one bit of Amaranth's netlist: the constant 0 or 1, or output `net.bit` of the cell
numbered `net.cell`. `Nets` are a vector, lowest bit first, and an `index` is a cell's number.

Amaranth turns an `If` or a `Switch` into a `PriorityMatch` cell, here called a switch. Its `inputs`
are the conditions of the branches, `en` says that it is reached, and output i says that branch i is
taken. An `AssignmentList` cell is a `default` value, and `assignments` that each override some of
its bits while the net `cond` is 1.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from blockcoder.hdl.output.netlist import terms
from blockcoder.hdl.output.netlist.circuit import Array, Assign, If, Process, Statement, guarded
from blockcoder.hdl.output.netlist.expressions import Expressions, Nets, cell_nets
from blockcoder.hdl.output.netlist.private import nir
from blockcoder.hdl.output.netlist.terms import Term
from blockcoder.hdl.output.netlist.wires import Wire

# The attribute of a memory that starts with its `init` even if that is all zeros.
HAS_CONTENTS = "has_contents"


class _Branch(NamedTuple):
    """One branch of an If or a Switch: the number of that cell, and of the branch in it."""

    switch: int
    number: int


class _Update(NamedTuple):
    """An assignment, and the branches that lead to it, the outermost first."""

    path: tuple[_Branch, ...]
    target: Nets
    value: Nets

    def outermost_switch(self) -> int | None:
        return self.path[0].switch if self.path else None


def array(cell: nir.Memory) -> Array:
    """The array of a memory. One with no `init` gets no initial contents, as an SRAM has none."""
    hints = {key: str(value) for key, value in cell.attributes.items() if key != HAS_CONTENTS}
    doc = hints.pop("doc", "")
    if "no_rw_check" in hints:
        # Quartus's spelling of the same.
        hints.setdefault("ramstyle", "no_rw_check")
    if HAS_CONTENTS not in cell.attributes and not any(cell.init):
        return Array(cell.name, cell.width, cell.depth, hints, None, {}, doc)
    usual, _ = Counter(cell.init).most_common(1)[0]
    exceptions = {row: word for row, word in enumerate(cell.init) if word != usual}
    return Array(cell.name, cell.width, cell.depth, hints, usual, exceptions, doc)


def _split_into_ifs(updates: Sequence[_Update]) -> Iterator[Sequence[_Update]]:
    """Split the updates under one switch cell by the `if` statement that they came from.

    Amaranth gives statements with the same conditions one cell. A branch number that goes back
    shows where the next statement starts.
    """
    start = 0
    for end in range(1, len(updates)):
        if updates[end].path[0].number < updates[end - 1].path[0].number:
            yield updates[start:end]
            start = end
    yield updates[start:]


class Clocked:
    """Turns a flip-flop or a port of a memory into a process, with the `if`s of the source."""

    def __init__(self, expressions: Expressions) -> None:
        self.expressions = expressions
        self.cells = expressions.cells
        # The expression for a vector of nets.
        self._value = expressions.value

    def flip_flop(self, index: int) -> Process:
        cell = self.cells[index]
        nets = cell_nets(index, len(cell.data))
        start = self._assign(nets, nir.Value.from_const(cell.init, len(nets)))
        updates = self._updates(cell, nets)
        reset = None if cell.arst == 0 else self._value([cell.arst])
        if reset is None and updates and self._overrides_all(updates[-1], nets):
            # The last assignment wins, so a synchronous reset reads best as the first branch.
            last = updates[-1]
            condition = self._value([self.cells[last.path[0].switch].inputs[0]])
            body = guarded(
                condition, self._assign(nets, last.value), self._statements(updates[:-1])
            )
        else:
            body = self._statements(updates)
        return Process(self._value([cell.clk]), cell.clk_edge, body, start, reset)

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
        body: list[Statement] = []
        for wire, low, share in self._registers_of(nets):
            target = wire.select(low, low + len(nets[share]))
            body.append(Assign(target, self.expressions.word(port, share)))
        # A transparent port reads the new word if its address is written on the same clock.
        for writer_index in port.transparent_for:
            writer = self.cells[writer_index]
            for enable, lane in self._lanes(writer):
                same_address = terms.binary("==", self._value(port.addr), self._value(writer.addr))
                collides = terms.join("&", [enable, same_address])
                body += guarded(collides, self._assign(nets[lane], writer.data[lane]))
        clock = self._value([port.clk])
        return Process(clock, port.clk_edge, guarded(self._value([port.en]), body))

    def _lanes(self, port: nir.SyncWritePort) -> Iterator[tuple[Term, slice]]:
        """Each write enable of a port, and the bits that it enables."""
        for enable, lane in groupby(range(len(port.data)), lambda bit: port.en[bit]):
            bits = list(lane)
            yield self._value([enable]), slice(bits[0], bits[-1] + 1)

    def _registers_of(self, nets: Nets) -> Iterator[tuple[Wire, int, slice]]:
        """The registers that hold these nets.

        With each come the bit at which the nets start in it, and which of the nets it holds.
        """
        # For each net, its register and its bit in that.
        home = self.expressions.wires.home

        def wire_and_shift(place: int) -> tuple[Wire, int]:
            wire, bit = home[nets[place]]
            return wire, bit - place

        for (wire, shift), group in groupby(range(len(nets)), wire_and_shift):
            places = list(group)
            self.expressions.referenced[wire] = None
            yield wire, places[0] + shift, slice(places[0], places[-1] + 1)

    def _assign(self, target: Nets, source: Nets) -> list[Assign]:
        """The assignments of `source` to the registers of `target`, the highest bits first."""
        assigns = []
        for wire, low, share in self._registers_of(target):
            value = self._value(source[share])
            parts: Sequence[Term] = [value]
            # Multiplexers side by side read best as one assignment each.
            if value.operator == "cat" and any(part.operator == "?" for part in value.operands):
                parts = value.operands
            for part in parts:
                assigns.append(Assign(wire.select(low, low + part.width), part))
                low += part.width
        return assigns[::-1]

    def _updates(self, cell: nir.FlipFlop, nets: Nets) -> list[_Update]:
        """The assignments to a flip-flop, whose outputs are `nets`, in the source's order."""
        first = cell.data[0]
        source = None if first.is_const else self.cells[first.cell]
        if not isinstance(source, nir.AssignmentList):
            return [_Update((), nets, cell.data)]
        if list(cell.data) != cell_nets(first.cell, len(source.default)):
            return [_Update((), nets, cell.data)]
        updates = []
        holds_by_default = list(source.default) == nets
        if not holds_by_default:
            updates.append(_Update((), nets, source.default))
        for assignment in source.assignments:
            if assignment.value and assignment.cond != 0:
                target = nets[assignment.start : assignment.start + len(assignment.value)]
                updates.append(_Update(self._path(assignment.cond), target, assignment.value))
        return updates

    def _path(self, condition: nir.Net) -> tuple[_Branch, ...]:
        """The branches that must be taken for this net to be 1, the outermost first."""
        if condition.is_const:
            return ()
        return (*self._path(self.cells[condition.cell].en), _Branch(condition.cell, condition.bit))

    @staticmethod
    def _overrides_all(update: _Update, nets: Nets) -> bool:
        """Whether the update sets the whole register under one plain `if`, as a reset does."""
        return len(update.path) == 1 and update.path[0].number == 0 and update.target == nets

    def _statements(self, updates: Sequence[_Update]) -> list[Statement]:
        """The updates as assignments inside nested `if`s."""
        statements: list[Statement] = []
        for switch, group in groupby(updates, _Update.outermost_switch):
            if switch is None:
                for update in group:
                    statements += self._assign(update.target, update.value)
                continue
            for updates_of_if in _split_into_ifs(list(group)):
                branches = list(self._branches(self.cells[switch], updates_of_if))
                first_condition, first_body = branches[0]
                statements += first_body if first_condition == terms.TRUE else [If(branches)]
        return statements

    def _branches(
        self, switch: nir.PriorityMatch, updates: Sequence[_Update]
    ) -> Iterator[tuple[Term, list[Statement]]]:
        """The condition and the body of each branch that holds any of the updates.

        A branch that holds none is left out, so the later ones must test that it is not taken.
        """
        printed = {update.path[0].number for update in updates}
        for number, group in groupby(updates, lambda update: update.path[0].number):
            tests = [
                terms.invert(self._value([switch.inputs[earlier]]))
                for earlier in range(number)
                if earlier not in printed
            ]
            condition = terms.join("&", [*tests, self._value([switch.inputs[number]])])
            inside = [update._replace(path=update.path[1:]) for update in group]
            yield condition, self._statements(inside)
            if condition == terms.TRUE:
                return
