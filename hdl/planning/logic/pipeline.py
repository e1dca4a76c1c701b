"""Cutting a network into stages of equal depth."""

from functools import lru_cache

from blockcoder.hdl.planning.logic.formula import substitute
from blockcoder.hdl.planning.logic.network import Network, Node
from blockcoder.hdl.planning.logic.packing import pack
from blockcoder.support.errors import Refusal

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
    ends = [-(-depth * (part + 1) // parts) for part in range(parts)]
    piped = network.empty_copy()
    # For each old node: the stage in which it is made, and its literal in that and later stages.
    copies = {index: (0, [2 * index]) for index in range(len(piped.nodes))}

    def at_stage(index: int, stage: int) -> int:
        made, literals = copies[index]
        while index and made + len(literals) <= stage:
            name = f"stage{made + len(literals)}"
            literals.append(piped.add(Node(name, literals[-1], 0, is_register=True)))
        return literals[stage - made] if index else 0

    for index in network.live():
        node = network.nodes[index]
        stage = next(part for part, end in enumerate(ends) if node.level <= end)
        formula = substitute(node.formula or 0, lambda n, s=stage: at_stage(n, s))  # type: ignore[misc]
        copies[index] = (stage, [piped.cell(node.name, formula, keep=node.kept)])
    for name, bits in network.outputs.items():
        piped.outputs[name] = [at_stage(literal >> 1, stages) ^ literal & 1 for literal in bits]
    return piped


@lru_cache(maxsize=4)
def finished(network: Network, stages: int) -> Network:
    """Cut and packed, once for all the modules that hold this network."""
    if stages:
        network = cut(finished(network, 0) if network.target.keeps else network, stages)
    return pack(network)
