"""Folding cells into their readers: to save LUTs, or to make plain logic read well."""

from collections import defaultdict

from blockcoder.hdl.planning.logic.formula import Formula, flattened, invert, nodes, substitute
from blockcoder.hdl.planning.logic.network import Network, Node

READABLE_WIDTH = 8
# Past this many cells, a file with one line for each takes minutes to write and to read. The
# sharing stays, but the trees become wide reductions that synthesis shapes.
HUGE, HUGE_WIDTH = 20_000, 64


def pack(network: Network) -> Network:
    """On a LUT target, drop each cell that fits into all its readers. Else inline one-use cells."""
    live = network.live()
    formulas: dict[int, Formula] = {i: network.nodes[i].formula or 0 for i in live}
    reads = {index: tuple(nodes(formula)) for index, formula in formulas.items()}
    readers: defaultdict[int, list[int]] = defaultdict(list)
    for index in live:
        for node in reads[index]:
            readers[node].append(index)
    pinned = {literal >> 1 for bits in network.outputs.values() for literal in bits}
    is_huge = len(live) > HUGE
    keeps = network.target.keeps and not is_huge
    room = network.target.arity if keeps else HUGE_WIDTH if is_huge else READABLE_WIDTH
    folded: dict[int, Formula] = {}

    def can_hold(index: int) -> bool:
        node = network.nodes[index]
        return node.kept if keeps else not node.is_register and (is_huge or not node.kept)

    for index in live:
        users, inner = readers.pop(index, []), reads.pop(index)
        formulas[index] = substitute(formulas[index], lambda node: folded.get(node, 2 * node))
        if is_huge:
            formulas[index] = flattened(formulas[index])
        if index in pinned or not can_hold(index) or (len(users) > 1 and not keeps):
            continue
        if all(can_hold(user) and len({*reads[user], *inner}) - 1 <= room for user in users):
            folded[index] = formulas.pop(index)
            for user in users:
                reads[user] = tuple({*reads[user], *inner} - {index})
    folded.clear()
    return _rebuilt(network, formulas, not is_huge)


def _rebuilt(network: Network, formulas: dict[int, Formula], keeps: bool) -> Network:
    packed = network.empty_copy()
    moved = {index: 2 * index for index in range(len(packed.nodes))}
    # An inverter after a kept cell would be a cell of its own, so such a cell is turned over.
    leaving = [literal for bits in network.outputs.values() for literal in bits]
    inverted = {lit >> 1 for lit in leaving if lit & 1} - {lit >> 1 for lit in leaving if ~lit & 1}
    for index, old in formulas.items():
        node = network.nodes[index]
        formula = substitute(old, moved.__getitem__)
        if node.is_register:
            moved[index] = packed.add(Node(node.name, formula, 0, is_register=True))
        elif keeps and node.kept and index in inverted:
            moved[index] = packed.cell(node.name, invert(formula)) ^ 1
        else:
            moved[index] = packed.cell(node.name, formula, keep=keeps and node.kept)
    for name, bits in network.outputs.items():
        packed.outputs[name] = [moved[literal >> 1] ^ literal & 1 for literal in bits]
    return packed
