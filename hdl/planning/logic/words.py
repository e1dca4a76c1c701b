"""The two products that set the pace of a parallel coder: by G, and by H."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from blockcoder.hdl.planning.logic.formula import xor
from blockcoder.hdl.planning.logic.linear import multiply, steps_for
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.xors.graph import Problem, least_depth
from blockcoder.hdl.planning.xors.starts import best_start
from blockcoder.hdl.planning.xors.timing import Gates, hurry
from blockcoder.model.algebra.gf2 import ones, row_masks

# In a matrix with more ones than this, the search has no time for more than sharing.
MOST_ONES = 12_000
GENERIC_EFFORT = 4
TIMED_STEPS, LEAST_TIMED_STEPS = 1000, 1500


def multiply_word(
    network: Network, name: str, word: Sequence[int], masks: Sequence[int], constant: int
) -> list[int]:
    """As `multiply`, for bits that all arrive together."""
    sums = list(dict.fromkeys(mask for mask in masks if mask.bit_count() > 1))
    if network.target.keeps or not 0 < sum(map(int.bit_count, sums)) <= MOST_ONES:
        return multiply(network, name, word, masks, constant)
    if not network.target.is_timed:
        # A sum of four is one LUT on any FPGA, and two even levels of gates.
        return multiply(network, name, word, masks, constant, effort=GENERIC_EFFORT, arity=4)
    terms = dict(zip(sums, _timed_terms(network, name, word, sums), strict=True))
    return [
        network.cell(
            f"{name}{i}",
            xor(*terms.get(mask) or (word[j] for j in ones(mask)), constant >> i & 1),
            keep=True,
        )
        for i, mask in enumerate(masks)
    ]


@lru_cache(maxsize=8)
def _gates(rows: int, columns: tuple[int, ...]) -> Gates:
    levels = (0,) * len(columns)
    problem = Problem(rows, columns, levels, 2, least_depth(rows, columns, levels, 2))
    steps = max(steps_for(problem, TIMED_STEPS), LEAST_TIMED_STEPS * min(len(columns), 32))
    return hurry(best_start(problem), steps)


def _timed_terms(
    network: Network, name: str, word: Sequence[int], sums: Sequence[int]
) -> list[list[int]]:
    """The operands of each sum's last gate. All are kept, or synthesis would regroup them."""
    columns = {j: column for j, column in enumerate(row_masks(sums, len(word))) if column}
    gates = _gates(len(sums), tuple(columns.values()))
    readers = Counter(child for pair in gates for child in pair)
    made = {node: word[j] for node, j in enumerate(columns, len(sums))}

    def literal(node: int) -> int:
        if node not in made:
            role = "shared" if readers[node] > 1 else "part"
            made[node] = network.cell(f"{name}_{role}", xor(*map(literal, gates[node])), keep=True)
        return made[node]

    return [list(map(literal, pair)) for pair in gates[: len(sums)]]
