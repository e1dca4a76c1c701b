"""The serial decoder."""

from typing import Any

from amaranth.hdl import Module, Signal

from blockcoder.hdl.cores.decoder import Decoder
from blockcoder.hdl.cores.serial.beats import (
    SerialComponent,
    beats,
    filled,
    is_back_to_back,
    shifted,
)
from blockcoder.hdl.cores.serial.progress import last_beat
from blockcoder.hdl.cores.signals import documented, unless_reset
from blockcoder.model.code import Code
from blockcoder.support.arguments import checked


class SerialDecoder(SerialComponent):
    """Shifts in n received bits, decodes them at once, and shifts out the k message bits.

    A message starts two clocks after the last bit of its word. While the output is not stalled
    the input never is. Outputs depend combinationally on inputs only as in `SerialEncoder`.

    Parameters
    ----------
    code, target, flags
        As for `Decoder`.
    pipeline : int
        Register stages in the decoding logic. Each adds a clock of latency.
    width : int
        As for `SerialEncoder`.

    Members
    -------
    i : In(stream.Signature(width))
        Received bits, in column order.
    o : Out(stream.Signature(width))
        Message bits.
    last : Out(1)
        The beat on `o` ends its message.
    corrected, uncorrectable : Out(1)
        The flags of `Decoder`. They hold for every beat of a message.
    """

    @checked
    def __init__(
        self,
        code: Code,
        *,
        target: str = "generic",
        flags: str = "exact",
        pipeline: int = 0,
        width: int = 1,
    ) -> None:
        super().__init__(code, width, corrected=1, uncorrectable=1)
        self._decoder = Decoder(code, target=target, flags=flags, pipeline=pipeline)

    def elaborate(self, platform: Any) -> Module:
        m, code, width = Module(), self.code, self.width
        beats_in, beats_out = beats(code.n, width), beats(code.k, width)
        m.submodules.decoder = decoder = self._decoder
        received_register = documented(
            beats_in * width,
            "received_register",
            "The received word. Bits enter at bit 0.",
            reset_less=True,
        )
        full = documented(1, "full", "A whole word waits to be decoded.")
        message_register = documented(
            beats_out * width,
            "message_register",
            "The decoded message. Bits leave at the top.",
            reset_less=True,
        )
        has_room = Signal()
        receiving = Signal()
        sending = Signal()
        load = Signal()
        advance = Signal()
        word_ends = receiving & last_beat(m, "entered", beats_in, receiving)
        decoded = decoder.out_valid if decoder.latency else full
        free = ~self.o.valid
        if is_back_to_back(code, width):
            free |= self.o.ready & self.last
        if decoder.latency:
            m.d.comb += [decoder.enable.eq(advance), decoder.in_valid.eq(full)]
        m.d.comb += [
            advance.eq(~decoded | free),
            decoder.received.eq(self._ordered(received_register[-code.n :])),
            has_room.eq(~full | advance),
            self.i.ready.eq(unless_reset(has_room)),
            receiving.eq(self.i.valid & has_room),
            sending.eq(self.o.valid & self.o.ready),
            load.eq(decoded & free),
            self.o.payload.eq(self._ordered(message_register[-width:])),
            self.last.eq(last_beat(m, "sent", beats_out, sending)),
        ]
        m.d.sync += [
            full.eq(word_ends | (full & ~advance)),
            self.o.valid.eq(load | (self.o.valid & ~(self.o.ready & self.last))),
        ]
        with m.If(receiving):
            m.d.sync += received_register.eq(
                shifted(received_register, self._ordered(self.i.payload))
            )
        with m.If(load):
            m.d.sync += [
                message_register.eq(filled(self._ordered(decoder.message), width)),
                self.corrected.eq(decoder.corrected),
                self.uncorrectable.eq(decoder.uncorrectable),
            ]
        with m.Elif(sending):
            m.d.sync += message_register.eq(shifted(message_register, width))
        return m
