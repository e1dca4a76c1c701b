"""The serial decoder."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal

from blockcoder.hdl.cores.decoder import Decoder
from blockcoder.hdl.cores.serial.beats import (
    SerialComponent,
    beats,
    filled,
    is_back_to_back,
    shifted,
)
from blockcoder.hdl.cores.signals import documented, unless_reset
from blockcoder.model.arguments import checked
from blockcoder.model.code import Code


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
            beats_in * width, "received_register", "The received word. Bits enter at bit 0."
        )
        column = documented(range(max(beats_in, 2)), "column", "The beat that enters next.")
        full = documented(1, "full", "A whole word waits to be decoded.")
        message_register = documented(
            beats_out * width, "message_register", "The decoded message. Bits leave at the top."
        )
        unsent = documented(range(beats_out + 1), "unsent", "How many beats are left to send.")
        has_room = Signal()
        receiving = Signal()
        word_ends = Signal()
        sending = Signal()
        load = Signal()
        advance = Signal()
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
            word_ends.eq(receiving & (column == beats_in - 1)),
            load.eq(decoded & free),
            self.o.payload.eq(self._ordered(message_register[-width:])),
            self.last.eq(unsent == 1),
        ]
        m.d.sync += full.eq(word_ends | (full & ~advance))
        with m.If(receiving):
            m.d.sync += [
                received_register.eq(shifted(received_register, self._ordered(self.i.payload))),
                column.eq(Mux(word_ends, 0, column + 1)),
            ]
        with m.If(load):
            m.d.sync += [
                message_register.eq(filled(self._ordered(decoder.message), width)),
                unsent.eq(beats_out),
                self.o.valid.eq(1),
                self.corrected.eq(decoder.corrected),
                self.uncorrectable.eq(decoder.uncorrectable),
            ]
        with m.Elif(sending):
            m.d.sync += message_register.eq(shifted(message_register, width))
            m.d.sync += [unsent.eq(unsent - 1), self.o.valid.eq(~self.last)]
        return m
