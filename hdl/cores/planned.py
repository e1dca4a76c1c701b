"""What the parallel encoder and decoder share."""

from typing import Any

from amaranth.hdl import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.pipeline import check_stages
from blockcoder.hdl.planning.logic.target import find_target

# As the platform, this leaves a combinational plan unwired. Several files hold the same plan, and
# whoever prints them wires it once for all.
OUTLINE = object()


class Planned(wiring.Component):
    """Wires a plan to the members of the same names, with or without a pipeline."""

    def __init__(self, members: dict[str, Any], target: str, pipeline: int) -> None:
        self._target = find_target(target)
        check_stages(pipeline)
        self.latency = pipeline
        control = {"enable": In(1, init=1), "in_valid": In(1), "out_valid": Out(1)}
        super().__init__({**control, **members} if pipeline else members)

    def _plan(self) -> Network:
        raise NotImplementedError

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        if platform is OUTLINE and not self.latency:
            return m
        ports = {name: getattr(self, name) for name in self.signature.members}
        wire_network(m, self._plan(), ports, stages=self.latency, enable=ports.get("enable"))
        if self.latency:
            stage_valid = Signal(self.latency)
            # As gates, since a clock enable with a reset would be an iCE40's slowest path.
            moves = self.enable.replicate(self.latency)
            shifted = Cat(self.in_valid, stage_valid[:-1])
            m.d.sync += stage_valid.eq(shifted & moves | stage_valid & ~moves)
            m.d.comb += self.out_valid.eq(stage_valid[-1])
        return m


def plan_of(core: Planned) -> Network:
    """For the printers. It is no method, since those of the cores are public."""
    return core._plan()
