"""Too many syndromes to try them all, but the logic stirs for only a few.

A gate that needs many parities to be right is 1 in a small affine space. Those spaces and the
tables' entries are tried in full. Everywhere else all these gates are 0, which leaves little.
A gate that needs fewer parities, and something else besides, is first run over its whole space.
"""

import time
from collections.abc import Iterator, Sequence
from functools import cache, reduce
from operator import xor
from typing import Any

import numpy

from blockcoder.model.algebra.gf2 import Span, ones, parity, row_masks
from blockcoder.sim.proof.algebra import ZERO, Algebra, Value

WIDEST_SPACE, MOST_POINTS, MOST_VARIABLES = 12, 1 << 20, 62
WIDEST_SEARCH, DIMENSIONS_AT_ONCE = 24, 17


def _points(start: int, spanning: Sequence[int]) -> Any:
    points = numpy.array([start], numpy.int64)
    for vector in spanning:
        points = numpy.concatenate([points, points ^ vector])
    return points


def _solutions(forms: list[int], first: int, width: int) -> tuple[int | None, list[int]]:
    """A number that makes each of these linear forms 1, if any does, and what may be added."""
    span, spanning = Span(), []
    for place, column in enumerate(row_masks([form >> first for form in forms], width)):
        if (equal := span.express(column)) is not None:
            spanning.append(equal | 1 << place)
        span.add(column)
    return span.express(sum((~form & 1) << row for row, form in enumerate(forms))), spanning


def _packed(bits: Any) -> int:
    return int.from_bytes(numpy.packbits(bits != 0, bitorder="little").tobytes(), "little")


def _where_one(
    algebra: Algebra, value: Value, first: int, offsets: Any, bases: Sequence[int]
) -> Iterator[Any]:
    """For each base: those of the numbers `offsets ^ base` that make `value` 1."""
    cone, everywhere = algebra.cone([value]), (1 << len(offsets)) - 1
    column = cache(lambda place: _packed(offsets >> place & 1))
    pattern = cache(lambda form: reduce(xor, map(column, ones(form)), 0))
    results = {0: 0}

    def read(of: Value, base: int) -> int:
        form = of[0] >> first
        is_inverted = parity(form & base) ^ (of[0] & 1)
        return int(results[of[1]] ^ pattern(form) ^ everywhere * is_inverted)

    for base in map(int, bases):
        for index in cone:
            kind, left, right, _ = algebra.nodes[index]
            if kind == "in":
                results[index] = _packed(numpy.isin(offsets ^ base, right))
            elif kind == "&":
                results[index] = read(left, base) & read(right, base)
            else:
                results[index] = results[left] ^ results[right]
        found = read(value, base).to_bytes(len(offsets) // 8 + 1, "little")
        bits = numpy.unpackbits(numpy.frombuffer(found, "u1"), bitorder="little")
        yield offsets[numpy.flatnonzero(bits)] ^ base


def _searched(algebra: Algebra, node: int, first: int, start: int, spanning: list[int]) -> Any:
    """The numbers of this space that make the node 1, or None if they are many."""
    offsets, found = _points(0, spanning[:DIMENSIONS_AT_ONCE]), []
    bases = _points(start, spanning[DIMENSIONS_AT_ONCE:])
    for points in _where_one(algebra, (0, node), first, offsets, bases):
        found.append(points)
        if sum(map(len, found)) > MOST_POINTS // 8:
            return None
    return numpy.concatenate(found)


def _rare_nodes(
    algebra: Algebra, cone: list[int], first: int, width: int, search_until: float
) -> dict[int, Any]:
    """For each node that is seldom 1, numbers outside which it is 0."""
    rare: dict[int, Any] = {}
    needs: dict[int, frozenset[int]] = {}
    of_parities_alone = set[int]()
    for index in cone:
        kind, left, right, _ = algebra.nodes[index]
        if kind == "in":
            rare[index] = right
        if kind != "&":
            continue
        own = (
            needs.get(node, ()) if not mask else () if node else {mask}
            for mask, node in (left, right)
        )
        needs[index] = frozenset[int]().union(*own)
        if all(
            not node or (not mask and node in of_parities_alone) for mask, node in (left, right)
        ):
            of_parities_alone.add(index)
        may_search = index not in of_parities_alone and time.monotonic() < search_until
        widest = WIDEST_SEARCH if may_search else WIDEST_SPACE
        if len(needs[index]) < width - widest:
            continue
        start, spanning = _solutions(list(needs[index]), first, width)
        if start is None:
            points = numpy.array([], numpy.int64)
        elif len(spanning) <= WIDEST_SPACE:
            points = _points(start, spanning)
        elif len(spanning) <= widest:
            points = _searched(algebra, index, first, start, spanning)
        else:
            points = None
        if points is not None:
            rare[index], needs[index] = points, frozenset()
    return rare


def split(
    algebra: Algebra, value: Value, variables: int, search_until: float = 0
) -> tuple[int | None, Value]:
    """A rare setting that makes `value` 1, if there is one, and what it is at all other settings.

    `variables` lie side by side. Where this does not apply, `value` comes back as it is.
    The slow search of wide spaces ends at the time `search_until`.
    """
    first, width, cone = next(ones(variables), 0), variables.bit_count(), algebra.cone([value])
    is_whole = all(
        algebra.nodes[i].kind != "in" or algebra.nodes[i].support == variables for i in cone
    )
    if algebra.support(value) & ~variables or not 0 < width <= MOST_VARIABLES or not is_whole:
        return None, value
    rare = _rare_nodes(algebra, cone, first, width, search_until)
    if not rare or max(map(len, rare.values())) > MOST_POINTS:
        return None, value
    points = numpy.unique(numpy.concatenate(list(rare.values())))
    if len(points) > MOST_POINTS:
        return None, value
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
    (breaking,) = _where_one(algebra, value, first, points, [0])
    return int(breaking[0]) << first if len(breaking) else None, rebuilt(value)
