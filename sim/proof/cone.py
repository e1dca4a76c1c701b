"""Computing some values from the nodes that they need, in any arithmetic that has AND and XOR.

A value is a pair `(mask, node)`: the XOR of the variables in the mask, and of the node with that
number. A node is an AND (`&`), an XOR (`^`) or a table look-up (`in`). `algebra.py` defines them.
"""

from collections.abc import Callable, Sequence
from operator import and_, xor
from typing import TypeVar

from blockcoder.sim.proof.algebra import Algebra, Node, Value

# What a value comes to: one bit, the bits of many settings side by side, a solver's literal, ...
Result = TypeVar("Result")


class Cone:
    """The nodes that some values need. One cone can be computed many times."""

    def __init__(self, algebra: Algebra, values: Sequence[Value]) -> None:
        self._nodes = algebra.nodes
        self._values = values
        self._order = algebra.cone(values)
        last_reader = {read: index for index in self._order for read in algebra.reads(index)}
        kept = {0, *(node for _, node in values)}
        # A result can be large, so each is dropped once its last reader has it.
        self._dropped_after: dict[int, list[int]] = {}
        for read in last_reader.keys() - kept:
            self._dropped_after.setdefault(last_reader[read], []).append(read)

    def compute(
        self,
        zero: Result,
        add_linear: Callable[[Result, int], Result],
        member: Callable[[Node], Result],
        multiply: Callable[[Result, Result], Result] = and_,
        add: Callable[[Result, Result], Result] = xor,
    ) -> list[Result]:
        """The result for each value.

        `add_linear(result, mask)` adds the variables and the constant that a mask selects.
        `member(node)` is the result of an `in` node.
        """
        results = {0: zero}

        def read(value: Value) -> Result:
            mask, node = value
            return add_linear(results[node], mask)

        for index in self._order:
            node = self._nodes[index]
            if node.kind == "&":
                results[index] = multiply(read(node.left), read(node.right))
            elif node.kind == "^":
                results[index] = add(results[node.left], results[node.right])
            else:
                results[index] = member(node)
            for finished in self._dropped_after.get(index, ()):
                del results[finished]
        return [read(value) for value in self._values]
