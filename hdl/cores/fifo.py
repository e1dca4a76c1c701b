"""The ECC FIFO.

A beat is a word of the output stream together with its flags. The base class connects `beats` to
the members `o`, `corrected` and `uncorrectable`.
"""

from typing import Any

from amaranth.hdl import Cat, Module, Value
from amaranth.lib import memory, stream
from amaranth.lib.wiring import In

from blockcoder.hdl.cores.arguments import check_depth
from blockcoder.hdl.cores.beat import BeatSource, beat_layout, make_beat, output_register
from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.decoder import Decoder
from blockcoder.hdl.cores.encoder import Encoder
from blockcoder.hdl.cores.signals import (
    array_attributes,
    documented,
    named_wire,
    unless_reset,
    word_read,
)
from blockcoder.hdl.planning.logic.target import find_target
from blockcoder.model.code import Code
from blockcoder.support.arguments import checked

# The registers that the proof looks for.
LEVEL = "level"
IS_FULL = "is_full"
HAS_WORD = "has_word"
WAS_READ = "was_read"
WRITE_ADDRESS = "write_address"
READ_ADDRESS = "read_address"


class EccFifo(BeatSource):
    """A queue of k-bit words, kept as codewords. One word enters and one leaves on every clock.

    A word leaves `latency` clocks after it entered, at the earliest. The array holds `depth` words,
    and the `pipeline` + 2 stages after it one each. No output depends combinationally on an input
    but the reset. The attribute `beats` is `o` with the flags in its payload.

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
        self.code = code
        self.depth = depth
        # A clock each to write the array, to read it, and to load the output register.
        self.latency = pipeline + 3
        self._encoder = Encoder(code, target=target)
        self._decoder = Decoder(code, target=target, flags=flags, pipeline=pipeline)
        attrs = array_attributes(find_target(target))
        self.memory = memory.Memory(shape=code.n, depth=depth, init=[], attrs=attrs)
        layout = beat_layout(code.k, corrected=1, uncorrectable=1)
        super().__init__({"i": In(stream.Signature(code.k))}, layout)

    def elaborate(self, platform: Any) -> Module:
        m = self.new_module()
        m.submodules.encoder = self._encoder
        m.submodules.decoder = self._decoder
        m.submodules.array = self.memory
        is_full = documented(1, IS_FULL, "The array has no room for a word.")
        has_word = documented(1, HAS_WORD, "The array holds at least one word.")
        doc = "The stages after the array move, since no word waits on the output."
        advance = named_wire(m, "advance", doc, ~self.o.valid | self.o.ready)
        writing = named_wire(m, "writing", "A word enters the array.", self.i.valid & ~is_full)
        reading = named_wire(m, "reading", "A word leaves the array.", advance & has_word)
        m.d.comb += self.i.ready.eq(unless_reset(~is_full))
        self._connect_array(m, writing, reading)

        level = documented(range(self.depth + 1), LEVEL, "How many words are in the array.")
        # In two's complement, this is -1 while reading, and otherwise +1.
        level_step = Cat(1, reading.replicate(len(level) - 1))
        doc = "The level changes: by -1, which is all ones, if a word is read, and else by +1."
        with m.If(named_wire(m, "level_changes", doc, writing != reading)):
            m.d.sync += [
                level.eq(level + level_step),
                is_full.eq(writing & (level == self.depth - 1)),
                has_word.eq(writing | (level != 1)),
            ]
        self._decode(m, advance, has_word)
        return m

    def _connect_array(self, m: Module, writing: Value, reading: Value) -> None:
        """The encoder feeds the array, which is a ring, and the array feeds the decoder."""
        writer = self.memory.write_port()
        reader = self.memory.read_port()
        doc = "Where the next word is stored."
        tail = Counter(m, WRITE_ADDRESS, self.depth, writing, binary=True, doc=doc)
        doc = "Where the oldest word of the array is."
        head = Counter(m, READ_ADDRESS, self.depth, reading, binary=True, doc=doc)
        m.d.comb += [
            self._encoder.message.eq(self.i.payload),
            writer.en.eq(writing),
            writer.addr.eq(tail.state),
            writer.data.eq(self._encoder.codeword),
            reader.en.eq(reading),
            reader.addr.eq(head.state),
            self._decoder.received.eq(word_read(reader)),
        ]

    def _decode(self, m: Module, advance: Value, has_word: Value) -> None:
        """The stages after the array: the word that was read, the decoder, and the output."""
        decoder = self._decoder
        was_read = documented(1, WAS_READ, "word_read holds a word that is on its way out.")
        decoded = was_read
        if decoder.latency:
            m.d.comb += [decoder.enable.eq(advance), decoder.in_valid.eq(was_read)]
            decoded = decoder.out_valid
        with m.If(advance):
            m.d.sync += [was_read.eq(has_word), self.o.valid.eq(decoded)]
        results = {
            "data": decoder.message,
            "corrected": decoder.corrected,
            "uncorrectable": decoder.uncorrectable,
        }
        leaving = {name: output_register(len(value), name) for name, value in results.items()}
        doc = "The outputs take the decoder's message and flags."
        with m.If(named_wire(m, "load_output", doc, advance & decoded)):
            m.d.sync += [leaving[name].eq(value) for name, value in results.items()]
        m.d.comb += self.beats.payload.eq(make_beat(**leaving))
