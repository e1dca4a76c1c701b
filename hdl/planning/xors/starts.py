"""First drafts: cut the rows into bands, and sum once the inputs that agree within a band."""

from collections import defaultdict

from blockcoder.hdl.planning.xors.graph import Problem, SumGraph


def banded(problem: Problem, bands: int, whole: bool) -> SumGraph:
    """Each band is halved again and again, down to single rows.

    With `whole`, all that agree make one sum. Without, only full cells of equally late terms are
    made, which never costs depth.
    """
    graph = SumGraph(problem)
    parents: defaultdict[int, list[int]] = defaultdict(list)

    def new_sum(reach: int, members: list[int]) -> int:
        node = graph.new_sum(reach)
        for member in members:
            parents[member].append(node)
        return node

    def merge(reach: int, terms: list[tuple[int, int]]) -> list[tuple[int, int]]:
        if whole:
            return [(0, new_sum(reach, [node for _, node in terms]))] if terms[1:] else terms
        by_level: defaultdict[int, list[int]] = defaultdict(list)
        for level, node in terms:
            by_level[level].append(node)
        left = []
        while by_level:
            level = min(by_level)
            nodes = by_level.pop(level)
            while len(nodes) >= problem.arity:
                members = [nodes.pop() for _ in range(problem.arity)]
                by_level[level + 1].append(new_sum(reach, members))
            left += [(level, node) for node in nodes]
        return left

    def split(terms: list[tuple[int, int]], low: int, high: int, parts: int) -> None:
        for part in range(parts):
            start, end = (low + (high - low) * edge // parts for edge in (part, part + 1))
            band = (1 << end) - (1 << start)
            agreeing: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
            for term in terms:
                if reach := graph.reach[term[1]] & band:
                    agreeing[reach].append(term)
            rest = []
            for reach, group in agreeing.items():
                if reach & reach - 1:
                    rest += merge(reach, group)
                else:
                    for _, node in group:
                        parents[node].append(reach.bit_length() - 1)
            if rest:
                split(rest, start, end, 2)

    inputs = list(zip(problem.levels, range(problem.rows, graph.first_sum), strict=True))
    split(inputs, 0, problem.rows, bands)
    for node in sorted(parents):
        graph.move(node, tuple(parents[node]))
    return graph


def best_start(problem: Problem) -> SumGraph:
    # A band pays while the inputs far outnumber the values that they take in it.
    widest = len(problem.columns).bit_length()
    is_large = problem.rows * len(problem.columns) > 100_000
    widths = [widest - 3] if is_large else range(max(widest - 5, 2), widest + 2)
    counts = sorted({-(-problem.rows // max(width, 2)) for width in widths})
    drafts = (banded(problem, bands, whole) for bands in counts for whole in (False, True))
    return min((draft for draft in drafts if not draft.excess), key=SumGraph.cells)
