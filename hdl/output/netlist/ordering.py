"""The order in which a module's wires are printed.

A wire is a named vector, and its sources are the wires that it reads. Its `order` grows with the
time at which its signal was made. A dict of None serves as a set that keeps its order.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from blockcoder.hdl.output.netlist.wires import Wire

# The wires that each wire reads. Inputs are no keys.
Reads = Mapping[Wire, Sequence[Wire]]


def in_reading_order(reads: Reads) -> list[Wire]:
    """Each wire after those that it reads, and the wires of a group together where that allows.

    A group is the wires that share one comment. Only a source of the kind "wire" must come first:
    inputs, registers and the results of submodules are declared before all wires.
    """
    wires = _sources_first(reads)
    waiting: defaultdict[str, list[Wire]] = defaultdict(list)
    for wire in wires:
        waiting[wire.group].append(wire)
    placed: dict[Wire, None] = {}

    def is_ready(wire: Wire) -> bool:
        return all(source in placed or source.kind != "wire" for source in reads[wire])

    for wire in wires:
        if wire in placed:
            continue
        placed[wire] = None
        if wire.group:
            # Every other wire of its group that is ready follows it at once.
            for member in waiting.pop(wire.group):
                if is_ready(member):
                    placed[member] = None
                else:
                    waiting[wire.group].append(member)
    return list(placed)


def _sources_first(reads: Reads) -> list[Wire]:
    """The wires in the order in which they were made, but each after the logic that it reads."""
    ordered: dict[Wire, None] = {}
    entered = set()
    # A depth-first search with a stack of its own, since a chain of wires can be very long.
    stack = sorted(reads, key=lambda wire: (wire.order, wire.nets[0]), reverse=True)
    while stack:
        wire = stack[-1]
        if wire in entered:
            ordered.setdefault(stack.pop())
            continue
        entered.add(wire)
        for source in reversed(reads[wire]):
            if source.kind == "wire" and source not in entered:
                stack.append(source)
    return list(ordered)
