"""Improving a draft by seeded simulated annealing, with a fixed number of steps."""

from collections.abc import Iterator
from itertools import pairwise
from random import Random

from blockcoder.hdl.planning.xors.graph import SumGraph

# Energies: a cell, a cell's worth of wires, and a row that is too deep.
CELL, WIRE, LATE = 30, 90, 200
HOT_FOR_GATES, HOT_FOR_LUTS, COLD = 45, 21, 6


class _Annealer:
    """The energy counts cells, and wires too, so that it falls before a whole cell is saved."""

    def __init__(self, graph: SumGraph) -> None:
        self.graph = graph
        self.random = Random(1).random
        step = graph.arity - 1
        wires = range(len(graph.problem.columns) + 2)
        price = [0, *(CELL * -(-extra // step) + WIRE * extra // step for extra in wires)]
        self.rise = [more - less for less, more in pairwise(price)] + [0] * 8
        self.energy = 0
        self.journal: list[tuple[int, tuple[int, ...]]] = []
        self.emptied: list[int] = []
        self.created: list[int] = []

    def cost(self, node: int, parents: tuple[int, ...]) -> int:
        """What a move adds to the energy, lateness apart."""
        children, rise = self.graph.children, self.rise
        old, cost = self.graph.parents[node], 0
        for parent in old:
            if parent not in parents:
                cost -= rise[len(children[parent]) - 1]
        for parent in parents:
            if parent not in old:
                cost += rise[len(children[parent])]
        return cost

    def move(self, node: int, parents: tuple[int, ...]) -> None:
        self.energy += self.cost(node, parents)
        self.journal.append((node, self.graph.parents[node]))
        self.graph.move(node, parents)

    def dissolve(self, node: int) -> None:
        """Hand a sum's children to its parents."""
        graph = self.graph
        above = graph.parents[node]
        self.move(node, ())
        for child in tuple(graph.children[node]):
            self.move(child, (*(p for p in graph.parents[child] if p != node), *above))
        self.emptied.append(node)

    def cover(self, node: int, reach: int, parents: list[int]) -> tuple[int, ...]:
        """Add parents for the rows in `reach`: one sum that fits exactly, or else smaller ones."""
        graph, random = self.graph, self.random
        while reach:
            fitting = graph.by_reach.get(reach)
            if fitting and reach != graph.reach[node]:
                choice = fitting[int(random() * len(fitting))]
                if choice < graph.rows or graph.parents[choice]:
                    return (*parents, choice)
            choice = self.descend(node, reach)
            parents.append(choice)
            reach ^= graph.reach[choice]
        return tuple(parents)

    def descend(self, node: int, reach: int) -> int:
        """From a random row of `reach`, step down into sums that lie within it."""
        graph, random = self.graph, self.random
        rest = reach
        for _ in range(int(random() * reach.bit_count())):
            rest &= rest - 1
        found = (rest & -rest).bit_length() - 1
        reaches, outside = graph.reach, ~reach
        while True:
            # The innermost loop. A comprehension is a call, and takes half as long again.
            within = []
            for child in graph.child_sums[found]:
                if not reaches[child] & outside and child != node:
                    within.append(child)
            count = len(within)
            pick = int(random() * (count + (0.3 if found < graph.rows else 1)))
            if pick >= count:
                return found
            found = within[pick]

    def rehome(self, node: int, allowance: int) -> None:
        graph, reaches = self.graph, self.graph.reach
        old, reach = graph.parents[node], reaches[node]
        first = self.descend(node, reach)
        if first in old:
            return
        taken = reaches[first]
        staying = [first]
        # Dissolving a sum, or being less late, may pay for the move. Else its cost is known.
        may_gain = graph.excess > 0
        for parent in old:
            if not reaches[parent] & taken:
                staying.append(parent)
                taken |= reaches[parent]
                may_gain |= len(graph.children[parent]) < 2
            elif len(graph.children[parent]) < 3 and parent >= graph.rows:
                may_gain = True
        parents = self.cover(node, reach ^ taken, staying)
        if not may_gain and self.cost(node, parents) > allowance:
            graph.move_and_back(node, parents)
            return
        self.move(node, parents)
        self.tidy(old)

    def tidy(self, nodes: tuple[int, ...]) -> None:
        graph = self.graph
        for node in nodes:
            if node >= graph.rows and len(graph.children[node]) < 2 and graph.parents[node]:
                above = graph.parents[node]
                self.dissolve(node)
                self.tidy(above)

    def share(self, node: int) -> None:
        """Make a sum of this node and others that have some of the same parents."""
        graph, random = self.graph, self.random
        own = graph.parents[node]
        if len(own) < 2:
            return
        siblings = graph.children[own[int(random() * len(own))]]
        other = siblings[int(random() * len(siblings))]
        common = tuple(parent for parent in own if parent in graph.parents[other])
        if other == node or len(common) < 2:
            return
        members, needed = [node, other], set(common)
        for sibling in siblings:
            if len(members) == graph.arity:
                break
            if needed.issubset(graph.parents[sibling]) and sibling not in members:
                members.append(sibling)
        shared = graph.new_sum(sum(graph.reach[parent] for parent in common))
        self.created.append(shared)
        for member in members:
            self.move(member, (*(p for p in graph.parents[member] if p not in needed), shared))
        self.move(shared, common)
        self.tidy(common)

    def step(self, allowance: int) -> bool:
        """Try one change, and keep it unless it costs more than `allowance`."""
        graph = self.graph
        node = graph.rows + int(self.random() * (len(graph.reach) - graph.rows))
        if not graph.parents[node]:
            return False
        self.energy, excess = 0, graph.excess
        kind = self.random()
        if kind < 0.25:
            self.share(node)
        elif kind < 0.3 and node >= graph.first_sum:
            self.dissolve(node)
        else:
            self.rehome(node, allowance)
        if not self.journal:
            return False
        unit = graph.late_unit
        late = -(-graph.excess // unit) + -excess // unit
        kept = self.energy + late * LATE <= allowance
        if not kept:
            for moved, parents in reversed(self.journal):
                graph.move(moved, parents)
        for gone in self.emptied if kept else self.created:
            graph.drop_sum(gone)
        self.journal, self.emptied, self.created = [], [], []
        return kept


def cool(graph: SumGraph, steps: int, hot: int, cold: int = COLD) -> Iterator[None]:
    """Anneal in place. Now and then, while no row is late, pause for a look at the graph."""
    annealer = _Annealer(graph)
    look_every = len(graph.reach) // 16 + 1
    kept = 0
    for step in range(steps):
        temperature = hot - (hot - cold) * step // steps
        # The leading zeros of a random number stand in for its logarithm, exactly on any machine.
        draw = int(annealer.random() * 65536) + 1
        size = draw.bit_length()
        allowance = temperature * ((18 - size << size) - 2 * draw) >> size
        if annealer.step(allowance):
            kept += 1
            if kept >= look_every and not graph.excess:
                kept = 0
                yield
    if not graph.excess:
        yield


def anneal(graph: SumGraph, steps: int) -> list[tuple[int, ...]]:
    """The children of each node in the smallest network seen that keeps the depth."""
    best, fewest = graph.snapshot(), graph.cells()
    for _ in cool(graph, steps, HOT_FOR_GATES if graph.arity == 2 else HOT_FOR_LUTS):
        if (cells := graph.cells()) < fewest:
            best, fewest = graph.snapshot(), cells
    return best
