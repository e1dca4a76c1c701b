"""Multiplying by a constant matrix: XOR trees that share terms."""

from collections.abc import Sequence
from functools import lru_cache

from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.xors.annealing import anneal
from blockcoder.hdl.planning.xors.graph import Problem, least_depth
from blockcoder.hdl.planning.xors.starts import best_start
from blockcoder.model.algebra.gf2 import ones, row_masks

STEPS_FOR_EACH_INPUT = {"generic": 300, "gates": 1000, "lut4": 2500, "lut6": 2500}
INPUTS_AT_FULL_EFFORT = 133


@lru_cache(maxsize=32)
def _optimised(problem: Problem, effort: int) -> list[tuple[int, ...]]:
    inputs = len(problem.columns)
    # Small problems are solved early, and a step takes longer where inputs feed many rows.
    steps = effort * min(inputs, inputs**2 // 32, INPUTS_AT_FULL_EFFORT + inputs // 32)
    density = sum(column.bit_count() for column in problem.columns) // inputs
    return anneal(best_start(problem), steps * 6 // max(density, 6))


def multiply(
    network: Network, name: str, literals: Sequence[int], masks: Sequence[int], constant: int = 0
) -> list[int]:
    """Result i is the XOR of the literals that `masks[i]` selects, and of bit i of `constant`.

    On a LUT target the deepest result is as shallow as it can be. Gates get one more level.
    """
    sums = list(dict.fromkeys(mask for mask in masks if mask.bit_count() > 1))
    row_of = {mask: row for row, mask in enumerate(sums)}
    terms = _shared_terms(network, f"{name}_shared", literals, sums) if sums else []
    return [
        network.tree(
            f"{name}{i}",
            "^",
            terms[row_of[mask]] if mask in row_of else [literals[j] for j in ones(mask)],
            constant >> i & 1,
        )
        for i, mask in enumerate(masks)
    ]


def _shared_terms(
    network: Network, name: str, literals: Sequence[int], masks: Sequence[int]
) -> list[list[int]]:
    """For each mask, the inputs and shared sums that add up to it."""
    columns = row_masks(masks, len(literals))
    used = [j for j, column in enumerate(columns) if column]
    earliest = min(network.level(literals[j]) for j in used)
    levels = tuple(network.level(literals[j]) - earliest for j in used)
    reaches, arity, rows = tuple(columns[j] for j in used), network.target.arity, len(masks)
    depth = least_depth(rows, reaches, levels, arity) + (arity == 2)
    problem = Problem(rows, reaches, levels, arity, depth)
    children = _optimised(problem, STEPS_FOR_EACH_INPUT[network.target.name])
    made = {rows + place: literals[j] for place, j in enumerate(used)}

    def literal(node: int) -> int:
        if node not in made:
            made[node] = network.gather(name, "^", sorted(map(literal, children[node])), 1)[0]
        return made[node]

    return [sorted(map(literal, children[row])) for row in range(rows)]
