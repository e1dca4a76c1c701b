"""Pseudo-random messages through the serial encoder, an error injector and the serial decoder."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.serial.decoder import SerialDecoder
from blockcoder.hdl.cores.serial.encoder import SerialEncoder
from blockcoder.model.code import Code
from blockcoder.support.errors import Refusal

# x^23 + x^18 + 1 and x^25 + x^22 + 1 are primitive.
MESSAGE_TAPS, NOISE_TAPS = (23, 18), (25, 22)


def most_errors(code: Code) -> int:
    """One more than the code corrects, if it can notice that many."""
    return min(code.t + 1, code.d_at_least - 1)


def _lfsr(m: Module, name: str, taps: tuple[int, int], step: Value | int) -> Signal:
    state = Signal(taps[0], init=0x2B5A17, name=name)
    with m.If(step):
        m.d.sync += state.eq(Cat(state[taps[0] - 1] ^ state[taps[1] - 1], state))
    return state


class _Link(wiring.Component):
    """Runs with `errors` flipped bits in each codeword. The outputs pulse for one clock."""

    def __init__(self, code: Code, target: str, pipeline: int) -> None:
        if code.symbol_bits > 1:
            raise Refusal("The bring-up design flips single bits, and takes only binary codes.")
        self._code = code
        self.encoder = SerialEncoder(code, target=target)
        self.decoder = SerialDecoder(code, target=target, pipeline=pipeline)
        pulses = {name: Out(1) for name in ("word", "corrected", "uncorrectable", "wrong")}
        super().__init__({"errors": In(range(most_errors(code) + 2)), **pulses})

    def elaborate(self, platform: Any) -> Module:
        m, code = Module(), self._code
        m.submodules.encoder, m.submodules.decoder = encoder, decoder = self.encoder, self.decoder
        sent = _lfsr(m, "sent", MESSAGE_TAPS, encoder.i.ready)
        expected = _lfsr(m, "expected", MESSAGE_TAPS, decoder.o.valid)
        m.d.comb += [
            encoder.i.valid.eq(1),
            encoder.i.payload.eq(sent[0]),
            encoder.o.ready.eq(decoder.i.ready),
            decoder.o.ready.eq(1),
        ]
        with m.If(decoder.i.ready):
            m.d.sync += decoder.i.valid.eq(encoder.o.valid)
            m.d.sync += decoder.i.payload.eq(encoder.o.payload ^ self._flip(m))

        flags = Cat(decoder.corrected, decoder.uncorrectable)
        within_t = (flags == (self.errors != 0)) & (decoder.o.payload == expected[0])
        # One error too many is always flagged, and as uncorrectable if the distance allows.
        is_told_apart = code.d_at_least >= 2 * code.t + 2 and not code.patterns
        beyond_t = flags == 2 if is_told_apart else flags.xor()
        ends = decoder.o.valid & decoder.last
        m.d.sync += [
            self.wrong.eq(decoder.o.valid & ~Mux(self.errors <= code.t, within_t, beyond_t)),
            self.word.eq(ends),
            self.corrected.eq(ends & decoder.corrected),
            self.uncorrectable.eq(ends & decoder.uncorrectable),
        ]
        return m

    def _flip(self, m: Module) -> Value:
        """Flips bits at random, and the last ones of a word if errors are still owed by then."""
        n, encoder = self._code.n, self.encoder
        noise = _lfsr(m, "noise", NOISE_TAPS, 1)
        rarity = max((n // max(most_errors(self._code), 1)).bit_length() - 1, 1)
        made, left = Signal.like(self.errors), Signal(range(n + 1), init=n)
        flip = (made != self.errors) & ((noise[:rarity] == 0) | (made + left == self.errors))
        with m.If(encoder.o.valid):
            m.d.sync += made.eq(Mux(encoder.last, 0, made + flip))
            m.d.sync += left.eq(Mux(encoder.last, n, left - 1))
        return flip


class SelfTest(wiring.Component):
    """`step` moves `errors` on: 0, 1, … `most_errors`, 0. `failed` stays until a reset.

    `word`, `corrected` and `uncorrectable` pulse for each word. A whole period of `tick` without
    a word is a failure too.
    """

    def __init__(self, code: Code, target: str, pipeline: int) -> None:
        self._most = most_errors(code)
        self.link = _Link(code, target, pipeline)
        outputs = {name: Out(1) for name in ("word", "corrected", "uncorrectable", "failed")}
        super().__init__(
            {"step": In(1), "tick": In(1), "errors": Out(len(self.link.errors)), **outputs}
        )

    def elaborate(self, platform: Any) -> Module:
        m, link = Module(), self.link
        restart, alive = Signal(), Signal()
        m.submodules.link = ResetInserter(restart)(link)
        m.d.sync += restart.eq(self.step)
        with m.If(restart):
            m.d.sync += self.errors.eq(Mux(self.errors == self._most, 0, self.errors + 1))
        m.d.comb += link.errors.eq(self.errors)
        m.d.comb += [
            getattr(self, n).eq(getattr(link, n)) for n in ("word", "corrected", "uncorrectable")
        ]
        m.d.sync += alive.eq(link.word | restart | (alive & ~self.tick))
        with m.If(link.wrong | (self.tick & ~alive)):
            m.d.sync += self.failed.eq(1)
        return m
