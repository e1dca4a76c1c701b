"""A module with its clock and its style of reset."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from amaranth.hdl import ClockDomain, Elaboratable, Module, Signal
from amaranth.lib import wiring

from blockcoder.hdl.kinds.block import Block
from blockcoder.hdl.options import Options

_FLAG = re.compile(r"(|out_|rsp_|m_axis_t)(corrected|uncorrectable|error_count|last|user)")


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


def flags_behind_valid(block: Block, options: Options) -> dict[str, str]:
    """The flags that need a gate never to be X, each with the valid output that opens it.

    Flags travel with the data, in registers that have no reset. A serial encoder only counts.
    """
    only_counts = block.kind.interface == "serial" and not block.kind.decodes
    if not options.no_initial or not block.clocked or only_counts:
        return {}
    matches = filter(None, map(_FLAG.fullmatch, block.ports))
    return {match[0]: f"{match[1] or 'out_'}valid" for match in matches}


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
        self._gated = flags_behind_valid(block, options)
        for flag in self._gated:
            block.ports[flag].name = f"ungated_{flag}"
            self.ports[flag] = Port(Signal.like(block.ports[flag], name=flag), False)

    def elaborate(self, platform: Any) -> Module:
        m, options = Module(), self._options
        m.submodules += self._block.component
        for flag, valid in self._gated.items():
            inner = self._block.ports
            gate = inner[valid].replicate(len(inner[flag]))
            m.d.comb += self.ports[flag].signal.eq(inner[flag] & gate)
        if self._block.clocked:
            clock_domain(m, self.ports, options.reset_is_async)
        return m
