"""A module with its clock and its style of reset."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from amaranth.hdl import ClockDomain, Elaboratable, Module, Signal
from amaranth.lib import wiring

from blockcoder.hdl.kinds.block import Block
from blockcoder.hdl.options import Options


class Port(NamedTuple):
    signal: Signal
    is_input: bool


def ports_of(block: Block, options: Options) -> dict[str, Port]:
    """All the ports in order, with a fresh clock and reset."""
    ports = {}
    if block.clocked:
        ports["clk"] = Port(Signal(name="clk"), True)
        reset = Signal(name=options.reset_port, init=options.reset_is_low)
        ports[options.reset_port] = Port(reset, True)
    members = block.component.signature.flatten(block.component)
    inputs = {id(value) for _, member, value in members if member.flow is wiring.In}
    return ports | {key: Port(signal, id(signal) in inputs) for key, signal in block.ports.items()}


def clock_domain(m: Module, ports: Mapping[str, Port], async_reset: bool) -> None:
    """Drive `sync` from the ports `clk`, and `rst` or `rst_n`."""
    m.domains.sync = domain = ClockDomain(async_reset=async_reset)
    # Nameless, so that the files show the ports in their place.
    domain.clk.name = domain.rst.name = ""
    m.d.comb += domain.clk.eq(ports["clk"].signal)
    m.d.comb += domain.rst.eq(ports["rst"].signal if "rst" in ports else ~ports["rst_n"].signal)


class Top(Elaboratable):
    """All that one emitted module holds."""

    def __init__(self, block: Block, options: Options) -> None:
        self._block, self._options = block, options
        self.ports = ports_of(block, options)

    def elaborate(self, platform: Any) -> Module:
        m, options = Module(), self._options
        m.submodules += self._block.component
        if self._block.clocked:
            clock_domain(m, self.ports, options.reset_is_async)
        return m
