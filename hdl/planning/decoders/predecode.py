"""Recognising each of many syndromes by a few shared terms, so that a correction is one cell.

The syndrome is cut into fields. A field's value can be named in several ways, which trade shared
cells against the pins that they take on the correcting cell.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations, count, product
from math import comb
from typing import NamedTuple

from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import Recogniser
from blockcoder.hdl.planning.logic.target import Target

# Values of one field that are named in one way: the field's number, and their weight or -1.
Group = tuple[int, int]


class Naming(NamedTuple):
    """`raw`: the bits themselves. `weight`: a term for the weight, and the rarer kind of bit.
    `code`: `pins` out of `cells` terms, a different choice for each value."""

    kind: str
    pins: int
    cells: int


def _namings(width: int, values: Sequence[int], arity: int) -> list[Naming]:
    """The first takes one pin."""
    namings = [Naming("code", 1, len(values)), Naming("raw", width, 0)]
    if width == 1:
        return namings[1:]
    # On LUT4s these save a few cells and cost about 4% of Fmax on an iCE40.
    if width <= arity and arity > 4:
        weights = {value.bit_count() for value in values}
        rare = max(min(weight, width - weight) for weight in weights)
        namings.append(Naming("weight", 1 + rare, len(weights)))
        for pins in (2, 3):
            cells = next(cells for cells in count(pins) if comb(cells, pins) >= len(values))
            namings.append(Naming("code", pins, cells))
    return namings


def _choose(
    options: dict[Group, list[Naming]], uses: set[tuple[Group, ...]], pins: int
) -> dict[Group, Naming]:
    """From one pin each, take the greatest saving for each further pin, while all still fit."""
    chosen = {group: namings[0] for group, namings in options.items()}
    while True:
        savings = [
            (
                60
                * (chosen[group].cells - naming.cells)
                // max(naming.pins - chosen[group].pins, 1),
                group,
                naming,
            )
            for group, namings in options.items()
            for naming in namings
            if naming.cells < chosen[group].cells
            and all(
                sum((naming if g == group else chosen[g]).pins for g in use) <= pins
                for use in uses
                if group in use
            )
        ]
        if not savings:
            return chosen
        _, group, chosen[group] = max(savings)


def _name_values(
    recogniser: Recogniser, bits: Sequence[int], values: Sequence[int], naming: Naming
) -> Iterator[list[int]]:
    width = len(bits)
    if naming.kind == "code":
        picks = list(zip(values, combinations(range(naming.cells), naming.pins), strict=False))
        members: defaultdict[int, list[int]] = defaultdict(list)
        for value, pick in picks:
            for term in pick:
                members[term].append(value)
        yield from ([recogniser.member(bits, members[term]) for term in pick] for _, pick in picks)
        return
    for value in values:
        literals = [bit ^ (~value >> i & 1) for i, bit in enumerate(bits)]
        if naming.kind == "weight":
            weight = value.bit_count()
            rare = int(2 * weight <= width)
            guard = recogniser.member(
                bits, (v for v in range(1 << width) if v.bit_count() == weight)
            )
            literals = [guard, *(lit for i, lit in enumerate(literals) if value >> i & 1 == rare)]
        yield literals


def _predecode(
    syndrome: Sequence[int],
    wanted: Sequence[int],
    widths: Sequence[int],
    by_weight: bool,
    network: Network,
) -> list[list[int]]:
    starts = [sum(widths[:field]) for field in range(len(widths))]
    parts = [
        [value >> start & (1 << width) - 1 for start, width in zip(starts, widths, strict=True)]
        for value in wanted
    ]
    groups = [
        tuple((field, part.bit_count() if by_weight else -1) for field, part in enumerate(row))
        for row in parts
    ]
    values: defaultdict[Group, dict[int, None]] = defaultdict(dict)
    for row, use in zip(parts, groups, strict=True):
        for part, group in zip(row, use, strict=True):
            values[group][part] = None
    arity = network.target.arity
    options = {group: _namings(widths[group[0]], list(values[group]), arity) for group in values}
    recogniser, names = Recogniser(network), {}
    for group, naming in _choose(options, set(groups), max(arity - 1, 2)).items():
        field, known = group[0], sorted(values[group])
        bits = syndrome[starts[field] :][: widths[field]]
        for value, name in zip(known, _name_values(recogniser, bits, known, naming), strict=True):
            names[field, value] = name
    return [[lit for place in enumerate(row) for lit in names[place]] for row in parts]


def _field_widths(r: int, target: Target) -> list[tuple[int, ...]]:
    """Every cut into up to three fields of one cell each, or else the even cuts."""
    arity = target.arity
    if not target.keeps and not target.is_timed and r > 4:
        # Synthesis maps three short fields onto fewer LUTs than two long ones.
        return [_even(r, 3)]
    most = min(max(arity - 1, 2), r)
    cuts = [
        widths
        for fields in range(1, min(most, 3) + 1)
        for widths in product(range(1, arity + 1), repeat=fields)
        if sum(widths) == r
    ]
    return cuts or [_even(r, fields) for fields in range(min(most, 2), most + 1)]


def _even(r: int, fields: int) -> tuple[int, ...]:
    return tuple((r + i) // fields for i in range(fields))


def predecoders(
    target: Target, syndrome: Sequence[int], wanted: Sequence[int]
) -> list[Callable[[Network], list[list[int]]]]:
    """Builders for `Network.smallest`. Each gives, for each wanted value, a few literals that are
    all true exactly when `syndrome` spells it."""
    return [
        partial(_predecode, syndrome, wanted, widths, by_weight)
        for widths in _field_widths(len(syndrome), target)
        for by_weight in (False, True)
    ]
