"""Logic that tells whether some bits spell a member of a set."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from blockcoder.hdl.planning.logic.formula import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    any_of,
    from_truth_table,
    invert,
    xor,
)
from blockcoder.hdl.planning.logic.network import Network

Bits = tuple[int, ...]
WIDEST_TABLE = 14


class Recogniser:
    """Bit i of a value belongs to `bits[i]`. Terms for halves are shared by all the sets."""

    def __init__(self, network: Network, name: str = "match") -> None:
        self.network, self.name = network, name
        self._known: dict[tuple[Bits, frozenset[int]], int] = {}

    def member(self, bits: Sequence[int], values: Iterable[int]) -> int:
        bits, values = key = tuple(bits), frozenset(values)
        if key not in self._known:
            size = 1 << len(bits)
            if 2 * len(values) > size or (2 * len(values) == size and 0 in values):
                literal = self.member(bits, set(range(size)) - values) ^ 1
            else:
                literal = self.either(self.terms(bits, values), 1)[0]
            self._known[key] = literal
        return self._known[key]

    def either(self, literals: Sequence[int], room: int) -> list[int]:
        return self.network.gather(self.name, "|", literals, room) or [FALSE]

    def terms(self, bits: Sequence[int], values: Iterable[int]) -> list[int]:
        """Literals of which one is true exactly for the members."""
        network, values = self.network, sorted(values)
        if len(bits) <= network.target.arity or not values:
            table = sum(1 << value for value in values)
            formula = from_truth_table(table, list(bits)) if table else FALSE
            if len(values) == 1:
                formula = all_of(*(bit ^ (~values[0] >> i & 1) for i, bit in enumerate(bits)))
            return [network.cell(self.name, formula)]
        half = len(bits) // 2
        low, high = bits[:half], bits[half:]
        pairs = [(value & (1 << half) - 1, value >> half) for value in values]
        by_low = _rectangles(pairs)
        by_high = [sides[::-1] for sides in _rectangles([pair[::-1] for pair in pairs])]
        products = [
            all_of(self.member(low, lows), self.member(high, highs))
            for lows, highs in min(by_high, by_low, key=len)
        ]
        each = network.target.arity // 2
        return [
            network.cell(self.name, any_of(*products[start : start + each]))
            for start in range(0, len(products), each)
        ]

    def functions(self, bits: Sequence[int], table: Sequence[int], outputs: int) -> list[int]:
        """Output j is bit j of `table[value]`."""
        return [
            self.member(bits, (value for value, entry in enumerate(table) if entry >> j & 1))
            for j in range(outputs)
        ]


def _rectangles(pairs: Sequence[tuple[int, int]]) -> list[tuple[Sequence[int], Sequence[int]]]:
    """The first halves that go with the same second halves, and those."""
    partners: defaultdict[int, list[int]] = defaultdict(list)
    for first, second in pairs:
        partners[first].append(second)
    alike: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for first, seconds in partners.items():
        alike[tuple(seconds)].append(first)
    return [(firsts, seconds) for seconds, firsts in alike.items()]


def condensed(
    network: Network, bits: Sequence[int], table: Sequence[int], outputs: int, widths: Sequence[int]
) -> list[int]:
    """As `Recogniser.functions`, after each field of these widths is reduced to a class number.

    Two values of a field are in one class if the table never tells them apart (Roth and Karp).
    """
    recogniser, rest = Recogniser(network), list(bits)
    for width in widths:
        field, rest = rest[:width], rest[width:]
        rows = [tuple(table[value :: 1 << width]) for value in range(1 << width)]
        classes = list(dict.fromkeys(rows))
        size = (len(classes) - 1).bit_length()
        if size < width:
            field = recogniser.functions(field, [classes.index(row) for row in rows], size)
            rows = classes + classes[len(classes) - (1 << size) // 2 : (1 << size) // 2]
        rest += field
        table = [entry for row in rows for entry in row]
    return recogniser.functions(rest, table, outputs)


def table_builders(
    bits: Sequence[int], table: Sequence[int], outputs: int
) -> list[Callable[[Network], list[int]]]:
    """Ways to build a small table, for `Network.smallest`."""
    count = len(bits)
    cuts = [(), *((low, count - low) for low in range(2, count - 1) if abs(count - 2 * low) <= 4)]
    cuts += [(third, third, count - 2 * third) for third in (3, 4) if count > 2 * third]
    return [lambda net, cut=cut: condensed(net, bits, table, outputs, cut) for cut in cuts]  # type: ignore[misc]


def is_zero(network: Network, name: str, bits: Sequence[int]) -> int:
    return network.tree(name, "|", bits) ^ TRUE


def cancel(network: Network, vectors: Sequence[Sequence[int]]) -> int:
    """Whether the vectors sum to zero."""
    arity = network.target.arity
    rows = [network.gather("sum", "^", bits, arity) for bits in zip(*vectors, strict=True)]
    groups: list[list[Formula]] = [[]]
    pins = 0
    for row in rows:
        pins += len(row)
        if pins > arity:
            groups.append([])
            pins = len(row)
        groups[-1].append(invert(xor(*row)))
    return network.tree("root", "&", [network.cell("agree", all_of(*group)) for group in groups])
