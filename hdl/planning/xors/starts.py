"""First drafts: cut the rows into bands, and sum once the inputs that agree within a band.

A draft is a network of XORs, from which annealing starts. A row is one output, and a band is some
adjacent rows. A node's `reach` is the mask of the rows that it feeds, and its parents are the rows
and sums that read it. A cell is one LUT or gate, which XORs up to `arity` terms. A draft with
`excess` is deeper than the problem allows.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from blockcoder.hdl.planning.xors.graph import Problem, SumGraph
from blockcoder.support.numbers import ceil_div

# A matrix with more entries than this gets drafts for only one height of band.
LARGE_MATRIX = 100_000


class _Term(NamedTuple):
    """An input or a sum, by its number in the graph, and how many cells deep it is."""

    level: int
    node: int


def banded(problem: Problem, bands: int, sums_all: bool) -> SumGraph:
    """A draft with this many bands. Each is halved again and again, down to single rows.

    Terms agree within a band if they feed the same rows of it. With `sums_all`, all that agree
    make one sum. Without, only full cells of equally late terms are made, which never costs depth.
    """
    graph = SumGraph(problem)
    parents: defaultdict[int, list[int]] = defaultdict(list)

    def new_sum(reach: int, members: list[int]) -> int:
        node = graph.new_sum(reach)
        for member in members:
            parents[member].append(node)
        return node

    def merge(reach: int, terms: list[_Term]) -> list[_Term]:
        """Sum terms that all feed the rows in `reach`, and return the terms that remain."""
        if len(terms) == 1:
            return terms
        if sums_all:
            return [_Term(0, new_sum(reach, [term.node for term in terms]))]
        by_level: defaultdict[int, list[int]] = defaultdict(list)
        for level, node in terms:
            by_level[level].append(node)
        remaining = []
        while by_level:
            level = min(by_level)
            nodes = by_level.pop(level)
            while len(nodes) >= problem.arity:
                members = [nodes.pop() for _ in range(problem.arity)]
                by_level[level + 1].append(new_sum(reach, members))
            remaining += [_Term(level, node) for node in nodes]
        return remaining

    def split(terms: list[_Term], low: int, high: int, parts: int) -> None:
        """Connect the terms to rows `low` up to, and without, `high`, in this many bands."""
        edges = [low + (high - low) * part // parts for part in range(parts + 1)]
        for start, end in pairwise(edges):
            band = (1 << end) - (1 << start)
            agreeing: defaultdict[int, list[_Term]] = defaultdict(list)
            for term in terms:
                reach = graph.reach[term.node] & band
                if reach:
                    agreeing[reach].append(term)
            remaining = []
            for reach, group in agreeing.items():
                if reach.bit_count() > 1:
                    remaining += merge(reach, group)
                else:
                    row = reach.bit_length() - 1
                    for term in group:
                        parents[term.node].append(row)
            if remaining:
                split(remaining, start, end, 2)

    inputs = [_Term(level, problem.rows + j) for j, level in enumerate(problem.levels)]
    split(inputs, 0, problem.rows, bands)
    for node in sorted(parents):
        graph.move(node, tuple(parents[node]))
    return graph


def best_start(problem: Problem) -> SumGraph:
    """Of the drafts that keep the depth, the one with the fewest cells."""
    # In a band of h rows an input takes one of 2^h values. It pays while the inputs outnumber them.
    log_inputs = len(problem.columns).bit_length()
    if problem.rows * len(problem.columns) > LARGE_MATRIX:
        heights = [log_inputs - 3]
    else:
        heights = list(range(max(log_inputs - 5, 2), log_inputs + 2))
    counts = sorted({ceil_div(problem.rows, max(height, 2)) for height in heights})
    drafts = (banded(problem, bands, sums_all) for bands in counts for sums_all in (False, True))
    return min((draft for draft in drafts if not draft.excess), key=SumGraph.cells)
