"""Boolean functions that keep their linear part explicit, so that wide XORs cancel by themselves.

A value is a pair `(mask, node)`, and stands for the XOR of two parts. `mask` selects the variables
of the linear part: bit i is variable i, and bit 0 is the constant 1. `node` is the number of the
non-linear rest in `Algebra.nodes`, and is 0 if there is none.

A *setting* gives every variable a value: it is an int whose bit i is the value of variable i.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from blockcoder.model.algebra.gf2 import all_ones

Value = tuple[int, int]
ZERO: Value = (0, 0)
ONE: Value = (1, 0)

# An XOR that is written with ANDs is recognised if it has at most this many of them.
MOST_GATES_IN_AN_XOR = 6
# The truth tables of three inputs. Bit i of a table is the value in row i.
_INPUT_TABLES = (0b1010_1010, 0b1100_1100, 0b1111_0000)
_ALL_ROWS = 0b1111_1111


class Node(NamedTuple):
    """A non-linear function. `support` is the mask of the variables that it may depend on.

    | kind | left              | right          | meaning                                    |
    | `&`  | a value           | a value        | their AND                                  |
    | `^`  | a node's number   | another        | their XOR                                  |
    | `in` | its first variable| a sorted array | its variables spell a number in that array |
    """

    kind: str
    left: Any
    right: Any
    support: int


def constant(bit: int) -> Value:
    return ONE if bit else ZERO


def negate(value: Value) -> Value:
    mask, node = value
    return mask ^ 1, node


def mask_of(variables: Iterable[Value]) -> int:
    """The mask that selects these different variables."""
    return sum(mask for mask, _ in variables)


def _without_constant(value: Value) -> Value:
    mask, node = value
    return mask & ~1, node


def _table_of_and(a: Value, b: Value, tables: dict[Value, int]) -> int:
    """The truth table of a AND b, from those of a and b without their constants."""
    result = _ALL_ROWS
    for operand in (a, b):
        table = tables[_without_constant(operand)]
        is_inverted = operand[0] & 1
        result &= table ^ _ALL_ROWS if is_inverted else table
    return result


class Algebra:
    """Makes variables and combines values. The same operation on the same values is made once."""

    def __init__(self) -> None:
        self.nodes = [Node("", None, None, 0)]
        self.variable_count = 0
        self._expected_linear = 0
        self._known: dict[tuple[Any, Any], Value] = {}

    def variables(self, count: int, *, linear: bool = False) -> list[Value]:
        """New variables, side by side.

        With `linear`, the logic is expected to be linear in them, so each AND that reads them is
        tested for being an XOR in disguise.
        """
        first = self.variable_count + 1
        self.variable_count += count
        if linear:
            self._expected_linear |= all_ones(count) << first
        return [(1 << (first + place), 0) for place in range(count)]

    def support(self, value: Value) -> int:
        """The mask of the variables that a value may depend on."""
        mask, node = value
        return (mask & ~1) | self.nodes[node].support

    def _new(self, node: Node) -> Value:
        """Adds the node, and returns the value that is just that node."""
        self.nodes.append(node)
        return 0, len(self.nodes) - 1

    def member(self, variables: Sequence[Value], numbers: Any) -> Value:
        """Whether variables that lie side by side, lowest first, spell a number in the array."""
        if len(numbers) == 0:
            return ZERO
        first = variables[0][0].bit_length() - 1
        return self._new(Node("in", first, numbers, all_ones(len(variables)) << first))

    def xor(self, a: Value, b: Value) -> Value:
        mask = a[0] ^ b[0]
        low, high = sorted((a[1], b[1]))
        if low == high:
            return mask, 0
        if low == 0:
            return mask, high
        if (low, high) not in self._known:
            support = self.nodes[low].support | self.nodes[high].support
            self._known[low, high] = self._new(Node("^", low, high, support))
        return mask, self._known[low, high][1]

    def both(self, a: Value, b: Value) -> Value:
        """a AND b."""
        # Order them by node, and then by mask. That puts a constant first.
        if b[::-1] < a[::-1]:
            a, b = b, a
        if a in (ONE, b):
            return b
        if a in (ZERO, negate(b)):
            return ZERO
        if (a, b) not in self._known:
            support = self.support(a) | self.support(b)
            result = self._and_as_xor(a, b) if support & self._expected_linear else None
            if result is None:
                result = self._new(Node("&", a, b, support))
            self._known[a, b] = result
        return self._known[a, b]

    def _and_as_xor(self, a: Value, b: Value) -> Value | None:
        """a AND b as an XOR of up to three values further back, if it is one.

        It looks back through one AND gate after another, the newest first. Whenever the gates so
        far have at most three inputs in all, their truth table is tested.
        """
        inputs = {_without_constant(a), _without_constant(b)}
        gates: list[Value] = []
        for _ in range(MOST_GATES_IN_AN_XOR):
            ands = [(0, node) for mask, node in inputs if not mask and self.nodes[node].kind == "&"]
            if not ands:
                return None
            gate = max(ands)
            gates.append(gate)
            _, left, right, _ = self.nodes[gate[1]]
            inputs.remove(gate)
            inputs |= {_without_constant(left), _without_constant(right)}
            if len(inputs) > len(_INPUT_TABLES):
                continue
            tables = dict(zip(inputs, _INPUT_TABLES, strict=False))
            for gate in reversed(gates):
                _, left, right, _ = self.nodes[gate[1]]
                tables[gate] = _table_of_and(left, right, tables)
            total = self._xor_with_table(_table_of_and(a, b, tables), list(inputs))
            if total is not None:
                return total
        return None

    def _xor_with_table(self, table: int, inputs: Sequence[Value]) -> Value | None:
        """The XOR of some of the inputs, and perhaps of 1, that has this truth table, if any."""
        terms = []
        if table & 1:
            table ^= _ALL_ROWS
            terms.append(ONE)
        for place, value in enumerate(inputs):
            row_of_this_input_alone = 1 << place
            if (table >> row_of_this_input_alone) & 1:
                table ^= _INPUT_TABLES[place]
                terms.append(value)
        return self.sum(terms) if table == 0 else None

    def either(self, a: Value, b: Value) -> Value:
        """a OR b."""
        return negate(self.both(negate(a), negate(b)))

    def choose(self, select: Value, if_one: Value, if_zero: Value) -> Value:
        """A multiplexer."""
        return self.xor(if_zero, self.both(select, self.xor(if_one, if_zero)))

    def any(self, values: Iterable[Value]) -> Value:
        """The OR of all the values."""
        result = ZERO
        for value in values:
            result = self.either(result, value)
        return result

    def sum(self, values: Iterable[Value]) -> Value:
        """The XOR of all the values."""
        result = ZERO
        for value in values:
            result = self.xor(result, value)
        return result

    def differ(self, left: Sequence[Value], right: Sequence[Value]) -> Value:
        """Whether two words of the same width differ."""
        return self.any(self.xor(a, b) for a, b in zip(left, right, strict=True))

    def cone(self, values: Iterable[Value]) -> list[int]:
        """The numbers of the nodes that these values need, each after those that it reads."""
        found = {0}
        pending = [node for _, node in values]
        while pending:
            index = pending.pop()
            if index not in found:
                found.add(index)
                pending += self.reads(index)
        return sorted(found)[1:]

    def reads(self, index: int) -> tuple[int, ...]:
        """The numbers of the nodes that a node's operands hold."""
        kind, left, right, _ = self.nodes[index]
        if kind == "&":
            return left[1], right[1]
        if kind == "^":
            return left, right
        return ()
