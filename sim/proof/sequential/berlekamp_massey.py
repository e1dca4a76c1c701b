"""Sarwate and Shanbhag's form of the Berlekamp-Massey algorithm, on symbolic words."""

from collections.abc import Mapping, Sequence

from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.sim.proof.induction.bits import YES, Bit, Word, flipped, pick, some, total
from blockcoder.sim.proof.sequential.field import product, squared
from blockcoder.sim.proof.sequential.state import constant


def _cells(shape: Shape, syndromes: Sequence[Word], one_at: int) -> list[Word]:
    cells = [*syndromes, *[constant(0, shape.m)] * (shape.folding.cells - len(syndromes))]
    cells[one_at] = constant(1, shape.m)
    return cells


def first_cells(shape: Shape, given: Mapping[int, Word]) -> tuple[list[Word], list[Word]]:
    """delta and theta before the first round, from the syndrome Sj for each j that is summed."""
    if not shape.is_binary:
        in_order = [given[j] for j in sorted(given, reverse=bool(shape.t_choices))]
        cells = _cells(shape, in_order, one_at=shape.rounds + shape.most_roots)
        return cells, cells
    syndromes = dict(given)
    even_exponents = range(2, 2 * shape.rounds, 2)
    for j in even_exponents:
        syndromes[j] = squared(shape.zeros.field, syndromes[j // 2])
    delta = _cells(shape, list(given.values()), one_at=shape.rounds)
    return delta, _cells(shape, [syndromes[j] for j in even_exponents], one_at=2 * shape.rounds)


def grows(discrepancy: Word, slack: Word) -> Bit:
    return some(discrepancy) & ~slack[-1]


def next_slack(shape: Shape, slack: Word, is_growing: Bit) -> Word:
    minus_one_minus_slack = [~bit for bit in slack]
    if_grown = total(minus_one_minus_slack, [YES]) if shape.is_binary else minus_one_minus_slack
    return pick(is_growing, if_grown, total(slack, [YES]))[: len(slack)]


def moved_down(shape: Shape, delta: Sequence[Word]) -> list[Word]:
    """delta[i + 1] for each i."""
    return [*delta[1:], constant(0, shape.m)]


def next_delta(
    shape: Shape, delta: Sequence[Word], theta: Sequence[Word], gamma: Word, discrepancy: Word
) -> list[Word]:
    field = shape.zeros.field
    return [
        flipped(product(field, above, gamma), product(field, discrepancy, own))
        for above, own in zip(moved_down(shape, delta), theta, strict=True)
    ]
