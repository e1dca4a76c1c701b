"""The serial decoder."""

from typing import Any

from amaranth.hdl import Module, Signal, Value

from blockcoder.hdl.cores.beat import make_beat, output_register
from blockcoder.hdl.cores.decoder import Decoder
from blockcoder.hdl.cores.serial.beats import (
    SerialComponent,
    count_beats,
    filled,
    is_back_to_back,
    shifted,
)
from blockcoder.hdl.cores.serial.progress import last_beat, last_beat_moves
from blockcoder.hdl.cores.signals import documented, named_wire, unless_reset
from blockcoder.model.code import Code
from blockcoder.support.arguments import checked


class SerialDecoder(SerialComponent):
    """Shifts in n received bits, decodes them at once, and shifts out the k message bits.

    A message starts two clocks after the last bit of its word. While the output is not stalled
    the input never is. Outputs depend combinationally on inputs only as in `SerialEncoder`.
    The attribute `beats` is `o` with `last` and the flags in its payload.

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
        frames: bool = False,
    ) -> None:
        super().__init__(code, width, frames, corrected=1, uncorrectable=1)
        self._decoder = Decoder(code, target=target, flags=flags, pipeline=pipeline)

    def elaborate(self, platform: Any) -> Module:
        m = self.new_module()
        m.submodules.decoder = decoder = self._decoder
        full = documented(1, "full", "received_register holds a whole word, to be decoded.")
        decoded = decoder.out_valid if decoder.latency else full
        output_free = ~self.o.valid
        if is_back_to_back(self.code, self.width):
            output_free |= self.o.ready & self.last
        doc = "message_register can take the next message."
        output_free = named_wire(m, "output_free", doc, output_free)
        doc = "The decoder can take a word: it has no message that must wait."
        advance = named_wire(m, "advance", doc, ~decoded | output_free)
        if decoder.latency:
            m.d.comb += [decoder.enable.eq(advance), decoder.in_valid.eq(full)]
        self._shift_in(m, full, advance)
        doc = "message_register takes the decoder's message, and the outputs its flags."
        self._shift_out(m, named_wire(m, "load", doc, decoded & output_free))
        return m

    def _shift_in(self, m: Module, full: Signal, advance: Value) -> None:
        beats = count_beats(self.code.n, self.width)
        doc = "The received word. Bits enter at bit 0."
        register = documented(beats * self.width, "received_register", doc, reset_less=True)
        has_room = named_wire(m, "has_room", "received_register can take a beat.", ~full | advance)
        receiving = named_wire(m, "receiving", "A beat enters.", self.i.valid & has_room)
        word_ends = last_beat_moves(m, "received", "word", beats, receiving)
        m.d.comb += [
            self.i.ready.eq(unless_reset(has_room)),
            self._decoder.received.eq(self._ordered(register[-self.code.n :])),
        ]
        m.d.sync += full.eq(word_ends | (full & ~advance))
        with m.If(receiving):
            m.d.sync += register.eq(shifted(register, self._ordered(self.i.payload)))

    def _shift_out(self, m: Module, load: Value) -> None:
        decoder, width = self._decoder, self.width
        beats = count_beats(self.code.k, width)
        doc = "The decoded message. Bits leave at the top."
        register = documented(beats * width, "message_register", doc, reset_less=True)
        corrected = output_register(1, "corrected", reset_less=False)
        uncorrectable = output_register(1, "uncorrectable", reset_less=False)
        sending = named_wire(m, "sending", "A beat leaves.", self.o.valid & self.o.ready)
        beat = make_beat(
            data=self._ordered(register[-width:]),
            last=last_beat(m, "sent", "message", beats, sending),
            corrected=corrected,
            uncorrectable=uncorrectable,
        )
        m.d.comb += self.beats.payload.eq(beat)
        m.d.sync += self.o.valid.eq(load | (self.o.valid & ~(self.o.ready & beat.last)))
        with m.If(load):
            m.d.sync += [
                register.eq(filled(self._ordered(decoder.message), width)),
                corrected.eq(decoder.corrected),
                uncorrectable.eq(decoder.uncorrectable),
            ]
        with m.Elif(sending):
            m.d.sync += register.eq(shifted(register, width))
