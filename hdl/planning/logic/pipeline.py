"""Cutting a network into stages of equal depth.

A network's nodes are its inputs, cells (LUTs or gates) and registers. A literal is an int that
names a node or its inverse. A node's level is the number of cells on the longest path to it, and
the depth is the highest level. To pack is to merge cells into their readers.
"""

from functools import lru_cache, partial

from blockcoder.hdl.planning.logic.formula import FALSE, literal_of, node_of, substitute
from blockcoder.hdl.planning.logic.network import Network, Node
from blockcoder.hdl.planning.logic.packing import pack, with_sign_of
from blockcoder.support.errors import Refusal
from blockcoder.support.numbers import ceil_div

MAX_STAGES = 16


def check_stages(stages: int) -> None:
    if not 0 <= stages <= MAX_STAGES:
        raise Refusal(f"A pipeline has from 0 to {MAX_STAGES} register stages, not {stages}.")


def cut(network: Network, stages: int) -> Network:
    """Put `stages` registers on every path, so that they split the logic into equal parts.

    A part that cannot be equal is shorter towards the outputs, where fan-out is highest. Stages
    beyond one for each level of logic stand at the outputs.
    """
    depth = network.depth
    parts = max(min(stages + 1, depth), 1)
    last_levels = [ceil_div(depth * (part + 1), parts) for part in range(parts)]
    piped = network.empty_copy()
    # For each old node: the stage in which it is made, and its literal in that and later stages.
    copies = {index: (0, [literal_of(index)]) for index in range(len(piped.nodes))}

    def at_stage(stage: int, index: int) -> int:
        """The literal of an old node's value after this many registers, adding any it lacks."""
        if index == node_of(FALSE):
            return FALSE
        made_in, literals = copies[index]
        for missing in range(made_in + len(literals), stage + 1):
            literals.append(piped.add(Node(f"stage{missing}", literals[-1], 0, is_register=True)))
        return literals[stage - made_in]

    for index in network.live():
        node = network.nodes[index]
        stage = next(part for part, last in enumerate(last_levels) if node.level <= last)
        formula = substitute(network.formula(index), partial(at_stage, stage))
        copies[index] = (stage, [piped.cell(node.name, formula, keep=node.kept)])
    for name, bits in network.outputs.items():
        piped.outputs[name] = [
            with_sign_of(literal, at_stage(stages, node_of(literal))) for literal in bits
        ]
    return piped


@lru_cache(maxsize=4)
def finished(network: Network, stages: int) -> Network:
    """The network, cut into stages and packed. That is done once for all modules that hold it."""
    if not stages:
        return pack(network)
    if network.target.keeps:
        # Packing changes the levels of LUTs, which decide where the cuts go.
        network = finished(network, 0)
    return pack(cut(network, stages))
