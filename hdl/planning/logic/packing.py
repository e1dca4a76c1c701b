"""Folding cells into their readers: to save LUTs, or to make plain logic read well.

A network's nodes are its inputs, cells and registers, and an `index` is a node's number. A cell is
a formula over literals, each of which names a node or its inverse. To fold a cell is to write its
formula into those that read it. A `kept` cell stays one LUT or gate in synthesis; a target that
`keeps` is a LUT target.
"""

from collections import defaultdict

from blockcoder.hdl.planning.logic.formula import (
    Formula,
    flattened,
    invert,
    is_inverted,
    literal_of,
    negated,
    node_of,
    nodes,
    substitute,
)
from blockcoder.hdl.planning.logic.network import Network, Node

# The most signals that one line of plain logic reads.
READABLE_WIDTH = 8
# Past this many cells, a file with one line for each takes minutes to write and to read. The
# sharing stays, but the trees become wide reductions that synthesis shapes.
HUGE = 20_000
HUGE_WIDTH = 64


def pack(network: Network) -> Network:
    """The same logic in fewer cells.

    On a LUT target, a cell is folded into its readers if it fits into each of them. On others, a
    cell is folded into its only reader if the line stays readable.
    """
    live = network.live()
    is_huge = len(live) > HUGE
    packs_luts = network.target.keeps and not is_huge
    if packs_luts:
        most_inputs = network.target.arity
    elif is_huge:
        most_inputs = HUGE_WIDTH
    else:
        most_inputs = READABLE_WIDTH

    def may_change(index: int) -> bool:
        """Whether this node may be folded into others, or have others folded into it."""
        node = network.nodes[index]
        if packs_luts:
            return node.kept
        return not node.is_register and (is_huge or not node.kept)

    formulas = {index: network.formula(index) for index in live}
    reads = {index: tuple(nodes(formula)) for index, formula in formulas.items()}
    readers_of: defaultdict[int, list[int]] = defaultdict(list)
    for index in live:
        for node in reads[index]:
            readers_of[node].append(index)
    outputs = {node_of(literal) for bits in network.outputs.values() for literal in bits}
    folded: dict[int, Formula] = {}

    def folded_or_itself(node: int) -> Formula:
        return folded[node] if node in folded else literal_of(node)

    for index in live:
        readers = readers_of.pop(index, [])
        own_reads = reads.pop(index)
        formulas[index] = substitute(formulas[index], folded_or_itself)
        if is_huge:
            formulas[index] = flattened(formulas[index])
        if index in outputs or not may_change(index):
            continue
        if len(readers) > 1 and not packs_luts:
            continue
        # What each reader would read with this cell folded into it.
        widened = {reader: {*reads[reader], *own_reads} - {index} for reader in readers}
        if all(may_change(reader) and len(widened[reader]) <= most_inputs for reader in readers):
            folded[index] = formulas.pop(index)
            for reader in readers:
                reads[reader] = tuple(widened[reader])
    folded.clear()
    return _rebuilt(network, formulas, may_keep=not is_huge)


def _rebuilt(network: Network, formulas: dict[int, Formula], *, may_keep: bool) -> Network:
    """A new network that has only these nodes of the old one, with these formulas."""
    packed = network.empty_copy()
    new_literal = {index: literal_of(index) for index in range(len(packed.nodes))}
    outputs = [literal for bits in network.outputs.values() for literal in bits]
    only_inverted = {node_of(literal) for literal in outputs if is_inverted(literal)}
    only_inverted -= {node_of(literal) for literal in outputs if not is_inverted(literal)}
    for index, old_formula in formulas.items():
        node = network.nodes[index]
        formula = substitute(old_formula, new_literal.__getitem__)
        keep = may_keep and node.kept
        if node.is_register:
            new_literal[index] = packed.add(Node(node.name, formula, 0, is_register=True))
        elif keep and index in only_inverted:
            # An inverter after a kept cell would be one more cell, so this one inverts by itself.
            new_literal[index] = negated(packed.cell(node.name, invert(formula)))
        else:
            new_literal[index] = packed.cell(node.name, formula, keep=keep)
    for name, bits in network.outputs.items():
        packed.outputs[name] = [
            with_sign_of(literal, new_literal[node_of(literal)]) for literal in bits
        ]
    return packed


def with_sign_of(old: int, new: int) -> int:
    """What takes the place of the literal `old` once `new` stands for its node."""
    return negated(new) if is_inverted(old) else new
