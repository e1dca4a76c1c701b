"""Improving a draft by simulated annealing.

The seed and the number of steps are fixed and all energies are integers, so the result is the same
on every machine.

A draft is a `SumGraph`: a network of XORs. Its nodes are numbered: the rows (its outputs), the
inputs from `graph.rows` on, and the shared sums from `graph.first_sum` on. A row or a sum is the
XOR of its `children`, and is one of their `parents`. A node's `reach` is the mask of the rows that
it ends up in, and no move changes that.

A cell is one LUT or gate, which XORs up to `arity` terms. A row is late if it is deeper than
allowed, and `graph.excess` is 0 when none is. An `allowance` is the most energy that a change may
add.
"""

from collections.abc import Iterator
from itertools import pairwise
from random import Random

from blockcoder.hdl.planning.xors.graph import SumGraph
from blockcoder.support.numbers import ceil_div

# Energies: of a cell, of as many wires as fill a cell, and of a row that is one step too deep.
CELL = 30
WIRE = 90
LATE = 200
# Temperatures, on the same scale.
HOT_FOR_GATES = 45
HOT_FOR_LUTS = 21
COLD = 6
# A step tries `share` if a random number is below the first, and `dissolve` if below the second.
SHARE_BELOW = 0.25
DISSOLVE_BELOW = 0.3
# In `descend`, the odds of stopping at a row, where each sum under it has odds of 1.
ODDS_OF_A_ROW = 0.3


