"""The RAM's own walks over its addresses: the fill after reset, and the scrubber."""

from typing import Any

from amaranth.hdl import Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.signals import comment_ports, documented, name_constants, named_wire

PORTS = {
    "taken": "The access that is due enters the RAM.",
    "due": "An access to address is due.",
    "filling": "That access writes zero. Otherwise it scrubs.",
    "address": "The next word to fill or to scrub.",
}
# A register that the proof looks for.
CLOCKS_TO_SCRUB = "clocks_to_scrub"


class Sweeper(wiring.Component):
    """`due` asks for an access to `address`: a write of zero while `filling`, else a scrub."""

    def __init__(self, depth: int, fill: bool, scrub_every: int) -> None:
        self._depth = depth
        self._fill = fill
        self._scrub_every = scrub_every
        super().__init__(
            {
                "taken": In(1),
                "due": Out(1),
                "filling": Out(1, init=fill),
                "address": Out(range(depth)),
            }
        )
        comment_ports(self, PORTS)
        name_constants(self.address, {"LAST_ADDRESS": depth - 1})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        at_end = named_wire(
            m, "at_end", "address is that of the last word.", self.address == self._depth - 1
        )
        following = self.address + 1
        wraps_by_itself = self._depth.bit_count() == 1
        with m.If(self.taken):
            m.d.sync += self.address.eq(following if wraps_by_itself else Mux(at_end, 0, following))
        if self._fill:
            with m.If(self.taken & at_end):
                m.d.sync += self.filling.eq(0)
        if self._scrub_every:
            self._add_timer(m)
        else:
            m.d.comb += self.due.eq(self.filling)
        return m

    def _add_timer(self, m: Module) -> None:
        """A scrub is due `scrub_every` clocks after the last one was taken."""
        pause = self._scrub_every - 1
        doc = "Clocks until the next scrub is due. It stays at 0 until that is taken."
        timer = documented(max(pause.bit_length(), 1), CLOCKS_TO_SCRUB, doc, init=pause)
        if pause:
            name_constants(timer, {"CLOCKS_BETWEEN_SCRUBS": pause})
        m.d.comb += self.due.eq(self.filling | (timer == 0))
        with m.If(self.taken):
            m.d.sync += timer.eq(pause)
        with m.Elif(timer != 0):
            m.d.sync += timer.eq(timer - 1)
