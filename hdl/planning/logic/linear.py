"""Multiplying by a constant matrix: XOR trees that share terms."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from blockcoder.hdl.planning.logic.formula import mux, xor
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.xors.annealing import anneal
from blockcoder.hdl.planning.xors.graph import Problem, least_depth
from blockcoder.hdl.planning.xors.starts import best_start
from blockcoder.model.algebra.gf2 import aligned_halves, ones, row_masks

STEPS_FOR_EACH_INPUT = {"generic": 300, "gates": 1000, "lut4": 2500, "lut6": 2500}
INPUTS_AT_FULL_EFFORT = 133


def steps_for(problem: Problem, effort: int) -> int:
    inputs = len(problem.columns)
    # Small problems are solved early, and a step takes longer where inputs feed many rows.
    steps = effort * min(inputs, inputs**2 // 32, INPUTS_AT_FULL_EFFORT + inputs // 32)
    density = sum(column.bit_count() for column in problem.columns) // inputs
    return steps * 6 // max(density, 6)


@lru_cache(maxsize=32)
def _optimised(problem: Problem, effort: int) -> list[tuple[int, ...]]:
    return anneal(best_start(problem), steps_for(problem, effort))


def multiply(
    network: Network,
    name: str,
    literals: Sequence[int],
    masks: Sequence[int],
    constant: int = 0,
    *,
    effort: float = 1,
    arity: int = 0,
) -> list[int]:
    """Result i is the XOR of the literals that `masks[i]` selects, and of bit i of `constant`.

    On a LUT target the deepest result is as shallow as it can be. Gates get one more level.
    `arity` plans for other cells than the target's.
    """
    sums = list(dict.fromkeys(mask for mask in masks if mask.bit_count() > 1))
    row_of = {mask: row for row, mask in enumerate(sums)}
    terms = _shared_terms(network, f"{name}_shared", literals, sums, effort, arity) if sums else []
    return [
        network.tree(
            f"{name}{i}",
            "^",
            terms[row_of[mask]] if mask in row_of else [literals[j] for j in ones(mask)],
            constant >> i & 1,
            arity,
        )
        for i, mask in enumerate(masks)
    ]


def multiply_or_load(
    network: Network,
    name: str,
    literals: Sequence[int],
    masks: Sequence[int],
    select: int,
    loaded: Sequence[int],
    *,
    effort: float = 1,
) -> list[int]:
    """As `multiply` where `select` is 1, and `loaded` where it is 0."""
    # Two stand-in terms in each row keep the pins free that the choice needs.
    count, room = len(literals), max(network.target.arity - 2, 1)
    padded = [mask | 0b11 << count + 2 * row for row, mask in enumerate(masks)]
    stand_ins = [select] * 2 * len(masks)
    rows = _shared_terms(network, f"{name}_shared", [*literals, *stand_ins], padded, effort)
    sums = (
        network.gather(f"{name}_part", "^", (t for t in row if t != select), room) for row in rows
    )
    return [
        network.cell(f"{name}{i}", mux(select, xor(*terms), other))
        for i, (terms, other) in enumerate(zip(sums, loaded, strict=True))
    ]


def form(network: Network, name: str, literals: Sequence[int], mask: int) -> int:
    """The XOR of some of the literals. Each further form of the same ones takes about one cell."""
    parts = [literals[bit] for bit in ones(mask)]
    if len(parts) > network.target.arity:
        parts = [form(network, name, literals, half) for half in aligned_halves(mask)]
    return network.cell(name, xor(*parts))


def grouped_terms(
    network: Network, name: str, literals: Sequence[int], masks: Sequence[int], others: int
) -> list[list[int]]:
    """For many sums of few inputs: the terms of each, one for each group of inputs.

    All rows share the sums within a group. Each row will get `others` more terms.
    """
    step = network.target.arity - 1

    def groups(count: int) -> list[int]:
        edges = [len(literals) * part // count for part in range(count + 1)]
        return [(1 << high) - (1 << low) for low, high in pairwise(edges)]

    def cells(fields: Sequence[int]) -> int:
        rows = [[mask & field for field in fields if mask & field] for mask in masks]
        shared = {part for row in rows for part in row if part.bit_count() > 1}
        return len(shared) + sum(-(-(len(row) + others - 1) // step) for row in rows)

    sizes = range(1, max(network.target.arity, 4) + 1)
    fields = min((groups(-(-len(literals) // size)) for size in sizes), key=cells)
    return [[form(network, name, literals, mask & f) for f in fields if mask & f] for mask in masks]


def _shared_terms(
    network: Network,
    name: str,
    literals: Sequence[int],
    masks: Sequence[int],
    effort: float,
    arity: int = 0,
) -> list[list[int]]:
    """For each mask, the inputs and shared sums that add up to it."""
    columns = row_masks(masks, len(literals))
    used = [j for j, column in enumerate(columns) if column]
    earliest = min(network.level(literals[j]) for j in used)
    levels = tuple(network.level(literals[j]) - earliest for j in used)
    reaches, arity, rows = (
        tuple(columns[j] for j in used),
        arity or network.target.arity,
        len(masks),
    )
    depth = least_depth(rows, reaches, levels, arity) + (arity == 2)
    problem = Problem(rows, reaches, levels, arity, depth)
    children = _optimised(problem, int(effort * STEPS_FOR_EACH_INPUT[network.target.name]))
    made = {rows + place: literals[j] for place, j in enumerate(used)}

    def literal(node: int) -> int:
        if node not in made:
            made[node] = network.gather(name, "^", sorted(map(literal, children[node])), 1, arity)[
                0
            ]
        return made[node]

    return [sorted(map(literal, children[row])) for row in range(rows)]
