"""Where words from an outside array wait out a stall."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.signals import documented


class Landing(wiring.Component):
    """`read_data` is valid for one clock, `latency` after `reading`. `word` is the oldest that is
    not yet `taken`."""

    def __init__(self, width: int, latency: int) -> None:
        self._latency = latency
        super().__init__(
            {"reading": In(1), "read_data": In(width), "taken": In(1), "word": Out(width)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        on_way = documented(self._latency, "on_way", "The reads of the last clocks, newest lowest.")
        waiting = documented(range(self._latency + 1), "waiting", "How many slots hold a word.")
        arrives = on_way[-1]
        m.d.sync += [
            on_way.eq(Cat(self.reading, on_way)),
            waiting.eq(waiting + arrives - self.taken),
        ]
        word: Value = self.read_data
        newer = self.read_data
        for place in range(1, self._latency + 1):
            slot = Signal.like(self.word, name=f"slot{place}", reset_less=True)
            with m.If(arrives):
                m.d.sync += slot.eq(newer)
            word, newer = Mux(waiting == place, slot, word), slot
        m.d.comb += self.word.eq(word)
        return m
