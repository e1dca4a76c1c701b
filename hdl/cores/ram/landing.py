"""Where words from an outside array wait out a stall."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.signals import comment_ports, documented

PORTS = {
    "reading": "The array is read on this clock.",
    "read_data": "The array's word, for one clock when it is due.",
    "taken": "The decoder takes the word.",
    "word": "The oldest word that is not yet taken.",
}
# The registers that the proof looks for.
ON_WAY = "on_way"
WAITING = "waiting"


def slot_name(place: int) -> str:
    return f"slot{place}"


class Landing(wiring.Component):
    """A queue for the words that an array gives `latency` clocks after each read."""

    def __init__(self, width: int, latency: int) -> None:
        self._latency = latency
        super().__init__(
            {"reading": In(1), "read_data": In(width), "taken": In(1), "word": Out(width)}
        )
        comment_ports(self, PORTS)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        on_way = documented(self._latency, ON_WAY, "Bit i: the array was read i + 1 clocks ago.")
        doc = "How many slots hold a word that is not yet taken."
        waiting = documented(range(self._latency + 1), WAITING, doc)
        arrives = on_way[-1]
        m.d.sync += [
            on_way.eq(Cat(self.reading, on_way)),
            waiting.eq(waiting + arrives - self.taken),
        ]
        oldest: Value = self.read_data
        newer = self.read_data
        for place in range(1, self._latency + 1):
            doc = f"Word {place} of those that the array gave, counted back from the newest."
            slot = documented(len(self.word), slot_name(place), doc, reset_less=True)
            with m.If(arrives):
                m.d.sync += slot.eq(newer)
            oldest = Mux(waiting == place, slot, oldest)
            newer = slot
        m.d.comb += self.word.eq(oldest)
        return m
