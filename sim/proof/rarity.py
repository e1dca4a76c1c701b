"""For logic that has too many syndromes to try them all, but that acts on only a few of them.

An AND of many parities is 1 only where all these linear equations hold, which is a small affine
space. Those spaces, and the entries of the tables, are the *rare* syndromes, and are all tried. At
every other syndrome these ANDs are 0, and the little logic that is then left can go to SAT.

A syndrome is a number here. The variables that spell it lie side by side, from `first` up.

A value is a pair `(mask, node)`: the XOR of the variables in the mask, whose bit 0 is the constant
1, and of a node. It is linear if the node is 0. A node is an AND (`&`), an XOR (`^`) or a table
(`in`), whose `right` lists the syndromes that make it 1. A cone is the nodes that a value needs,
and a setting is an int with bit i for variable i. `algebra.py` defines them all.
"""

import time
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial, reduce
from operator import xor
from typing import Any

import numpy

from blockcoder.model.algebra.gf2 import Span, all_ones, ones, parity, row_masks
from blockcoder.sim.proof.algebra import ZERO, Algebra, Node, Value
from blockcoder.sim.proof.cone import Cone

# A space of up to this many dimensions counts as rare as a whole.
WIDEST_RARE_SPACE = 12
# In one of up to this many, the syndromes that really make the AND 1 are searched for.
WIDEST_SEARCHED_SPACE = 24
DIMENSIONS_AT_ONCE = 17
MOST_RARE_SYNDROMES = 1 << 20
# A syndrome must fit numpy's int64.
MOST_VARIABLES = 62


def _space(start: int, directions: Sequence[int]) -> Any:
    """`start` plus each sum of the directions."""
    points = numpy.array([start], numpy.int64)
    for direction in directions:
        points = numpy.concatenate([points, points ^ direction])
    return points


def _solve(masks: list[int], first: int, width: int) -> tuple[int | None, list[int]]:
    """A syndrome that makes each of these linear values 1, and the directions to all others.

    The syndrome is None if there is none.
    """
    span = Span()
    directions = []
    for place, column in enumerate(row_masks([mask >> first for mask in masks], width)):
        earlier_columns = span.express(column)
        if earlier_columns is not None:
            directions.append(earlier_columns | (1 << place))
        span.add(column)
    # The variables of a value without the constant 1 must sum to 1, and those of the others to 0.
    right_side = sum(1 << row for row, mask in enumerate(masks) if not mask & 1)
    return span.express(right_side), directions


def _as_int(bits: Any) -> int:
    """The int whose bit i is 1 where entry i of the array is not 0."""
    return int.from_bytes(numpy.packbits(bits != 0, bitorder="little").tobytes(), "little")


