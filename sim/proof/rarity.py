"""Too many syndromes to try them all, but the logic stirs for only a few.

A gate that needs many parities to be right is 1 in a small affine space. Those spaces and the
tables' entries are tried in full. Everywhere else all these gates are 0, which leaves little.
"""

from functools import cache
from typing import Any

import numpy

from blockcoder.model.algebra.gf2 import Span, ones, row_masks
from blockcoder.sim.proof.algebra import ZERO, Algebra, Value

WIDEST_SPACE, MOST_POINTS, MOST_VARIABLES = 12, 1 << 20, 62


def _solutions(conditions: frozenset[int], first: int, width: int) -> Any:
    """The numbers that make each of these linear forms 1, or None if they are too many."""
    forms = list(conditions)
    if len(forms) < width - WIDEST_SPACE:
        return None
    span, spanning = Span(), []
    for place, column in enumerate(row_masks([form >> first for form in forms], width)):
        if (equal := span.express(column)) is not None:
            spanning.append(equal | 1 << place)
        span.add(column)
    if len(spanning) > WIDEST_SPACE:
        return None
    start = span.express(sum((~form & 1) << row for row, form in enumerate(forms)))
    points = numpy.array([] if start is None else [start], numpy.int64)
    for vector in spanning:
        points = numpy.concatenate([points, points ^ vector])
    return points


def _rare_nodes(algebra: Algebra, cone: list[int], first: int, width: int) -> dict[int, Any]:
    """For each node that is seldom 1, numbers outside which it is 0."""
    rare: dict[int, Any] = {}
    needs: dict[int, frozenset[int]] = {}
    for index in cone:
        kind, left, right, _ = algebra.nodes[index]
        if kind == "in":
            rare[index] = right
        elif kind == "&":
            own = (
                needs.get(node, ()) if not mask else () if node else {mask}
                for mask, node in (left, right)
            )
            needs[index] = frozenset[int]().union(*own)
            if (points := _solutions(needs[index], first, width)) is not None:
                rare[index], needs[index] = points, frozenset()
    return rare


def _packed(bits: Any) -> int:
    return int.from_bytes(numpy.packbits(bits != 0, bitorder="little").tobytes(), "little")


def _breaking(
    algebra: Algebra, value: Value, cone: list[int], first: int, points: Any
) -> int | None:
    results, everywhere = {0: 0}, (1 << len(points)) - 1

    @cache
    def column(variable: int) -> int:
        return _packed(points >> variable - first & 1) if variable else everywhere

    def read(of: Value) -> int:
        total = results[of[1]]
        for variable in ones(of[0]):
            total ^= column(variable)
        return total

    for index in cone:
        kind, left, right, _ = algebra.nodes[index]
        if kind == "in":
            results[index] = _packed(numpy.isin(points, right))
        else:
            results[index] = (
                read(left) & read(right) if kind == "&" else results[left] ^ results[right]
            )
    wrong = read(value)
    return int(points[next(ones(wrong))]) << first if wrong else None


def split(algebra: Algebra, value: Value, variables: int) -> tuple[int | None, Value]:
    """A rare setting that makes `value` 1, if there is one, and what it is at all other settings.

    `variables` lie side by side. Where this does not apply, `value` comes back as it is.
    """
    first, width, cone = next(ones(variables), 0), variables.bit_count(), algebra.cone([value])
    is_whole = all(
        algebra.nodes[i].kind != "in" or algebra.nodes[i].support == variables for i in cone
    )
    if algebra.support(value) & ~variables or not 0 < width <= MOST_VARIABLES or not is_whole:
        return None, value
    rare = _rare_nodes(algebra, cone, first, width)
    if not rare or sum(map(len, rare.values())) > MOST_POINTS:
        return None, value
    points = numpy.unique(numpy.concatenate(list(rare.values())))
    rest = {0: ZERO}

    def rebuilt(of: Value) -> Value:
        return algebra.xor((of[0], 0), rest[of[1]])

    for index in cone:
        kind, left, right, _ = algebra.nodes[index]
        if index in rare:
            rest[index] = ZERO
        elif kind == "&":
            rest[index] = algebra.both(rebuilt(left), rebuilt(right))
        else:
            rest[index] = algebra.xor(rest[left], rest[right])
    return _breaking(algebra, value, cone, first, points), rebuilt(value)
