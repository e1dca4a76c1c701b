"""A network of sums, kept so that the price of a change is known at once."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from blockcoder.model.algebra.gf2 import ones


class Problem(NamedTuple):
    """Input j feeds the rows in the mask `columns[j]`, and arrives at `levels[j]`."""

    rows: int
    columns: tuple[int, ...]
    levels: tuple[int, ...]
    arity: int
    depth: int


class SumGraph:
    """Nodes are the rows, then the inputs, then the shared sums.

    Each input or sum has a `reach`, the rows that it ends up in, and its `parents` split that
    reach between them. A tree over children of levels l fits in depth D exactly if
    Σ arity^l ≤ arity^D (Kraft's inequality), so `load` holds that sum and `excess` says by how
    much the rows are over it. Lateness is priced in steps of `late_unit`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        rows, arity = problem.rows, problem.arity
        self.rows, self.arity = rows, arity
        self.first_sum = rows + len(problem.columns)
        self.limit = arity**problem.depth
        self.reach = [1 << row for row in range(rows)] + list(problem.columns)
        self.parents: list[tuple[int, ...]] = [()] * self.first_sum
        self.children: list[list[int]] = [[] for _ in range(self.first_sum)]
        self.child_sums: list[list[int]] = [[] for _ in range(self.first_sum)]
        self.load = [0] * self.first_sum
        self.weight = [0] * rows + [arity**level for level in problem.levels]
        self.by_reach: dict[int, list[int]] = {1 << row: [row] for row in range(rows)}
        self.excess = 0
        self.late_unit = max(self.limit // arity**2, 1)
        self._spare: list[int] = []

    def new_sum(self, reach: int) -> int:
        if not self._spare:
            self._spare.append(len(self.reach))
            for column in (self.reach, self.load, self.weight):
                column.append(0)
            self.parents.append(())
            self.children.append([])
            self.child_sums.append([])
        node = self._spare.pop()
        self.reach[node] = reach
        self.by_reach.setdefault(reach, []).append(node)
        return node

    def drop_sum(self, node: int) -> None:
        """Forget a sum that has neither children nor parents."""
        self.by_reach[self.reach[node]].remove(node)
        self._spare.append(node)

    def move(self, node: int, parents: tuple[int, ...]) -> None:
        weight, old, is_sum = self.weight[node], self.parents[node], node >= self.first_sum
        self.parents[node] = parents
        for parent in old:
            if parent not in parents:
                self.children[parent].remove(node)
                if is_sum:
                    self.child_sums[parent].remove(node)
                self._add_load(parent, -weight)
        for parent in parents:
            if parent not in old:
                self.children[parent].append(node)
                if is_sum:
                    self.child_sums[parent].append(node)
                self._add_load(parent, weight)

    def move_and_back(self, node: int, parents: tuple[int, ...]) -> None:
        """All that remains of a move that is undone: the node is last among its siblings."""
        for parent in self.parents[node]:
            if parent not in parents:
                self.children[parent].remove(node)
                self.children[parent].append(node)
                if node >= self.first_sum:
                    self.child_sums[parent].remove(node)
                    self.child_sums[parent].append(node)

    def _add_load(self, node: int, change: int) -> None:
        before = self.load[node]
        self.load[node] = load = before + change
        if node < self.rows:
            limit = self.limit
            if load > limit or before > limit:
                self.excess += max(load - limit, 0) - max(before - limit, 0)
            return
        weight, arity = 1 if load else 0, self.arity
        while weight < load:
            weight *= arity
        if change := weight - self.weight[node]:
            self.weight[node] = weight
            for parent in self.parents[node]:
                self._add_load(parent, change)

    def cells(self) -> int:
        step = self.arity - 1
        return sum((len(group) + step - 2) // step for group in self.children if group)

    def snapshot(self) -> list[tuple[int, ...]]:
        """The children of every node."""
        return list(map(tuple, self.children))


def least_depth(rows: int, columns: Iterable[int], levels: Sequence[int], arity: int) -> int:
    """The depth of the deepest row when nothing is shared; no network is shallower."""
    loads = [0] * rows
    for column, level in zip(columns, levels, strict=True):
        for row in ones(column):
            loads[row] += arity**level
    depth = 0
    while arity**depth < max(loads, default=0):
        depth += 1
    return depth