def _where_one(
    algebra: Algebra, value: Value, first: int, points: Any, shifts: Iterable[int]
) -> Iterator[Any]:
    """For each shift: those of the syndromes `points ^ shift` that make the value 1."""
    # A result is an int with one bit for each point.
    everywhere = all_ones(len(points))

    @cache
    def bit_of_points(place: int) -> int:
        return _as_int((points >> place) & 1)

    @cache
    def parity_of_points(selected: int) -> int:
        return reduce(xor, map(bit_of_points, ones(selected)), 0)

    def add_linear(shift: int, result: int, mask: int) -> int:
        selected = mask >> first
        result ^= parity_of_points(selected)
        is_inverted = parity(selected & shift) != (mask & 1)
        return result ^ everywhere if is_inverted else result

    def member(shift: int, node: Node) -> int:
        return _as_int(numpy.isin(points ^ shift, node.right))

    cone = Cone(algebra, [value])
    for shift in map(int, shifts):
        (result,) = cone.compute(0, partial(add_linear, shift), partial(member, shift))
        as_bytes = numpy.frombuffer(result.to_bytes(len(points) // 8 + 1, "little"), numpy.uint8)
        is_one = numpy.unpackbits(as_bytes, bitorder="little")
        yield points[numpy.flatnonzero(is_one)] ^ shift


def _search(algebra: Algebra, node: int, first: int, start: int, directions: list[int]) -> Any:
    """The syndromes of this space that make the node 1, or None if they are many."""
    points = _space(0, directions[:DIMENSIONS_AT_ONCE])
    shifts = _space(start, directions[DIMENSIONS_AT_ONCE:])
    found = []
    for syndromes in _where_one(algebra, (0, node), first, points, shifts):
        found.append(syndromes)
        if sum(map(len, found)) > MOST_RARE_SYNDROMES // 8:
            return None
    return numpy.concatenate(found)


def _rare_nodes(
    algebra: Algebra, cone: list[int], first: int, width: int, search_until: float
) -> dict[int, Any]:
    """For each node that is seldom 1: the syndromes outside which it is 0."""
    rare: dict[int, Any] = {}
    # For each AND that is not rare: the linear values that must all be 1 for it to be 1.
    needs: dict[int, frozenset[int]] = {}
    # The ANDs that need nothing else. A search would find all of their spaces.
    needs_nothing_else = set[int]()
    for index in cone:
        kind, left, right, _ = algebra.nodes[index]
        if kind == "in":
            rare[index] = right
        if kind != "&":
            continue
        needed = frozenset[int]()
        needs_more = False
        for mask, node in (left, right):
            if node == 0:
                needed |= {mask}
            elif mask == 0:
                needed |= needs.get(node, frozenset())
                needs_more |= node not in needs_nothing_else
            else:
                needs_more = True
        needs[index] = needed
        if not needs_more:
            needs_nothing_else.add(index)
        may_search = needs_more and time.monotonic() < search_until
        widest = WIDEST_SEARCHED_SPACE if may_search else WIDEST_RARE_SPACE
        if len(needed) < width - widest:
            continue
        start, directions = _solve(list(needed), first, width)
        syndromes = None
        if start is None:
            syndromes = numpy.array([], numpy.int64)
        elif len(directions) <= WIDEST_RARE_SPACE:
            syndromes = _space(start, directions)
        elif len(directions) <= widest:
            syndromes = _search(algebra, index, first, start, directions)
        if syndromes is not None:
            rare[index] = syndromes
            del needs[index]
    return rare


def _with_zeros(algebra: Algebra, value: Value, zero_nodes: Iterable[int]) -> Value:
    """What a value comes to where these nodes are 0. All its tables must be among them."""
    rebuilt = dict.fromkeys([0, *zero_nodes], ZERO)

    def read(operand: Value) -> Value:
        mask, node = operand
        return algebra.xor((mask, 0), rebuilt[node])

    for index in algebra.cone([value]):
        kind, left, right, _ = algebra.nodes[index]
        if index in rebuilt:
            continue
        if kind == "&":
            rebuilt[index] = algebra.both(read(left), read(right))
        else:
            rebuilt[index] = algebra.xor(rebuilt[left], rebuilt[right])
    return read(value)


def split(
    algebra: Algebra, value: Value, variables: int, search_until: float = 0
) -> tuple[int | None, Value]:
    """A rare setting that makes `value` 1, if there is one, and what it is at all other settings.

    `variables` is the mask of the syndrome. Where the method does not apply, `value` comes back as
    it is. The slow search of wide spaces ends at the time `search_until`.
    """
    width = variables.bit_count()
    if not 0 < width <= MOST_VARIABLES or algebra.support(value) & ~variables:
        return None, value
    cone = algebra.cone([value])
    tables = [algebra.nodes[index] for index in cone if algebra.nodes[index].kind == "in"]
    if any(table.support != variables for table in tables):
        return None, value
    first = next(ones(variables))
    rare = _rare_nodes(algebra, cone, first, width, search_until)
    if not rare or max(map(len, rare.values())) > MOST_RARE_SYNDROMES:
        return None, value
    syndromes = numpy.unique(numpy.concatenate(list(rare.values())))
    if len(syndromes) > MOST_RARE_SYNDROMES:
        return None, value
    (found,) = _where_one(algebra, value, first, syndromes, [0])
    setting = int(found[0]) << first if len(found) else None
    return setting, _with_zeros(algebra, value, rare)
