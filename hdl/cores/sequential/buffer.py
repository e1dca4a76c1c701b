"""Where a message waits while its errors are located."""

from typing import Any

from amaranth.hdl import Module, Signal
from amaranth.lib import memory, stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.signals import block_ram_hints
from blockcoder.hdl.planning.logic.target import Target

# `has_room` falls this many beats early: one is on its way, and the addresses skip zero.
MARGIN = 2


class Buffer(wiring.Component):
    """A queue in block RAM. `stored` follows `read` by a clock; the reader knows what is there."""

    def __init__(self, width: int, beats: int, target: Target) -> None:
        self._address_width = max((beats + 2 * MARGIN).bit_length(), 3)
        hints = block_ram_hints(target)
        self._array = memory.Memory(
            shape=width, depth=1 << self._address_width, init=[], attrs=hints
        )
        writing = In(stream.Signature(width, always_ready=True))
        super().__init__({"i": writing, "has_room": Out(1), "read": In(1), "stored": Out(width)})

    def elaborate(self, platform: Any) -> Module:
        m, places = Module(), (1 << self._address_width) - 1
        m.submodules.array = self._array
        writer, reader = self._array.write_port(), self._array.read_port()
        write_address = Counter(m, "write_address", places, self.i.valid).state
        read_address = Counter(m, "read_address", places, self.read).state
        level = Signal(self._address_width + 1, init=MARGIN)
        was_read = Signal()
        m.d.comb += [
            writer.addr.eq(write_address),
            writer.data.eq(self.i.payload),
            writer.en.eq(self.i.valid),
            reader.addr.eq(read_address),
            reader.en.eq(self.read),
            self.stored.eq(reader.data),
            self.has_room.eq(~level[-1]),
        ]
        m.d.sync += was_read.eq(self.read)
        with m.If(self.i.valid != was_read):
            m.d.sync += level.eq(level + (was_read.replicate(len(level)) | 1))
        return m
