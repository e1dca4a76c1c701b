"""The netlist of a combinational plan, lowered by Amaranth one wire at a time.

A whole `Module` would take several times the time and memory, to allow for statements that come in
any order and override each other. A plan drives each wire once, after those that it reads.

To lower is to turn expressions into the cells of a netlist, whose output bits are the nets. A plan
is a `Network` of LUTs or gates. A `Lut` is one of those that synthesis must leave whole.
"""

import gc
from typing import NamedTuple

from amaranth.hdl import Signal, Value

from blockcoder.hdl.cores.networks import (
    Lut,
    describe_outputs,
    expression,
    input_values,
    named_wires,
)
from blockcoder.hdl.kinds.top import Port
from blockcoder.hdl.output.netlist.private import NetlistEmitter, SignalDict, nir
from blockcoder.hdl.planning.logic.formula import Formula
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.packing import HUGE
from blockcoder.hdl.planning.logic.pipeline import finished


class Kept(NamedTuple):
    """A cell whose boundary stays: its formula over nodes 1, 2, …, and the nets on those pins."""

    formula: Formula
    pins: list[nir.Value]


class Plan(NamedTuple):
    """A network without registers, and the names of its inputs and outputs in the ports' order."""

    network: Network
    ports: tuple[str, ...]


class _Emitter(NetlistEmitter):
    """Amaranth's lowering of expressions to cells, with a smaller cache.

    It remembers only the `leaves`: the nets of wires and of input bits, which are read often.
    """

    def __init__(self, netlist: nir.Netlist) -> None:
        super().__init__(netlist, None)
        self.leaves: dict[int, nir.Value] = {}

    def emit_rhs(self, module_idx: int, value: Value) -> tuple[nir.Value, bool]:
        """The nets of a value, and whether it is signed."""
        leaf = self.leaves.get(id(value))
        if leaf is not None:
            return leaf, False
        return super().emit_rhs(module_idx, value)

    def nets(self, value: Value) -> nir.Value:
        """Add the cells that compute the value, and return its nets."""
        self.rhs_cache.clear()
        return self.emit_rhs(0, value)[0]


class LoweredPlan:
    """The netlist of a plan. Its attributes are those of a `Unit` without parts."""

    def __init__(self, plan: Plan) -> None:
        network = finished(plan.network, 0)
        vectors = network.inputs | network.outputs
        signals = {key: Signal(len(vectors[key]), name=key) for key in plan.ports}
        self.ports = {key: Port(signals[key], key in network.inputs) for key in plan.ports}
        self.kept: dict[nir.Net, Kept] = {}
        self.netlist = netlist = nir.Netlist()
        self.modules = [netlist.add_module(None, ("top",))]
        emitter = _Emitter(netlist)
        # Inputs are the bits of cell 0, after the two constants.
        start = 2
        for key, bits in network.inputs.items():
            netlist.signals[signals[key]] = nir.Value(map(nir.Net, range(start, start + len(bits))))
            start += len(bits)
        describe_outputs(network, signals)
        values = input_values(network, signals)
        emitter.leaves = {id(bit): emitter.nets(bit) for bit in values.values()}
        for signal, driver in named_wires(network, values):
            nets = emitter.nets(driver.value() if isinstance(driver, Lut) else driver)
            netlist.signals[signal] = emitter.leaves[id(signal)] = nets
            if isinstance(driver, Lut):
                pins = [emitter.nets(value) for value in driver.inputs]
                self.kept[nets[0]] = Kept(driver.formula, pins)
        for key, bits in network.outputs.items():
            netlist.signals[signals[key]] = nir.Value(
                emitter.nets(expression(bit, values.__getitem__))[0] for bit in bits
            )
        netlist.modules[0].signal_names = list(netlist.signals)

    def forget_wires(self) -> None:
        """Once the nets have their names, only the ports' signals are worth their memory."""
        netlist = self.netlist
        ports = (port.signal for port in self.ports.values())
        netlist.signals = SignalDict((signal, netlist.signals[signal]) for signal in ports)
        netlist.modules[0].signal_names = []
        if len(netlist.cells) > HUGE:
            # Each signal refers to itself, so only the garbage collector can free it.
            gc.collect()
