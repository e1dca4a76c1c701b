"""Two-input sums against a deadline, with each gate slowed by what it drives."""

import heapq
from collections.abc import Iterable

from blockcoder.hdl.planning.xors.annealing import cool
from blockcoder.hdl.planning.xors.graph import SumGraph

# Delays: an XOR that drives one other, each further load on it, and each load on an input.
GATE, LOAD, INPUT_LOAD = 8, 3, 2
HOT, WARM = 90, 34

Gates = list[tuple[int, ...]]


def ready(times: Iterable[int]) -> int:
    """When the best tree over terms of these times has its sum.

    >>> ready([0, 0, 0, 0]), ready([0, 0, 0, 9]), ready([0, 0, 16])
    (16, 24, 24)
    """
    heap = sorted(times)
    while len(heap) > 1:
        heapq.heappop(heap)
        heapq.heapreplace(heap, heap[0] + GATE)
    return heap[0] if heap else 0


class TimedGraph(SumGraph):
    """A term's `weight` doubles with each gate less that it has time for before the deadline.

    So Kraft's inequality still says exactly whether a row is in time.
    """

    def __init__(self, draft: SumGraph) -> None:
        super().__init__(draft.problem)
        self.late_unit, self._shift = 1, 0
        self.time = [0] * self.first_sum
        self._unloaded = [0] * self.first_sum
        for reach in draft.reach[self.first_sum :]:
            self.new_sum(reach)
        for node, parents in enumerate(draft.parents):
            if parents:
                self.move(node, parents)
        self.set_deadline(self.delay())

    def set_deadline(self, deadline: int) -> None:
        levels = deadline // GATE
        self.limit, self._shift = 1 << levels, GATE * (levels + 1) - deadline - 1
        self.weight = [1 << (time + self._shift) // GATE for time in self.time]
        for row in range(self.rows):
            self.load[row] = sum(self.weight[child] for child in self.children[row])
        self.excess = sum(max(load - self.limit, 0) for load in self.load[: self.rows])

    def delay(self) -> int:
        return max(ready(self.time[child] for child in row) for row in self.children[: self.rows])

    def new_sum(self, reach: int) -> int:
        node = super().new_sum(reach)
        if node == len(self.time):
            self.time.append(0)
            self._unloaded.append(0)
        return node

    def move(self, node: int, parents: tuple[int, ...]) -> None:
        super().move(node, parents)
        self._retime(node)

    def _add_load(self, node: int, change: int) -> None:
        if node < self.rows:
            super()._add_load(node, change)
            return
        unloaded = ready([self.time[child] for child in self.children[node]])
        if unloaded != self._unloaded[node]:
            self._unloaded[node] = unloaded
            self._retime(node)

    def _retime(self, node: int) -> None:
        parents = self.parents[node]
        slowed = INPUT_LOAD * len(parents) if node < self.first_sum else LOAD * len(parents[1:])
        time = self._unloaded[node] + slowed
        if time != self.time[node]:
            self.time[node] = time
            weight = 1 << (time + self._shift) // GATE
            change, self.weight[node] = weight - self.weight[node], weight
            for parent in parents:
                self._add_load(parent, change)

    def gates(self) -> Gates:
        """As `snapshot`, with further nodes so that each has two children."""
        gates, times = self.snapshot(), list(self.time)
        for node, group in enumerate(self.snapshot()):
            heap = sorted((times[child], child) for child in group)
            while len(heap) > 2:
                (_, first), (time, second) = heapq.heappop(heap), heapq.heappop(heap)
                heapq.heappush(heap, (time + GATE, len(gates)))
                gates.append((first, second))
                times.append(time + GATE)
            gates[node] = tuple(child for _, child in heap)
        times[: self.rows] = [ready(times[child] for child in row) for row in gates[: self.rows]]
        return _urgent_first(gates, times, self.rows)


def _urgent_first(gates: Gates, times: list[int], rows: int) -> Gates:
    """A cell's pins differ in load, and synthesis gives the first operand the lighter one.

    So the child on the longer path comes first. Children that are equal in that take turns.
    """
    longest = times[:rows] + [0] * (len(gates) - rows)
    for node in sorted(range(len(gates)), key=times.__getitem__, reverse=True):
        for child in gates[node]:
            slack = max(times[other] for other in gates[node]) - times[child]
            longest[child] = max(longest[child], longest[node] - slack)
    turns = [0] * len(gates)
    ordered = []
    for pair in gates:
        ordered.append(tuple(sorted(pair, key=lambda c: (-longest[c], -times[c], turns[c]))))
        for child, change in zip(ordered[-1], (1, -1), strict=False):
            turns[child] += change
    return ordered


def hurry(draft: SumGraph, steps: int) -> Gates:
    """The network seen with the least gates × delay².

    While it is hot, the deadline moves up each time that it is met. It cools at the best one.
    """
    graph = TimedGraph(draft)
    deadline = graph.delay()
    best, least = graph.gates(), graph.cells() * deadline**2

    def look() -> int:
        nonlocal best, least, deadline
        delay = graph.delay()
        if (score := graph.cells() * delay**2) < least:
            best, least, deadline = graph.gates(), score, delay
        return delay

    for _ in cool(graph, steps * 2 // 3, HOT, WARM):
        graph.set_deadline(look() - 1)
    graph.set_deadline(deadline)
    for _ in cool(graph, steps // 3, WARM):
        look()
    return best
