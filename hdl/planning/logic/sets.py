"""Logic that tells whether some bits spell a member of a set. The first bit is the lowest.

Each bit, given or returned, is a literal: an int that names a signal of the `Network`. Values and
the entries of tables are plain numbers. A cell is one LUT or gate, with at most `arity` inputs.
`network.gather` joins literals under one operator until at most a given number are left.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from blockcoder.hdl.planning.logic.formula import (
    FALSE,
    Formula,
    all_of,
    any_of,
    bit_of,
    equal_to,
    from_truth_table,
    invert,
    negated,
    xor,
)
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.model.algebra.gf2 import low_bits

# The most inputs of a function that is built from its whole truth table.
WIDEST_TABLE = 14


class Recogniser:
    """Builds tests for sets of values. The tests of halves that they need are made only once."""

    def __init__(self, network: Network, name: str = "match") -> None:
        self.network = network
        self.name = name
        self._known: dict[tuple[tuple[int, ...], frozenset[int]], int] = {}

    def member(self, bits: Sequence[int], values: Iterable[int]) -> int:
        """The literal that is true when the bits spell one of the values."""
        values = frozenset(values)
        key = (tuple(bits), values)
        if key not in self._known:
            size = 1 << len(bits)
            # Of a set and its complement, build the smaller; of two halves, the one without 0.
            if 2 * len(values) > size or (2 * len(values) == size and 0 in values):
                self._known[key] = negated(self.member(bits, set(range(size)) - values))
            else:
                self._known[key] = self.either(self.terms(bits, values), 1)[0]
        return self._known[key]

    def either(self, literals: Sequence[int], room: int) -> list[int]:
        """From one to `room` literals whose OR is the OR of these."""
        if not literals:
            return [FALSE]
        return self.network.gather(self.name, "|", literals, room)

    def terms(self, bits: Sequence[int], values: Iterable[int]) -> list[int]:
        """Literals whose OR is true when the bits spell one of the values."""
        network = self.network
        values = sorted(values)
        if not values:
            return [FALSE]
        if len(bits) <= network.target.arity:
            if len(values) == 1:
                formula = all_of(*equal_to(bits, values[0]))
            else:
                formula = from_truth_table(sum(1 << value for value in values), list(bits))
            return [network.cell(self.name, formula)]
        # The set is a union of products: some values of the low half, with some of the high one.
        half = len(bits) // 2
        pairs = [(low_bits(value, half), value >> half) for value in values]
        by_low = _rectangles(pairs)
        swapped = _rectangles([(high, low) for low, high in pairs])
        by_high = [(lows, highs) for highs, lows in swapped]
        products = [
            all_of(self.member(bits[:half], lows), self.member(bits[half:], highs))
            for lows, highs in min(by_high, by_low, key=len)
        ]
        products_in_a_cell = network.target.arity // 2
        return [
            network.cell(self.name, any_of(*products[start : start + products_in_a_cell]))
            for start in range(0, len(products), products_in_a_cell)
        ]

    def functions(self, bits: Sequence[int], table: Sequence[int], outputs: int) -> list[int]:
        """A look-up table: result j is bit j of `table[value]`, for the value of the bits."""
        return [
            self.member(bits, [value for value, entry in enumerate(table) if bit_of(entry, j)])
            for j in range(outputs)
        ]


def _rectangles(pairs: Sequence[tuple[int, int]]) -> list[tuple[Sequence[int], Sequence[int]]]:
    """The pairs as (firsts, seconds), where each of the firsts goes with each of the seconds.

    >>> _rectangles([(1, 5), (1, 6), (2, 5), (2, 6), (3, 5)])
    [([1, 2], (5, 6)), ([3], (5,))]
    """
    partners: defaultdict[int, list[int]] = defaultdict(list)
    for first, second in pairs:
        partners[first].append(second)
    alike: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for first, seconds in partners.items():
        alike[tuple(seconds)].append(first)
    return [(firsts, seconds) for seconds, firsts in alike.items()]


def _decomposed(
    bits: Sequence[int], table: Sequence[int], outputs: int, widths: Sequence[int], network: Network
) -> list[int]:
    """A look-up table, built by Roth and Karp's decomposition.

    The bits are cut into fields of these widths. Two values of a field are in one class if the
    table never tells them apart. Where the number of the class takes fewer bits than the field,
    it takes the field's place, and the table shrinks.
    """
    recogniser = Recogniser(network)
    bits = list(bits)
    for width in widths:
        field, bits = bits[:width], bits[width:]
        # What is left of the table for each value of the field.
        rows = [tuple(table[value :: 1 << width]) for value in range(1 << width)]
        classes = list(dict.fromkeys(rows))
        class_bits = (len(classes) - 1).bit_length()
        if class_bits < width:
            field = recogniser.functions(field, [classes.index(row) for row in rows], class_bits)
            # A number that no class has acts like the one without its top bit, which saves logic.
            top_bit = (1 << class_bits) // 2
            unused = range(len(classes), 1 << class_bits)
            rows = classes + [classes[number - top_bit] for number in unused]
        # The field moves to the top, so that the next one is lowest.
        bits += field
        table = [entry for row in rows for entry in row]
    return recogniser.functions(bits, table, outputs)


def table_builders(
    bits: Sequence[int], table: Sequence[int], outputs: int
) -> list[Callable[[Network], list[int]]]:
    """Ways to build a small look-up table, for `Network.smallest`: whole, in halves, in thirds.

    Each adds its logic to a network. Its result j, of `outputs`, is bit j of `table[value]`.
    """
    count = len(bits)
    cuts: list[tuple[int, ...]] = [()]
    cuts += [(low, count - low) for low in range(2, count - 1) if abs(count - 2 * low) <= 4]
    cuts += [(third, third, count - 2 * third) for third in (3, 4) if count > 2 * third]
    return [partial(_decomposed, bits, table, outputs, widths) for widths in cuts]


def is_zero(network: Network, name: str, bits: Sequence[int]) -> int:
    """Whether all the bits are 0. The cell that gets the name is the opposite: their OR."""
    return negated(network.tree(name, "|", bits))


def cancel(network: Network, vectors: Sequence[Sequence[int]]) -> int:
    """Whether the vectors sum to zero.

    They are equally long, and are added bit by bit with XOR.
    """
    network.describe("sum", "One bit of some of an equation's terms, added.")
    network.describe("agree", "Some bits of an equation's two sides agree.")
    network.describe("root", "All the bits of an equation's two sides agree.")
    arity = network.target.arity
    rows = [network.gather("sum", "^", bits, arity) for bits in zip(*vectors, strict=True)]
    # One cell tests as many bits of the sum as fit on its pins.
    groups: list[list[Formula]] = [[]]
    pins = 0
    for row in rows:
        if pins + len(row) > arity:
            groups.append([])
            pins = 0
        pins += len(row)
        groups[-1].append(invert(xor(*row)))
    return network.tree("root", "&", [network.cell("agree", all_of(*group)) for group in groups])
