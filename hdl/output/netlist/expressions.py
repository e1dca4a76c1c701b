"""The combinational cells of a netlist as expressions. An unnamed net is written in place."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from amaranth.hdl import _nir as nir

from blockcoder.hdl.output.netlist import terms
from blockcoder.hdl.output.netlist.terms import COMPARISONS, Term
from blockcoder.hdl.output.netlist.wires import Wire, Wires

Nets = Sequence[nir.Net]

BITWISE = ("~", "&", "|", "^", "m")
LOW_BITS_SUFFICE = ("+", "-", "*", "<<")
REDUCTIONS = {"b": "r|", "r|": "r|", "r&": "r&", "r^": "r^"}


def runs(nets: Nets) -> Iterator[tuple[int, Nets]]:
    """Split into (start, stretch) of constants, or of adjacent bits of one cell."""
    start = 0
    for end, (last, net) in enumerate(pairwise(nets), 1):
        if not (net.is_const if last.is_const else net == last + 1):
            yield start, nets[start:end]
            start = end
    yield start, nets[start:]


def cell_nets(index: int, width: int) -> list[nir.Net]:
    return [nir.Net.from_cell(index, bit) for bit in range(width)]


class Expressions:
    """Renders values, noting the wires that they read and the unnamed nets that need a name."""

    def __init__(self, wires: Wires) -> None:
        self.wires = wires
        self.cells = wires.netlist.cells
        self.referenced: dict[Wire, None] = {}
        self.needs_name: set[int] = set()
        self.inlined: set[nir.Net] = set()

    def value(self, nets: Nets) -> Term:
        nets, parts, start = tuple(nets), [], 0
        while start < len(nets):
            length, term = self._leading(nets, start)
            parts.append(term)
            start += length
        return terms.concatenate(parts)

    def _leading(self, nets: Nets, start: int) -> tuple[int, Term]:
        """The longest stretch from `start` that is one constant, one select or one cell."""
        home, first, end = self.wires.home, nets[start], start + 1
        if first.is_const:
            while end < len(nets) and nets[end].is_const:
                end += 1
            bits = "".join(str(net.const) for net in reversed(nets[start:end]))
            return end - start, terms.constant(int(bits, 2), end - start)
        if first in home:
            wire, low = home[first]
            while end < len(nets) and home.get(nets[end]) == (wire, low + end - start):
                end += 1
            self.referenced[wire] = None
            wire.read_mask |= (1 << end - start) - 1 << low
            return end - start, wire.select(low, low + end - start)
        while end < len(nets) and nets[end] == nets[end - 1] + 1 and nets[end] not in home:
            end += 1
        return end - start, self._inline(nets[start:end])

    def _inline(self, run: Nets) -> Term:
        cell = self.cells[run[0].cell]
        if isinstance(cell, nir.Matches | nir.PriorityMatch) or self._is_plain_inverse(run):
            return self.definition(run)
        repeated = not self.inlined.isdisjoint(run)
        self.inlined.update(run)
        if repeated or not self.can_define(run):
            self.needs_name.add(run[0].cell)
            return Term("signal", len(run))
        return self.definition(run)

    def _is_plain_inverse(self, run: Nets) -> bool:
        cell = self.cells[run[0].cell]
        return (
            isinstance(cell, nir.Operator)
            and cell.operator == "~"
            and all(cell.inputs[0][net.bit] in self.wires.home for net in run)
        )

    def can_define(self, run: Nets) -> bool:
        """Whether an expression gives just these bits of a cell, with no vector to select from."""
        cell = self.cells[run[0].cell]
        if isinstance(cell, nir.Operator):
            if cell.operator in LOW_BITS_SUFFICE:
                return run[0].bit == 0
            return cell.operator in BITWISE or len(run) == cell.width
        if isinstance(cell, nir.Part):
            return len(run) == cell.width >= len(cell.value)
        if isinstance(cell, nir.AsyncReadPort):
            return len(run) == cell.width
        return isinstance(cell, nir.AssignmentList | nir.Matches | nir.PriorityMatch)

    def definition(self, run: Nets) -> Term:
        """What drives these adjacent bits of one cell."""
        cell = self.cells[run[0].cell]
        low, high = run[0].bit, run[-1].bit + 1
        if isinstance(cell, nir.Operator):
            return self._operator(cell, low, high)
        if isinstance(cell, nir.AssignmentList):
            return self._assignments(cell, low, high)
        if isinstance(cell, nir.Matches):
            return terms.join("|", [self._pattern(cell.value, p) for p in cell.patterns])
        if isinstance(cell, nir.PriorityMatch):
            return terms.concatenate([self._branch(cell, index) for index in range(low, high)])
        if isinstance(cell, nir.Part) and not cell.value_signed:
            return self._part(cell)
        if isinstance(cell, nir.AsyncReadPort):
            return self.word(cell, slice(low, high))
        raise NotImplementedError(f"No printed form for {type(cell).__name__}")

    def word(self, port: nir.Cell, bits: slice) -> Term:
        """These bits of the row that a memory's port addresses."""
        memory, address = self.cells[port.memory], self.value(port.addr or nir.Value.zeros())
        return terms.word(memory.name, memory.width, address, bits.start, bits.stop)

    def _operator(self, cell: nir.Operator, low: int, high: int) -> Term:
        # As plain tuples, since a slice of Amaranth's own checks every net again.
        operator, inputs = cell.operator, [tuple(side) for side in cell.inputs]
        if operator in REDUCTIONS:
            operand = self.value(inputs[0] or nir.Value.from_const(operator == "r&", 1))
            wide = len(inputs[0]) > 1
            return Term(REDUCTIONS[operator], 1, (operand,)) if wide else operand
        if operator in COMPARISONS:
            left, right = (self.value(side or nir.Value.zeros()) for side in inputs)
            return terms.binary(operator, left, right)
        if operator == "m":
            chosen, otherwise = (self.value(side[low:high]) for side in inputs[1:])
            return terms.choice(self.value(inputs[0]), chosen, otherwise)
        first = self.value(inputs[0][low:high])
        if len(inputs) == 1:
            return terms.invert(first) if operator == "~" else Term("neg", first.width, (first,))
        if operator in ("<<", "u>>"):
            amount = self.value(inputs[1] or nir.Value.zeros())
            return terms.binary(operator, first, amount)
        if operator in BITWISE + LOW_BITS_SUFFICE:
            return terms.binary(operator, first, self.value(inputs[1][low:high]))
        raise NotImplementedError(f"No printed form for the operator {operator}")

    def _part(self, cell: nir.Part) -> Term:
        """The value shifted down, as wide as the value or the part, whichever is wider."""
        value = self.value([*cell.value, *nir.Value.zeros(cell.width - len(cell.value))])
        room = (cell.stride - 1).bit_length()
        amount = self.value([*cell.offset, *nir.Value.zeros(room)] or nir.Value.zeros())
        if cell.stride > 1:
            stride = terms.constant(cell.stride, len(cell.offset) + room + 1)
            amount = terms.binary("*", terms.concatenate([amount, terms.FALSE]), stride)
        return terms.binary("u>>", value, amount)

    def _pattern(self, value: Nets, pattern: str) -> Term:
        cared = [(net, bit) for net, bit in zip(value, pattern[::-1], strict=True) if bit != "-"]
        if not cared:
            return terms.TRUE
        subject = self.value([net for net, _ in cared])
        wanted = int("".join(bit for _, bit in reversed(cared)), 2)
        if len(cared) == 1:
            return subject if wanted else terms.invert(subject)
        return terms.binary("==", subject, terms.constant(wanted, len(cared)))

    def _branch(self, cell: nir.PriorityMatch, index: int) -> Term:
        earlier = [terms.invert(self.value([net])) for net in cell.inputs[:index]]
        return terms.join("&", [self.value([cell.en]), *earlier, self.value([cell.inputs[index]])])

    def _assignments(self, cell: nir.AssignmentList, low: int, high: int) -> Term:
        edges = {low, high}
        for assignment in cell.assignments:
            ends = (assignment.start, assignment.start + len(assignment.value))
            edges.update(edge for edge in ends if low < edge < high)
        parts = []
        for start, stop in pairwise(sorted(edges)):
            covering = [
                (a.cond, a.value[start - a.start : stop - a.start])
                for a in cell.assignments
                if a.start <= start < a.start + len(a.value)
            ]
            parts.append(self._last_wins(cell.default[start:stop], covering))
        return terms.concatenate(parts)

    def _last_wins(self, default: Nets, covering: Sequence[tuple[nir.Net, Nets]]) -> Term:
        choices = []
        for net, value in reversed(covering):
            condition = self.value([net])
            if condition == terms.TRUE:
                default = value
                break
            choices.append((condition, self.value(value)))
        result = self.value(default)
        for condition, chosen in reversed(choices):
            result = terms.choice(condition, chosen, result)
        return result
