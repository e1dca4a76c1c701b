"""The RAM's own walks over its addresses: the fill after reset, and the scrubber."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out


class Sweeper(wiring.Component):
    """`due` asks for an access to `address`: a write of zero while `filling`, else a scrub."""

    def __init__(self, depth: int, fill: bool, scrub_every: int) -> None:
        self._depth, self._fill, self._scrub_every = depth, fill, scrub_every
        super().__init__(
            {
                "taken": In(1),
                "due": Out(1),
                "filling": Out(1, init=fill),
                "address": Out(range(depth)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        at_end = self.address == self._depth - 1
        following = self.address + 1
        with m.If(self.taken):
            wraps_itself = self._depth.bit_count() == 1
            m.d.sync += self.address.eq(following if wraps_itself else Mux(at_end, 0, following))
        if self._fill:
            with m.If(self.taken & at_end):
                m.d.sync += self.filling.eq(0)
        if not self._scrub_every:
            m.d.comb += self.due.eq(self.filling)
            return m
        wait = Signal(
            range(max(self._scrub_every, 2)),
            init=self._scrub_every - 1,
            attrs={"doc": "Clocks until the next scrub."},
        )
        m.d.comb += self.due.eq(self.filling | (wait == 0))
        with m.If(self.taken):
            m.d.sync += wait.eq(wait.init)
        with m.Elif(wait != 0):
            m.d.sync += wait.eq(wait - 1)
        return m
