"""The ECC FIFO."""

from typing import Any

from amaranth.hdl import Module, Signal
from amaranth.lib import memory, stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.arguments import check_depth
from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.decoder import Decoder
from blockcoder.hdl.cores.encoder import Encoder
from blockcoder.hdl.cores.signals import block_ram_hints, documented, unless_reset
from blockcoder.hdl.planning.logic.target import find_target
from blockcoder.model.code import Code
from blockcoder.support.arguments import checked


class EccFifo(wiring.Component):
    """A queue of k-bit words, kept as codewords. One word enters and one leaves on every clock.

    A word leaves `latency` clocks after it entered, at the earliest. The array holds `depth` words,
    and the `pipeline` + 2 stages after it one each. No output depends combinationally on an input
    but the reset.

    Parameters
    ----------
    code, target, flags, pipeline
        As for `Decoder`.
    depth : int

    Members
    -------
    i : In(stream.Signature(k))
    o : Out(stream.Signature(k))
    corrected, uncorrectable : Out(1)
        Of the word on `o`.
    """

    @checked
    def __init__(
        self,
        code: Code,
        depth: int,
        *,
        target: str = "generic",
        flags: str = "exact",
        pipeline: int = 0,
    ) -> None:
        check_depth("FIFO", depth)
        self.code, self.depth, self.latency = code, depth, pipeline + 3
        self._encoder = Encoder(code, target=target)
        self._decoder = Decoder(code, target=target, flags=flags, pipeline=pipeline)
        hints = block_ram_hints(find_target(target))
        self.memory = memory.Memory(shape=code.n, depth=depth, init=[], attrs=hints)
        streams = {"i": In(stream.Signature(code.k)), "o": Out(stream.Signature(code.k))}
        super().__init__({**streams, "corrected": Out(1), "uncorrectable": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.encoder, m.submodules.decoder = encoder, decoder = self._encoder, self._decoder
        m.submodules.array = self.memory
        writer, reader = self.memory.write_port(), self.memory.read_port()
        advance = documented(1, "advance", "The stages after the array move, unless a word waits.")
        level = documented(range(self.depth + 1), "level", "How many words are in the array.")
        is_full = Signal()
        has_word = Signal()
        was_read = Signal()
        writing = Signal()
        reading = Signal()
        m.d.comb += [
            advance.eq(~self.o.valid | self.o.ready),
            self.i.ready.eq(unless_reset(~is_full)),
            writing.eq(self.i.valid & ~is_full),
            reading.eq(advance & has_word),
            encoder.message.eq(self.i.payload),
            writer.en.eq(writing),
            writer.addr.eq(Counter(m, "write_address", self.depth, writing, binary=True).state),
            writer.data.eq(encoder.codeword),
            reader.en.eq(reading),
            reader.addr.eq(Counter(m, "read_address", self.depth, reading, binary=True).state),
            decoder.received.eq(reader.data),
        ]
        with m.If(writing != reading):
            m.d.sync += [
                level.eq(level + (reading.replicate(len(level)) | 1)),
                is_full.eq(writing & (level == self.depth - 1)),
                has_word.eq(writing | (level != 1)),
            ]
        decoded = was_read
        if decoder.latency:
            m.d.comb += [decoder.enable.eq(advance), decoder.in_valid.eq(was_read)]
            decoded = decoder.out_valid
        with m.If(advance):
            m.d.sync += [was_read.eq(has_word), self.o.valid.eq(decoded)]
        outputs = {
            "message": self.o.payload,
            "corrected": self.corrected,
            "uncorrectable": self.uncorrectable,
        }
        for name, output in outputs.items():
            held = Signal(len(output), name=f"held_{name}", reset_less=True)
            m.d.comb += output.eq(held)
            with m.If(advance & decoded):
                m.d.sync += held.eq(getattr(decoder, name))
        return m
