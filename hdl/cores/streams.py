"""The encoder and the decoder on streams of whole words, with back-pressure."""

from collections.abc import Mapping
from typing import Any

from amaranth.hdl import Cat, Module, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.decoder import Decoder
from blockcoder.hdl.cores.encoder import Encoder
from blockcoder.hdl.cores.signals import unless_reset
from blockcoder.hdl.cores.skid import Skid
from blockcoder.model.code import Code
from blockcoder.support.arguments import checked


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
        skid = Skid()
        m.d.comb += [self._source.eq(self.i.payload), self.i.ready.eq(unless_reset(skid.has_room))]
        arriving, last = self.i.valid, self.i_last
        if core.latency:
            stage_last = Signal(core.latency)
            m.d.comb += [core.enable.eq(skid.has_room), core.in_valid.eq(self.i.valid)]
            with m.If(skid.has_room):
                m.d.sync += stage_last.eq(Cat(self.i_last, stage_last[:-1]))
            arriving, last = core.out_valid, stage_last[-1]
        fields = {"data": (self._result, self.o.payload), "last": (last, self.last)}
        fields |= {name: (value, getattr(self, name)) for name, value in self._flags.items()}
        skid.connect(m, arriving, self.o, fields)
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
