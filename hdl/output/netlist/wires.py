"""Which nets of a netlist get a name, and which name."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from amaranth.hdl import Signal
from amaranth.hdl import _nir as nir

from blockcoder.hdl.output.netlist import terms
from blockcoder.hdl.output.netlist.namespace import Namespace

STORAGE = (nir.FlipFlop, nir.SyncReadPort)


def doc_of(signal: Signal) -> str:
    """The comment that a core gave a signal, on one line."""
    return " ".join(signal.attrs.get("doc", "").split())


@dataclass(eq=False, slots=True)
class Wire:
    """A declared vector. `kind` is input, reg, wire or a part's result; `doc` is its comment."""

    name: str
    nets: Sequence[nir.Net]
    width: int
    kind: str
    order: int
    doc: str = ""
    read_mask: int = 0
    _whole: terms.Term | None = None

    def select(self, low: int, high: int) -> terms.Term:
        if high - low < self.width:
            return terms.select(self.name, self.width, low, high)
        # One for all its readers, which in a large module are most of the terms.
        self._whole = self._whole or terms.select(self.name, self.width, low, high)
        return self._whole


class Wires:
    """Gives each net at most one home: a bit of a declared vector."""

    def __init__(self, netlist: nir.Netlist, reserved: Iterable[str]) -> None:
        self.netlist = netlist
        self.namespace = Namespace(reserved)
        self.home: dict[nir.Net, tuple[Wire, int]] = {}

    def is_stored(self, net: nir.Net) -> bool:
        return isinstance(self.netlist.cells[net.cell], STORAGE)

    def can_name(self, nets: Sequence[nir.Net]) -> bool:
        return (
            0 < len(nets) == len(set(nets))
            and not any(net.is_const or net in self.home for net in nets)
            and len({self.is_stored(net) for net in nets}) == 1
        )

    def add(self, name: str, nets: Sequence[nir.Net], order: int, doc: str = "") -> Wire:
        kind = "input" if nets[0].cell == 0 else "reg" if self.is_stored(nets[0]) else "wire"
        if isinstance(self.netlist.cells[nets[0].cell], nir.Instance):
            kind = "result"
        wire = Wire(name, nets, len(nets), kind, order, doc)
        self.home.update((net, (wire, bit)) for bit, net in enumerate(nets))
        return wire

    def path(self, module_index: int, name: str) -> str:
        """A fresh identifier for something called `name` in a submodule."""
        steps = [step for step in self.netlist.modules[module_index].name[1:] if "$" not in step]
        return self.namespace.claim("_".join([*steps, name]))

    def _lend_doc(self, nets: Sequence[nir.Net], doc: str) -> None:
        """A signal that only repeats a part's result leaves its comment there."""
        if doc and nets and all(net in self.home for net in nets):
            wire, _ = self.home[nets[0]]
            if wire.kind == "result" and set(nets) <= set(wire.nets):
                wire.doc = doc

    def wished_constants(self) -> dict[str, dict[int, str]]:
        """For each wire, the names of values that any signal with just its nets asks for."""
        wishes: dict[str, dict[int, str]] = {}
        for signal, nets in self.netlist.signals.items():
            if not signal.attrs.get("constants") or not nets or nets[0] not in self.home:
                continue
            wire, _ = self.home[nets[0]]
            if tuple(wire.nets) == tuple(nets):
                for name, value in signal.attrs["constants"].items():
                    wishes.setdefault(wire.name, {}).setdefault(value, name)
        return wishes

    def name_signals(
        self,
        modules: Iterable[int],
        ports: dict[int, str],
        pins: dict[int, str],
        *,
        keep_registers: bool,
    ) -> None:
        """Name nets after Amaranth's signals; `ports` and the parts' `pins` are by signal id.

        Registers keep the name that their driver gave them; with `keep_registers`, even where an
        output only repeats them. Otherwise the narrowest signal wins, since a vector whose bits
        feed each other looks like a loop to a linter.
        """
        candidates, owners = [], {}
        for index in modules:
            module = self.netlist.modules[index]
            for signal in module.signal_names:
                # Modules come parents first, and a signal belongs to the innermost that has it.
                owners[id(signal)] = index
                nets = self.netlist.signals[signal]
                if id(signal) not in pins and id(signal) not in ports:
                    self._lend_doc(nets, doc_of(signal))
                if not signal.name or "$" in signal.name or not self.can_name(nets):
                    continue
                cell = self.netlist.cells[nets[0].cell]
                drives = isinstance(cell, nir.FlipFlop) and cell.attributes is signal.attrs
                # In pieces, the output of a block RAM would look like several ports.
                is_row = isinstance(cell, nir.SyncReadPort) and len(nets) == cell.width
                rank = (
                    not drives,
                    not is_row,
                    len(nets),
                    id(signal) not in ports,
                    id(signal) in pins,
                    len(module.name),
                )
                candidates.append((rank, signal.duid, signal, nets))
        port_of = {tuple(nets): ports[id(s)] for *_, s, nets in candidates if id(s) in ports}
        for rank, order, signal, nets in sorted(candidates, key=lambda c: c[:2]):
            if self.can_name(nets):
                # The comment of a port or a pin is printed in a list of ports.
                doc = "" if id(signal) in ports or id(signal) in pins else doc_of(signal)
                port = None if doc else port_of.get(tuple(nets))
                if keep_registers and not rank[0]:
                    port = ports.get(id(signal), port if port == signal.name else None)
                name = port or self.path(owners[id(signal)], pins.get(id(signal), signal.name))
                order += bool(port) << 60
                self.add(name, nets, order, doc)
