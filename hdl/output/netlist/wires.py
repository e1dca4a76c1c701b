"""Which nets of a netlist get a name, and which name.

A net is one bit of Amaranth's netlist: the constant 0 or 1, or output `net.bit` of the cell
numbered `net.cell`. A wire's `kind` is "input", "reg", "wire", or "result" for the output of a
submodule. A signal's `duid` counts up as Amaranth makes signals.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from amaranth.hdl import Signal

from blockcoder.hdl.cores.signals import named_constants
from blockcoder.hdl.output.netlist import terms
from blockcoder.hdl.output.netlist.namespace import Namespace
from blockcoder.hdl.output.netlist.private import nir

STORAGE = (nir.FlipFlop, nir.SyncReadPort)
# Wires are printed in the order in which their signals were made. These put some of them later.
OUTPUT_ORDER = 1 << 60
NAMELESS_ORDER = 1 << 62


def doc_of(signal: Signal) -> str:
    """The comment that a core gave a signal, on one line."""
    return " ".join(signal.attrs.get("doc", "").split())


@dataclass(eq=False, slots=True)
class Wire:
    """A vector of nets with a name. `doc` is its comment, and `group` one that it shares.

    `read_mask` has a one for each bit that some expression has read.
    """

    name: str
    nets: Sequence[nir.Net]
    width: int
    kind: str
    order: int
    doc: str = ""
    group: str = ""
    read_mask: int = 0
    _whole: terms.Term | None = None

    def select(self, low: int, high: int) -> terms.Term:
        """The term for bits `low` up to, and without, `high`."""
        if high - low < self.width:
            return terms.select(self.name, self.width, low, high)
        # All readers share one object, since in a large module these are most of the terms.
        if self._whole is None:
            self._whole = terms.select(self.name, self.width, low, high)
        return self._whole


class _Rank(NamedTuple):
    """Where several signals have the same nets, the one of the least rank names them."""

    # A register keeps the name of the signal that was assigned on the clock.
    is_not_the_register: bool
    # In pieces, the output of a block RAM would look like several ports.
    is_not_a_memory_row: bool
    # A wide vector whose bits feed each other would look like a loop to a linter.
    width: int
    is_not_an_output: bool
    is_a_pin: bool
    module_depth: int
    age: int


class Wires:
    """Gives each net at most one `home`: a wire, and the net's place in it."""

    def __init__(self, netlist: nir.Netlist, reserved: Iterable[str]) -> None:
        self.netlist = netlist
        self.namespace = Namespace(reserved)
        self.home: dict[nir.Net, tuple[Wire, int]] = {}

    def every(self) -> list[Wire]:
        return list(dict.fromkeys(wire for wire, _ in self.home.values()))

    def is_stored(self, net: nir.Net) -> bool:
        return isinstance(self.netlist.cells[net.cell], STORAGE)

    def can_name(self, nets: Sequence[nir.Net]) -> bool:
        """Whether the nets are distinct, still nameless, and either all stored or all not."""
        return (
            len(nets) > 0
            and len(set(nets)) == len(nets)
            and not any(net.is_const or net in self.home for net in nets)
            and len({self.is_stored(net) for net in nets}) == 1
        )

    def add(self, name: str, nets: Sequence[nir.Net], order: int, doc: str = "") -> Wire:
        """Make a wire the home of these nets. Wires of a lower `order` are printed earlier."""
        cell = self.netlist.cells[nets[0].cell]
        if isinstance(cell, nir.Top):
            kind = "input"
        elif isinstance(cell, nir.Instance):
            kind = "result"
        elif isinstance(cell, STORAGE):
            kind = "reg"
        else:
            kind = "wire"
        wire = Wire(name, nets, len(nets), kind, order, doc)
        for bit, net in enumerate(nets):
            self.home[net] = (wire, bit)
        return wire

    def identifier(self, module_index: int, name: str, kind: str) -> str:
        """A fresh identifier for something called `name` in one of Amaranth's submodules.

        If a port or a keyword has that name, the kind of thing follows it, as in `wait_reg`.
        """
        # Amaranth makes up names with a dollar sign for submodules that have none.
        steps = [step for step in self.netlist.modules[module_index].name[1:] if "$" not in step]
        wish = "_".join([*steps, name])
        return self.namespace.claim(wish, f"{wish}_{kind}")

    def wished_constants(self) -> dict[str, dict[int, str]]:
        """For each wire, the names of values that any signal with just its nets asks for."""
        wishes: dict[str, dict[int, str]] = {}
        for signal, nets in self.netlist.signals.items():
            if not named_constants(signal) or not nets or nets[0] not in self.home:
                continue
            wire, _ = self.home[nets[0]]
            if tuple(wire.nets) == tuple(nets):
                for name, value in named_constants(signal).items():
                    wishes.setdefault(wire.name, {}).setdefault(value, name)
        return wishes

    def name_signals(
        self,
        modules: Iterable[int],
        outputs: dict[int, str],
        pins: dict[int, str],
        *,
        keep_registers: bool,
    ) -> None:
        """Name the nets after Amaranth's signals.

        `outputs` has the names of the output ports, and `pins` those of the submodules' ports,
        both by the `id` of the signal. A signal that an output only repeats becomes that output,
        unless it has a comment or, with `keep_registers`, is a register of another name.
        """
        candidates = []
        owners = {}
        for index in modules:
            module = self.netlist.modules[index]
            for signal in module.signal_names:
                # Modules come parents first, and a signal belongs to the innermost that has it.
                owners[id(signal)] = index
                nets = self.netlist.signals[signal]
                is_output = id(signal) in outputs
                is_pin = id(signal) in pins
                # The comment of a port or a pin is printed in a list of ports instead.
                doc = "" if is_output or is_pin else doc_of(signal)
                self._lend_doc(nets, doc)
                if signal.name and "$" not in signal.name and self.can_name(nets):
                    rank = self._rank(signal, nets, is_output, is_pin, len(module.name))
                    candidates.append((rank, signal, nets, doc))
        output_with = {
            tuple(nets): outputs[id(signal)]
            for _, signal, nets, _ in candidates
            if id(signal) in outputs
        }
        candidates.sort(key=lambda candidate: candidate[0])
        for rank, signal, nets, doc in candidates:
            if not self.can_name(nets):
                continue
            output = None if doc else output_with.get(tuple(nets))
            if keep_registers and not rank.is_not_the_register and output != signal.name:
                output = outputs.get(id(signal))
            if output:
                wire = self.add(output, nets, OUTPUT_ORDER + signal.duid)
            else:
                kind = "reg" if self.is_stored(nets[0]) else "wire"
                name = self.identifier(owners[id(signal)], pins.get(id(signal), signal.name), kind)
                # A `port_doc` is a comment that does not keep the signal from becoming a port.
                wire = self.add(name, nets, signal.duid, doc or signal.attrs.get("port_doc", ""))
            wire.group = signal.attrs.get("group", "")

    def _rank(
        self, signal: Signal, nets: Sequence[nir.Net], is_output: bool, is_pin: bool, depth: int
    ) -> _Rank:
        """The signal's claim to name its nets. `depth` is how deeply its submodule is nested."""
        cell = self.netlist.cells[nets[0].cell]
        is_register = isinstance(cell, nir.FlipFlop) and cell.attributes is signal.attrs
        is_row = isinstance(cell, nir.SyncReadPort) and len(nets) == cell.width
        return _Rank(
            not is_register, not is_row, len(nets), not is_output, is_pin, depth, signal.duid
        )

    def _lend_doc(self, nets: Sequence[nir.Net], doc: str) -> None:
        """A signal that only repeats a submodule's output leaves its comment on that wire."""
        if doc and nets and nets[0] in self.home:
            wire, _ = self.home[nets[0]]
            if wire.kind == "result" and set(nets) <= set(wire.nets):
                wire.doc = doc
