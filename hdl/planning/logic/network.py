"""A plan of logic: named inputs, a graph of small cells, named outputs."""

from __future__ import annotations

import heapq
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from blockcoder.hdl.planning.logic.formula import BUILDERS, FALSE, Formula, nodes
from blockcoder.hdl.planning.logic.target import Target

Built = TypeVar("Built")


def name_pattern(name: str) -> str:
    """The name with N for each number, under which similar cells share one comment.

    >>> name_pattern("lane12_error")
    'laneN_error'
    """
    return re.sub(r"\d+", "N", name)


class Node(NamedTuple):
    """An input bit (no formula), a cell, or a register that delays the literal in `formula`."""

    name: str
    formula: Formula | None
    level: int
    kept: bool = False
    is_register: bool = False


class Network:
    """Cells come after the nodes that they read. Equal cells are made once."""

    def __init__(self, target: Target) -> None:
        self.target = target
        self.nodes = [Node("zero", None, 0)]
        self.inputs: dict[str, list[int]] = {}
        self.outputs: dict[str, list[int]] = {}
        self.docs: dict[str, str] = {}
        self.output_docs: dict[str, str] = {}
        self._known: dict[Formula, int] = {}

    def add(self, node: Node) -> int:
        self.nodes.append(node)
        return 2 * (len(self.nodes) - 1)

    def input(self, name: str, width: int) -> list[int]:
        self.inputs[name] = [self.add(Node(name, None, 0)) for _ in range(width)]
        return self.inputs[name]

    def words(self, name: str, count: int, width: int) -> list[list[int]]:
        """An input that holds several words, the first lowest."""
        bits = self.input(name, count * width)
        return [bits[start : start + width] for start in range(0, len(bits), width)]

    def formula(self, index: int) -> Formula:
        """The formula of a cell or a register."""
        formula = self.nodes[index].formula
        assert formula is not None
        return formula

    def level(self, literal: int) -> int:
        return self.nodes[literal >> 1].level

    def cell(self, name: str, formula: Formula, *, keep: bool | None = None) -> int:
        """The literal of one cell. A name that does not end in a digit gets numbered.

        A kept cell stays one LUT or gate, and on a LUT target that is the default. The mapping
        of the others, and of one that is too wide, is left to the synthesis tool.
        """
        if isinstance(formula, int):
            return formula
        if formula not in self._known:
            reads = nodes(formula)
            arity, steps = self.target.arity, 1
            while arity**steps < len(reads):
                steps += 1
            level = steps + max(self.nodes[node].level for node in reads)
            kept = (self.target.keeps if keep is None else keep) and len(reads) <= arity
            self._known[formula] = self.add(Node(name, formula, level, kept))
        return self._known[formula]

    def _joined(self, operator: str, literals: Sequence[int]) -> Formula:
        """Four terms for two-input gates are bracketed in pairs."""
        build = BUILDERS[operator]
        if len(literals) == 4 and self.target.arity == 2:
            return build(build(*literals[:2]), build(*literals[2:]))
        return build(*literals)

    def gather(
        self, name: str, operator: str, literals: Iterable[int], room: int, arity: int = 0
    ) -> list[int]:
        """Combine the earliest literals in as few cells as leave at most `room` of them."""
        heap = [(self.level(literal), index, literal) for index, literal in enumerate(literals)]
        heapq.heapify(heap)
        arity, count = arity or self.target.arity, len(heap)
        while len(heap) > room:
            take = (len(heap) - room - 1) % (arity - 1) + 2
            parts = [heapq.heappop(heap)[2] for _ in range(take)]
            literal = self.cell(name, self._joined(operator, parts))
            heapq.heappush(heap, (self.level(literal), count, literal))
            count += 1
        return [literal for _, _, literal in sorted(heap, key=lambda entry: entry[1])]

    def tree(
        self, name: str, operator: str, literals: Sequence[int], invert: int = FALSE, arity: int = 0
    ) -> int:
        """The shallowest tree of `^`, `&` or `|` over the literals, XORed with a constant."""
        last = self.gather(f"{name}_part", operator, literals, arity or self.target.arity, arity)
        return self.cell(name, BUILDERS["^"](self._joined(operator, last), invert))

    def live(self) -> list[int]:
        """The cells and registers that the outputs depend on, in order."""
        needed = {literal >> 1 for bits in self.outputs.values() for literal in bits}
        for index in reversed(range(len(self.nodes))):
            formula = self.nodes[index].formula
            if index in needed and formula is not None:
                needed.update(nodes(formula))
        return [index for index in sorted(needed) if self.nodes[index].formula is not None]

    @property
    def size(self) -> int:
        """Cells in use; on a two-input target, each cell is one gate."""
        return sum(not self.nodes[index].is_register for index in self.live())

    @property
    def depth(self) -> int:
        return max((self.nodes[index].level for index in self.live()), default=0)

    def smallest(self, builders: Iterable[Callable[[Network], Built]]) -> Built:
        """Try each builder on a copy. Use the one that adds the fewest cells, then levels."""

        def trial(build: Callable[[Network], Built]) -> tuple[int, int]:
            copy = Network(self.target)
            copy.nodes, copy._known = list(self.nodes), dict(self._known)
            build(copy)
            added = copy.nodes[len(self.nodes) :]
            return len(added), max((node.level for node in added), default=0)

        return min(builders, key=trial)(self)

    def empty_copy(self) -> Network:
        """A network with the same inputs, on the same literals, and no cells."""
        copy = Network(self.target)
        copy.docs = self.docs
        copy.output_docs = self.output_docs
        for name, bits in self.inputs.items():
            if copy.input(name, len(bits)) != bits:
                raise ValueError(f"The input {name} must be made before any cell.")
        return copy
