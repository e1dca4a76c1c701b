"""A UART with 8 data bits, no parity and 1 stop bit."""

from typing import Any

from amaranth.hdl import Cat, Module, Signal
from amaranth.lib import cdc, stream, wiring
from amaranth.lib.wiring import In, Out

# A start bit, the byte and a stop bit.
FRAME_BITS = 10


class Uart(wiring.Component):
    """`received` is valid for one clock for each byte with a good stop bit."""

    def __init__(self, clocks_per_bit: int) -> None:
        self._period = clocks_per_bit
        super().__init__(
            {
                "rx": In(1, init=1),
                "tx": Out(1, init=1),
                "received": Out(stream.Signature(8, always_ready=True)),
                "send": In(stream.Signature(8)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        self._receive(m)
        self._transmit(m)
        return m

    def _receive(self, m: Module) -> None:
        """A falling edge starts a frame, whose bits are each sampled in the middle."""
        line, before = Signal(init=1), Signal(init=1)
        m.submodules += cdc.FFSynchronizer(self.rx, line, init=1)
        # Clocks until the next sample, and the bits of the frame that are still to come.
        wait, left = Signal(range(self._period)), Signal(range(FRAME_BITS + 1))
        m.d.sync += [before.eq(line), self.received.valid.eq(0), wait.eq(wait - 1)]
        with m.If(left == 0):
            with m.If(before & ~line):
                m.d.sync += [left.eq(FRAME_BITS), wait.eq(self._period // 2 - 1)]
        with m.Elif(wait == 0):
            m.d.sync += [left.eq(left - 1), wait.eq(self._period - 1)]
            with m.If((left == FRAME_BITS) & line):
                # The start bit was only a glitch.
                m.d.sync += left.eq(0)
            with m.Elif(left == 1):
                m.d.sync += self.received.valid.eq(line)
            with m.Else():
                m.d.sync += self.received.payload.eq(Cat(self.received.payload[1:], line))

    def _transmit(self, m: Module) -> None:
        bits = Signal(8)
        # Clocks until the next bit, and the bits of the frame that are not yet over.
        wait, left = Signal(range(self._period)), Signal(range(FRAME_BITS + 1))
        m.d.comb += self.send.ready.eq(left == 0)
        m.d.sync += wait.eq(wait - 1)
        with m.If(self.send.ready):
            with m.If(self.send.valid):
                m.d.sync += [self.tx.eq(0), bits.eq(self.send.payload)]
                m.d.sync += [left.eq(FRAME_BITS), wait.eq(self._period - 1)]
        with m.Elif(wait == 0):
            # The ones that are shifted in make the stop bit, and then the idle line.
            m.d.sync += Cat(self.tx, bits).eq(Cat(bits, 1))
            m.d.sync += [left.eq(left - 1), wait.eq(self._period - 1)]
