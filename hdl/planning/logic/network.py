"""A plan of logic: named inputs, a graph of small cells, named outputs.

A cell is what one LUT or one gate can compute. The target's `arity` is the most inputs it has.

A literal is an int that names a node's value: twice the node's number, plus 1 if inverted. The
literals 0 and 1 are the constants. A formula is a literal, or a tuple of an operator and its
operands, such as `("^", 4, 6)`.
"""

from __future__ import annotations

import heapq
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from blockcoder.hdl.planning.logic.formula import (
    BUILDERS,
    FALSE,
    Formula,
    literal_of,
    node_of,
    nodes,
    xor,
)
from blockcoder.hdl.planning.logic.target import Target

Built = TypeVar("Built")


def name_pattern(name: str) -> str:
    """The name with N for each number, under which similar cells share one comment.

    >>> name_pattern("lane12_error")
    'laneN_error'
    """
    return re.sub(r"\d+", "N", name)


class Node(NamedTuple):
    """An input bit (no formula), a cell, or a register that delays the literal in `formula`.

    `level` counts the cells on the longest path to it. A `kept` cell stays one LUT or gate.
    """

    name: str
    formula: Formula | None
    level: int
    kept: bool = False
    is_register: bool = False


class Network:
    """Nodes in order, each after those that it reads. Equal cells are made once.

    `inputs` and `outputs` hold the literals of each port, lowest bit first. `docs` has a comment
    for the cells of each name, and `output_docs` one for the logic that drives an output.
    """

    def __init__(self, target: Target) -> None:
        self.target = target
        self.nodes = [Node("zero", None, 0)]
        self.inputs: dict[str, list[int]] = {}
        self.outputs: dict[str, list[int]] = {}
        self.docs: dict[str, str] = {}
        self.output_docs: dict[str, str] = {}
        self._known: dict[Formula, int] = {}

    def describe(self, name: str, doc: str) -> None:
        """Give the cells of this name a comment, unless they have one."""
        self.docs.setdefault(name_pattern(name), doc)

    def add(self, node: Node) -> int:
        """Append a node, and return its literal."""
        self.nodes.append(node)
        return literal_of(len(self.nodes) - 1)

    def input(self, name: str, width: int) -> list[int]:
        """Add an input, and return its literals. All inputs must come before the first cell."""
        self.inputs[name] = [self.add(Node(name, None, 0)) for _ in range(width)]
        return self.inputs[name]

    def words(self, name: str, count: int, width: int) -> list[list[int]]:
        """Add an input that holds several words, the first lowest, and return those."""
        bits = self.input(name, count * width)
        return [bits[start : start + width] for start in range(0, len(bits), width)]

    def formula(self, index: int) -> Formula:
        """The formula of a cell or a register."""
        formula = self.nodes[index].formula
        assert formula is not None
        return formula

    def level(self, literal: int) -> int:
        return self.nodes[node_of(literal)].level

    def cell(self, name: str, formula: Formula, *, keep: bool | None = None) -> int:
        """The literal of the cell for a formula. A name that does not end in a digit gets numbered.

        A kept cell stays one LUT or gate, and on a LUT target that is the default. The mapping
        of the others, and of one that is too wide, is left to the synthesis tool.
        """
        if isinstance(formula, int):
            return formula
        if formula not in self._known:
            reads = nodes(formula)
            arity = self.target.arity
            own_levels = 1
            while arity**own_levels < len(reads):
                own_levels += 1
            level = own_levels + max(self.nodes[node].level for node in reads)
            if keep is None:
                keep = self.target.keeps
            kept = keep and len(reads) <= arity
            self._known[formula] = self.add(Node(name, formula, level, kept))
        return self._known[formula]

    def _joined(self, operator: str, literals: Sequence[int]) -> Formula:
        """The literals under one operator. For two-input gates, four are bracketed in pairs."""
        build = BUILDERS[operator]
        if len(literals) == 4 and self.target.arity == 2:
            return build(build(*literals[:2]), build(*literals[2:]))
        return build(*literals)

    def gather(
        self, name: str, operator: str, literals: Iterable[int], room: int, arity: int = 0
    ) -> list[int]:
        """Combine literals with `^`, `&` or `|` until at most `room` are left, and return those.

        As in Huffman's algorithm, the earliest are combined first, which gives the least depth.
        An `arity` other than 0 takes the place of the target's.
        """
        arity = arity or self.target.arity
        heap = [(self.level(literal), order, literal) for order, literal in enumerate(literals)]
        heapq.heapify(heap)
        order = len(heap)
        while len(heap) > room:
            # A full cell takes away arity − 1 literals. Only the first may need to take fewer.
            surplus = len(heap) - room
            inputs = (surplus - 1) % (arity - 1) + 2
            parts = [heapq.heappop(heap)[2] for _ in range(inputs)]
            literal = self.cell(name, self._joined(operator, parts))
            heapq.heappush(heap, (self.level(literal), order, literal))
            order += 1
        return [literal for _, _, literal in sorted(heap, key=lambda entry: entry[1])]

    def tree(
        self, name: str, operator: str, literals: Sequence[int], invert: int = FALSE, arity: int = 0
    ) -> int:
        """The shallowest tree of `^`, `&` or `|` over the literals, XORed with a constant."""
        arity = arity or self.target.arity
        last = self.gather(f"{name}_part", operator, literals, arity, arity)
        return self.cell(name, xor(self._joined(operator, last), invert))

    def live(self) -> list[int]:
        """The numbers of the cells and registers that the outputs depend on, in order."""
        needed = {node_of(literal) for bits in self.outputs.values() for literal in bits}
        for index in reversed(range(len(self.nodes))):
            formula = self.nodes[index].formula
            if index in needed and formula is not None:
                needed.update(nodes(formula))
        return [index for index in sorted(needed) if self.nodes[index].formula is not None]

    @property
    def size(self) -> int:
        """Cells in use; on a two-input target, each cell is one gate."""
        return len([index for index in self.live() if not self.nodes[index].is_register])

    @property
    def depth(self) -> int:
        return max((self.nodes[index].level for index in self.live()), default=0)

    def smallest(self, builders: Iterable[Callable[[Network], Built]]) -> Built:
        """Try each builder on a copy. Use the one that adds the fewest cells, then levels."""

        def cells_and_levels(build: Callable[[Network], Built]) -> tuple[int, int]:
            copy = Network(self.target)
            copy.nodes = list(self.nodes)
            copy._known = dict(self._known)
            build(copy)
            added = copy.nodes[len(self.nodes) :]
            return len(added), max((node.level for node in added), default=0)

        best = min(builders, key=cells_and_levels)
        return best(self)

    def empty_copy(self) -> Network:
        """A network with the same inputs, on the same literals, and no cells."""
        copy = Network(self.target)
        copy.docs = self.docs
        copy.output_docs = self.output_docs
        for name, bits in self.inputs.items():
            if copy.input(name, len(bits)) != bits:
                raise ValueError(f"The input {name} must be made before any cell.")
        return copy
