"""The encoder and the decoder on streams of whole words, with back-pressure."""

from collections.abc import Mapping
from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.decoder import Decoder
from blockcoder.hdl.cores.encoder import Encoder
from blockcoder.hdl.cores.signals import documented, unless_reset
from blockcoder.model.arguments import checked
from blockcoder.model.code import Code


class _Streamed(wiring.Component):
    """A core, then an output register and a spare one, so that `i.ready` comes from a flip-flop."""

    def __init__(
        self, core: Encoder | Decoder, source: Value, result: Value, flags: Mapping[str, Value]
    ) -> None:
        self.code, self.latency = core.code, core.latency + 1
        self._core, self._source, self._result, self._flags = core, source, result, flags
        members: dict[str, Any] = {
            "i": In(stream.Signature(len(source))),
            "i_last": In(1),
            "o": Out(stream.Signature(len(result))),
        }
        super().__init__(members | {name: Out(1) for name in ("last", *flags)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.core = core = self._core
        spare_full = documented(1, "spare_full", "The spare registers caught a word in a stall.")
        m.d.comb += [self._source.eq(self.i.payload), self.i.ready.eq(unless_reset(~spare_full))]
        arriving, last = self.i.valid, self.i_last
        if core.latency:
            stage_last = Signal(core.latency)
            m.d.comb += [core.enable.eq(~spare_full), core.in_valid.eq(self.i.valid)]
            with m.If(~spare_full):
                m.d.sync += stage_last.eq(Cat(self.i_last, stage_last[:-1]))
            arriving, last = core.out_valid, stage_last[-1]

        output_free = Signal()
        load = Signal()
        m.d.comb += output_free.eq(~self.o.valid | self.o.ready)
        m.d.comb += load.eq(output_free & (spare_full | arriving))
        m.d.sync += [
            self.o.valid.eq(~output_free | spare_full | arriving),
            spare_full.eq(~output_free & (spare_full | arriving)),
        ]
        for name, value in {"data": self._result, "last": last, **self._flags}.items():
            spare = Signal(len(value), name=f"spare_{name}", reset_less=True)
            output = Signal(len(value), name=f"held_{name}", reset_less=True)
            with m.If(~spare_full):
                m.d.sync += spare.eq(value)
            with m.If(load):
                m.d.sync += output.eq(Mux(spare_full, spare, value))
            m.d.comb += (self.o.payload if name == "data" else getattr(self, name)).eq(output)
        return m


class StreamEncoder(_Streamed):
    """One message in and one codeword out on every clock, `pipeline` + 1 clocks apart.

    Every output comes from a flip-flop, but `i.ready` is also 0 during a reset.
    Parameters are those of `Encoder`.

    Members
    -------
    i : In(stream.Signature(k))
    o : Out(stream.Signature(n))
    i_last : In(1)
        Travels with its word, and leaves as `last`.
    last : Out(1)
    """

    @checked
    def __init__(self, code: Code, *, target: str = "generic", pipeline: int = 0) -> None:
        core = Encoder(code, target=target, pipeline=pipeline)
        super().__init__(core, core.message, core.codeword, {})


class StreamDecoder(_Streamed):
    """As `StreamEncoder`, from received words to messages. Parameters are those of `Decoder`.

    It also has the members `corrected` and `uncorrectable`, which belong to the word on `o`.
    """

    @checked
    def __init__(
        self, code: Code, *, target: str = "generic", flags: str = "exact", pipeline: int = 0
    ) -> None:
        core = Decoder(code, target=target, flags=flags, pipeline=pipeline)
        results = {"corrected": core.corrected, "uncorrectable": core.uncorrectable}
        super().__init__(core, core.received, core.message, results)
