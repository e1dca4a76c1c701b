"""A block with its clocks and its style of reset: all that one emitted module holds."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from amaranth.hdl import ClockDomain, Elaboratable, Module, Signal
from amaranth.lib import wiring

from blockcoder.hdl.kinds.kind import Block, Clock

ONLY_CLOCK = Clock()


class Port(NamedTuple):
    signal: Signal
    is_input: bool


def ports_of(block: Block) -> dict[str, Port]:
    """All the ports in order, with a new signal for each clock and each reset."""
    spec = block.spec
    ports = {}
    for clock in block.clocks:
        name = f"{clock.prefix}clk"
        comment = "Registers change on its rising edge."
        ports[name] = Port(Signal(name=name, attrs={"doc": comment}), is_input=True)
        name = clock.prefix + spec.reset_port
        timing = "Asynchronous" if spec.reset_is_async else "Synchronous"
        comment = f"{timing} reset, active {'low' if spec.reset_is_low else 'high'}."
        reset = Signal(name=name, init=spec.reset_is_low, attrs={"doc": comment})
        ports[name] = Port(reset, is_input=True)
    members = block.component.signature.flatten(block.component)
    inputs = {id(value) for _, member, value in members if member.flow is wiring.In}
    for name, signal in block.ports.items():
        ports[name] = Port(signal, is_input=id(signal) in inputs)
    return ports


def gated_flags(block: Block) -> Mapping[str, str]:
    """The flags that would be X without initial values, each with the output that gates it."""
    return block.flags_beside_data if block.spec.no_initial else {}


def clock_domain(
    m: Module, ports: Mapping[str, Port], async_reset: bool, clock: Clock = ONLY_CLOCK
) -> None:
    """Drive a clock's domain from its ports: `clk`, and `rst` or `rst_n`."""
    domain = ClockDomain(clock.domain, async_reset=async_reset)
    m.domains += domain
    # Nameless, so that the files show the ports in their place.
    domain.clk.name = ""
    domain.rst.name = ""
    m.d.comb += domain.clk.eq(ports[f"{clock.prefix}clk"].signal)
    if f"{clock.prefix}rst" in ports:
        m.d.comb += domain.rst.eq(ports[f"{clock.prefix}rst"].signal)
    else:
        m.d.comb += domain.rst.eq(~ports[f"{clock.prefix}rst_n"].signal)


class Top(Elaboratable):
    """The block's component, its clock domains, and any gates on its flags."""

    def __init__(self, block: Block) -> None:
        self._block = block
        self.ports = ports_of(block)
        for flag in gated_flags(block):
            ungated = block.ports[flag]
            self.ports[flag] = Port(Signal.like(ungated, name=flag), is_input=False)
            ungated.name = f"ungated_{flag}"
            ungated.attrs["doc"] = f"{flag}, which may be X while no data is valid."

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        block = self._block
        m.submodules += block.component
        for flag, valid in gated_flags(block).items():
            ungated = block.ports[flag]
            gate = block.ports[valid].replicate(len(ungated))
            m.d.comb += self.ports[flag].signal.eq(ungated & gate)
        for clock in block.clocks:
            clock_domain(m, self.ports, block.spec.reset_is_async, clock)
        return m