class _Annealer:
    """Makes random changes to a graph, and undoes those that cost too much.

    The energy counts cells, and wires too, so that it falls before a whole cell is saved.
    """

    def __init__(self, graph: SumGraph) -> None:
        self.graph = graph
        self.random = Random(1).random
        step = graph.arity - 1
        # The energy of a sum of 0, 1, 2, … terms.
        energies = [0]
        for xors in range(len(graph.problem.columns) + 2):
            energies.append(CELL * ceil_div(xors, step) + WIRE * xors // step)
        # What one more term adds to it. Halfway through a change, a sum can have a few too many.
        self.rise = [more - less for less, more in pairwise(energies)] + [0] * 8
        # Of the change being tried: its energy, each moved node with its old parents, and the sums
        # that it has emptied and created.
        self.energy = 0
        self.journal: list[tuple[int, tuple[int, ...]]] = []
        self.emptied: list[int] = []
        self.created: list[int] = []

    def cost(self, node: int, parents: tuple[int, ...]) -> int:
        """What a move to these parents would add to the energy, lateness apart."""
        children, rise = self.graph.children, self.rise
        old = self.graph.parents[node]
        cost = 0
        for parent in old:
            if parent not in parents:
                cost -= rise[len(children[parent]) - 1]
        for parent in parents:
            if parent not in old:
                cost += rise[len(children[parent])]
        return cost

    def move(self, node: int, parents: tuple[int, ...]) -> None:
        """Move a node, and note the cost and how to undo it."""
        self.energy += self.cost(node, parents)
        self.journal.append((node, self.graph.parents[node]))
        self.graph.move(node, parents)

    def dissolve(self, node: int) -> None:
        """Remove a sum, and hand its children to its parents."""
        graph = self.graph
        above = graph.parents[node]
        self.move(node, ())
        for child in tuple(graph.children[node]):
            others = [parent for parent in graph.parents[child] if parent != node]
            self.move(child, (*others, *above))
        self.emptied.append(node)

    def cover(self, node: int, reach: int, parents: list[int]) -> tuple[int, ...]:
        """The node's `parents`, with more that take it to the rows in `reach`.

        A sum that feeds exactly the missing rows is taken if there is one, and else smaller ones.
        """
        graph, random = self.graph, self.random
        while reach:
            fitting = graph.by_reach.get(reach)
            if fitting and reach != graph.reach[node]:
                choice = fitting[int(random() * len(fitting))]
                is_in_use = choice < graph.rows or graph.parents[choice]
                if is_in_use:
                    return (*parents, choice)
            choice = self.descend(node, reach)
            parents.append(choice)
            reach ^= graph.reach[choice]
        return tuple(parents)

    def descend(self, node: int, reach: int) -> int:
        """A random row or sum, other than `node`, that feeds only rows in `reach`.

        It starts at one of those rows, and walks down through the sums under it.
        """
        graph, random = self.graph, self.random
        # Clear a random number of the lowest ones. The lowest that is left is the row.
        rest = reach
        for _ in range(int(random() * reach.bit_count())):
            rest &= rest - 1
        found = (rest & -rest).bit_length() - 1
        reaches = graph.reach
        outside = ~reach
        while True:
            # The innermost loop. A comprehension is a call, and takes half as long again.
            within = []
            for child in graph.child_sums[found]:
                if not (reaches[child] & outside) and child != node:
                    within.append(child)
            count = len(within)
            odds_of_stopping = ODDS_OF_A_ROW if found < graph.rows else 1
            pick = int(random() * (count + odds_of_stopping))
            if pick >= count:
                return found
            found = within[pick]

    def reconnect(self, node: int, allowance: int) -> None:
        """Give a node one random new parent, and whatever others it then needs.

        It keeps each old parent whose rows do not overlap with the new one's.
        """
        graph = self.graph
        reaches = graph.reach
        old = graph.parents[node]
        reach = reaches[node]
        first = self.descend(node, reach)
        if first in old:
            return
        taken = reaches[first]
        staying = [first]
        # Dissolving a sum, or being less late, may pay for the move. Else its cost is known.
        may_gain = graph.excess > 0
        for parent in old:
            if not (reaches[parent] & taken):
                staying.append(parent)
                taken |= reaches[parent]
                if len(graph.children[parent]) < 2:
                    may_gain = True
            elif len(graph.children[parent]) < 3 and parent >= graph.rows:
                may_gain = True
        parents = self.cover(node, reach ^ taken, staying)
        if not may_gain and self.cost(node, parents) > allowance:
            graph.move_and_back(node, parents)
            return
        self.move(node, parents)
        self.tidy(old)

    def tidy(self, nodes: tuple[int, ...]) -> None:
        """Dissolve those of the nodes that are sums with fewer than two terms left."""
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
        members = [node, other]
        needed = set(common)
        for sibling in siblings:
            if len(members) == graph.arity:
                break
            if needed.issubset(graph.parents[sibling]) and sibling not in members:
                members.append(sibling)
        # The parents' reaches are disjoint, so their sum is their union.
        shared = graph.new_sum(sum(graph.reach[parent] for parent in common))
        self.created.append(shared)
        for member in members:
            others = [parent for parent in graph.parents[member] if parent not in needed]
            self.move(member, (*others, shared))
        self.move(shared, common)
        self.tidy(common)

    def step(self, allowance: int) -> bool:
        """Try one change, and undo it if it costs more than `allowance`. Says whether it stays."""
        graph = self.graph
        node = graph.rows + int(self.random() * (len(graph.reach) - graph.rows))
        if not graph.parents[node]:
            return False
        self.energy = 0
        excess_before = graph.excess
        kind = self.random()
        if kind < SHARE_BELOW:
            self.share(node)
        elif kind < DISSOLVE_BELOW and node >= graph.first_sum:
            self.dissolve(node)
        else:
            self.reconnect(node, allowance)
        if not self.journal:
            return False
        unit = graph.late_unit
        steps_later = ceil_div(graph.excess, unit) - ceil_div(excess_before, unit)
        kept = self.energy + steps_later * LATE <= allowance
        if kept:
            unused_sums = self.emptied
        else:
            unused_sums = self.created
            for moved, parents in reversed(self.journal):
                graph.move(moved, parents)
        for unused in unused_sums:
            graph.drop_sum(unused)
        self.journal, self.emptied, self.created = [], [], []
        return kept


def cool(graph: SumGraph, steps: int, hot: int, cold: int = COLD) -> Iterator[None]:
    """Anneal the graph in place, while the temperature falls from `hot` to `cold`.

    It yields now and then while no row is late, so that the caller can look at the graph.
    """
    annealer = _Annealer(graph)
    look_every = len(graph.reach) // 16 + 1
    kept = 0
    for step in range(steps):
        temperature = hot - (hot - cold) * step // steps
        # Metropolis's rule allows a rise of temperature × −log(u), for a random u from 0 to 1. Here
        # u is draw / 2^16, and −log2(u) is taken as a straight line between powers of two:
        # 18 − size − 2 · draw / 2^size. That needs only integers.
        draw = int(annealer.random() * 65536) + 1
        size = draw.bit_length()
        scaled_log = ((18 - size) << size) - 2 * draw
        allowance = (temperature * scaled_log) >> size
        if annealer.step(allowance):
            kept += 1
            if kept >= look_every and not graph.excess:
                kept = 0
                yield
    if not graph.excess:
        yield


def anneal(graph: SumGraph, steps: int) -> list[tuple[int, ...]]:
    """Anneal, and return the children of each node in the smallest network that kept the depth."""
    best = graph.snapshot()
    fewest_cells = graph.cells()
    for _ in cool(graph, steps, HOT_FOR_GATES if graph.arity == 2 else HOT_FOR_LUTS):
        cells = graph.cells()
        if cells < fewest_cells:
            best = graph.snapshot()
            fewest_cells = cells
    return best
