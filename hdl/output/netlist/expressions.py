"""The combinational cells of a netlist as expressions. An unnamed net is written in place.

A net is one bit of Amaranth's netlist: the constant 0 or 1, or output `net.bit` of the cell
numbered `net.cell`. `Nets` are a vector, lowest bit first, and a run is adjacent bits of one cell.
Adjacent bits are consecutive ints. `wires.home` maps each net that has a name to its wire and its
place in that. A `Term` is an expression.

Amaranth's cells that are met here:

- `Operator`: an `operator` on the vectors `inputs`.
- `Part`: bits of `value` at a variable `offset`.
- `Matches`: whether `value` fits any of the `patterns`.
- `PriorityMatch`: an `If` or a `Switch`. Output i says that branch i is taken.
- `AssignmentList`: a `default`, and `assignments` that override bits of it under conditions.
- `AsyncReadPort`: the row of a memory at an address.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from blockcoder.hdl.output.netlist import terms
from blockcoder.hdl.output.netlist.private import nir
from blockcoder.hdl.output.netlist.terms import COMPARISONS, Term
from blockcoder.hdl.output.netlist.wires import Wire, Wires

Nets = Sequence[nir.Net]

# Amaranth's operators. "m" is a multiplexer, and "b" tests for a non-zero value.
BITWISE = ("~", "&", "|", "^", "m")
LOW_BITS_SUFFICE = ("+", "-", "*", "<<")
REDUCTIONS = {"b": "r|", "r|": "r|", "r&": "r&", "r^": "r^"}
# An unnamed value that reads no more signals than this is written out wherever it is used.
MOST_SIGNALS_TO_REPEAT = 3


def runs(nets: Nets) -> Iterator[tuple[int, Nets]]:
    """Split the nets into runs of constants, or of adjacent bits of one cell.

    Gives each run with the place where it starts.
    """
    start = 0
    for end, (previous, net) in enumerate(pairwise(nets), 1):
        continues = net.is_const if previous.is_const else net == previous + 1
        if not continues:
            yield start, nets[start:end]
            start = end
    yield start, nets[start:]


def cell_nets(index: int, width: int) -> list[nir.Net]:
    return [nir.Net.from_cell(index, bit) for bit in range(width)]


class Expressions:
    """Turns nets into terms, and notes what it meets on the way.

    `referenced` collects the wires that are read, and `inlined` the unnamed nets that are written
    in place. `needs_name` collects the cells that cannot be, because they are large and used twice
    or because only some of their bits are used. With each it lists what reads it, as told by
    `reader`, which the caller sets to the name of whatever it is about to render.
    """

    def __init__(self, wires: Wires) -> None:
        self.wires = wires
        self.cells = wires.netlist.cells
        self.reader = ""
        self.referenced: dict[Wire, None] = {}
        self.inlined: set[nir.Net] = set()
        self.needs_name: dict[int, list[str]] = {}
        self._first_reader: dict[int, str] = {}

    def value(self, nets: Nets) -> Term:
        """The term for these nets. No nets at all, as in an address of no bits, count as 0."""
        if not nets:
            return terms.FALSE
        nets = tuple(nets)
        parts = []
        start = 0
        while start < len(nets):
            part = self._leading(nets, start)
            parts.append(part)
            start += part.width
        return terms.concatenate(parts)

    def _leading(self, nets: Nets, start: int) -> Term:
        """The term for the longest run from `start` that is one constant, one wire or one cell."""
        home = self.wires.home
        first = nets[start]
        end = start + 1
        if first.is_const:
            while end < len(nets) and nets[end].is_const:
                end += 1
            bits = "".join(str(net.const) for net in reversed(nets[start:end]))
            return terms.constant(int(bits, 2), end - start)
        if first in home:
            wire, low = home[first]
            while end < len(nets) and home.get(nets[end]) == (wire, low + end - start):
                end += 1
            high = low + end - start
            self.referenced[wire] = None
            wire.read_mask |= (1 << high) - (1 << low)
            return wire.select(low, high)
        while end < len(nets) and nets[end] == nets[end - 1] + 1 and nets[end] not in home:
            end += 1
        return self._inline(nets[start:end])

    def _inline(self, run: Nets) -> Term:
        """The expression for unnamed bits of one cell, or a stand-in if they need a name first."""
        index = run[0].cell
        cell = self.cells[index]
        if isinstance(cell, nir.Matches | nir.PriorityMatch) or self._is_plain_inverse(run):
            return self.definition(run)
        is_repeated = not self.inlined.isdisjoint(run)
        self.inlined.update(run)
        first_reader = self._first_reader.setdefault(index, self.reader)
        if self.can_define(run) and (not is_repeated or self._is_small(run)):
            return self.definition(run)
        readers = self.needs_name.setdefault(index, [first_reader])
        if self.reader not in readers:
            readers.append(self.reader)
        return Term("signal", len(run))

    def _is_plain_inverse(self, run: Nets) -> bool:
        """Whether these bits are only the NOT of named ones."""
        cell = self.cells[run[0].cell]
        return (
            isinstance(cell, nir.Operator)
            and cell.operator == "~"
            and all(cell.inputs[0][net.bit] in self.wires.home for net in run)
        )

    def _is_small(self, run: Nets) -> bool:
        """Whether the expression for these bits is a few gates or tests on a few signals."""
        signals = 0
        waiting = [run]
        while waiting and signals <= MOST_SIGNALS_TO_REPEAT:
            nets = waiting.pop()
            if nets[0].is_const:
                continue
            if nets[0] in self.wires.home:
                signals += 1
                continue
            cell = self.cells[nets[0].cell]
            if not isinstance(cell, nir.Operator) or cell.operator in ("m", *LOW_BITS_SUFFICE):
                return False
            for operand in filter(None, cell.inputs):
                waiting += [part for _, part in runs(tuple(operand))]
        return signals <= MOST_SIGNALS_TO_REPEAT

    def can_define(self, run: Nets) -> bool:
        """Whether an expression gives just these bits of a cell, with no vector to select from."""
        cell = self.cells[run[0].cell]
        if isinstance(cell, nir.Operator):
            if cell.operator in LOW_BITS_SUFFICE:
                return run[0].bit == 0
            return cell.operator in BITWISE or len(run) == cell.width
        if isinstance(cell, nir.Part):
            return len(run) == cell.width and cell.width >= len(cell.value)
        if isinstance(cell, nir.AsyncReadPort):
            return len(run) == cell.width
        return isinstance(cell, nir.AssignmentList | nir.Matches | nir.PriorityMatch)

    def can_define_all(self, nets: Nets) -> bool:
        return all(self.can_define(run) for _, run in runs(nets))

    def definition(self, run: Nets) -> Term:
        """The expression that drives these adjacent bits of one cell."""
        cell = self.cells[run[0].cell]
        low, high = run[0].bit, run[-1].bit + 1
        if isinstance(cell, nir.Operator):
            return self._operator(cell, low, high)
        if isinstance(cell, nir.AssignmentList):
            return self._assignments(cell, low, high)
        if isinstance(cell, nir.Matches):
            tests = [self._matches(cell.value, pattern) for pattern in cell.patterns]
            return terms.join("|", tests)
        if isinstance(cell, nir.PriorityMatch):
            return terms.concatenate([self._is_taken(cell, branch) for branch in range(low, high)])
        if isinstance(cell, nir.Part) and not cell.value_signed:
            return self._part(cell)
        if isinstance(cell, nir.AsyncReadPort):
            return self.word(cell, slice(low, high))
        raise NotImplementedError(f"No printed form for {type(cell).__name__}")

    def word(self, port: nir.Cell, bits: slice) -> Term:
        """These bits of the row that a memory's port addresses."""
        memory = self.cells[port.memory]
        return terms.word(memory.name, memory.width, self.value(port.addr), bits.start, bits.stop)

    def _operator(self, cell: nir.Operator, low: int, high: int) -> Term:
        """Bits `low` up to, and without, `high` of an operator's result."""
        operator = cell.operator
        # As plain tuples, since a slice of Amaranth's own checks every net again.
        inputs = [tuple(operand) for operand in cell.inputs]
        if operator in REDUCTIONS:
            if operator == "r&" and not inputs[0]:
                return terms.TRUE
            operand = self.value(inputs[0])
            return Term(REDUCTIONS[operator], 1, (operand,)) if operand.width > 1 else operand
        if operator in COMPARISONS:
            return terms.binary(operator, self.value(inputs[0]), self.value(inputs[1]))
        if operator == "m":
            chosen = self.value(inputs[1][low:high])
            otherwise = self.value(inputs[2][low:high])
            return terms.choice(self.value(inputs[0]), chosen, otherwise)
        first = self.value(inputs[0][low:high])
        if operator == "~":
            return terms.invert(first)
        if len(inputs) == 1:
            return Term("neg", first.width, (first,))
        if operator in ("<<", "u>>"):
            return terms.binary(operator, first, self.value(inputs[1]))
        if operator in BITWISE or operator in LOW_BITS_SUFFICE:
            return terms.binary(operator, first, self.value(inputs[1][low:high]))
        raise NotImplementedError(f"No printed form for the operator {operator}")

    def _part(self, cell: nir.Part) -> Term:
        """A `bit_select` or `word_select`, as the value shifted down by offset times stride.

        The result is as wide as the value or the part, whichever is wider.
        """
        value = self.value([*cell.value, *nir.Value.zeros(cell.width - len(cell.value))])
        extra_bits = (cell.stride - 1).bit_length()
        amount = self.value([*cell.offset, *nir.Value.zeros(extra_bits)])
        if cell.stride > 1:
            stride = terms.constant(cell.stride, len(cell.offset) + extra_bits + 1)
            amount = terms.binary("*", terms.concatenate([amount, terms.FALSE]), stride)
        return terms.binary("u>>", value, amount)

    def _matches(self, value: Nets, pattern: str) -> Term:
        """Whether the value fits a pattern such as "1-0", which has its top bit first."""
        compared = [net for net, bit in zip(value, pattern[::-1], strict=True) if bit != "-"]
        if not compared:
            return terms.TRUE
        subject = self.value(compared)
        wanted = int(pattern.replace("-", ""), 2)
        if len(compared) == 1:
            return subject if wanted else terms.invert(subject)
        return terms.binary("==", subject, terms.constant(wanted, len(compared)))

    def _is_taken(self, switch: nir.PriorityMatch, branch: int) -> Term:
        """Whether the switch is reached, and this is its first branch whose condition holds."""
        not_earlier = [terms.invert(self.value([net])) for net in switch.inputs[:branch]]
        is_reached = self.value([switch.en])
        return terms.join("&", [is_reached, *not_earlier, self.value([switch.inputs[branch]])])

    def _assignments(self, cell: nir.AssignmentList, low: int, high: int) -> Term:
        """Some bits of a signal that is assigned under conditions.

        They are cut wherever an assignment starts or ends, so that each covers a piece whole.
        """
        edges = {low, high}
        for assignment in cell.assignments:
            ends = (assignment.start, assignment.start + len(assignment.value))
            edges.update(edge for edge in ends if low < edge < high)
        pieces = []
        for start, stop in pairwise(sorted(edges)):
            covering = []
            for assignment in cell.assignments:
                offset = start - assignment.start
                if 0 <= offset < len(assignment.value):
                    value = assignment.value[offset : offset + stop - start]
                    covering.append((assignment.cond, value))
            pieces.append(self._last_wins(cell.default[start:stop], covering))
        return terms.concatenate(pieces)

    def _last_wins(self, default: Nets, assignments: Sequence[tuple[nir.Net, Nets]]) -> Term:
        """The value of the last (condition, value) whose condition holds, or else the default."""
        choices = []
        for net, value in reversed(assignments):
            condition = self.value([net])
            if condition == terms.TRUE:
                default = value
                break
            choices.append((condition, self.value(value)))
        result = self.value(default)
        for condition, chosen in reversed(choices):
            result = terms.choice(condition, chosen, result)
        return result
