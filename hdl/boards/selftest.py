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
MESSAGE_TAPS = (23, 18)
NOISE_TAPS = (25, 22)


def most_errors(code: Code) -> int:
    """The most errors to inject: one more than the code corrects, if it can notice that many."""
    return min(code.t + 1, code.d_at_least - 1)


def _lfsr(m: Module, name: str, taps: tuple[int, int], step: Value | int) -> Signal:
    """A pseudo-random register, which moves on wherever `step` is 1.

    `taps` are the exponents a and b of its polynomial x^a + x^b + 1.
    """
    state = Signal(taps[0], init=0x2B5A17, name=name)
    with m.If(step):
        m.d.sync += state.eq(Cat(state[taps[0] - 1] ^ state[taps[1] - 1], state))
    return state


class _Link(wiring.Component):
    """Encoder, errors and decoder in a row, with `errors` flipped bits in each codeword.

    The outputs pulse for one clock. `wrong` says that the decoder did not do what it must.
    """

    def __init__(self, code: Code, target: str, pipeline: int) -> None:
        if code.symbol_bits > 1:
            raise Refusal("The bring-up design flips single bits, and takes only binary codes.")
        self._code = code
        self.encoder = SerialEncoder(code, target=target)
        self.decoder = SerialDecoder(code, target=target, pipeline=pipeline)
        pulses = {name: Out(1) for name in ("word", "corrected", "uncorrectable", "wrong")}
        super().__init__({"errors": In(range(most_errors(code) + 2)), **pulses})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        code = self._code
        m.submodules.encoder = encoder = self.encoder
        m.submodules.decoder = decoder = self.decoder
        # The same sequence twice: the message bits that are sent, and those that must come out.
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
        wanted_flags = Cat(self.errors != 0, 0)
        right_within_t = (flags == wanted_flags) & (decoder.o.payload == expected[0])
        # One error too many is always flagged, and as uncorrectable if the distance allows.
        is_told_apart = code.d_at_least >= 2 * code.t + 2 and not code.patterns
        right_beyond_t = (flags == 0b10) if is_told_apart else flags.xor()
        is_right = Mux(self.errors <= code.t, right_within_t, right_beyond_t)
        ends = decoder.o.valid & decoder.last
        m.d.sync += [
            self.wrong.eq(decoder.o.valid & ~is_right),
            self.word.eq(ends),
            self.corrected.eq(ends & decoder.corrected),
            self.uncorrectable.eq(ends & decoder.uncorrectable),
        ]
        return m

    def _flip(self, m: Module) -> Value:
        """Whether to flip this bit: at random, or because the word's last bits are all needed."""
        n = self._code.n
        encoder = self.encoder
        noise = _lfsr(m, "noise", NOISE_TAPS, 1)
        # A chance of 1 in 2^noise_bits spreads the errors over the word.
        bits_for_each_error = n // max(most_errors(self._code), 1)
        noise_bits = max(bits_for_each_error.bit_length() - 1, 1)
        # The errors made in this word, and its bits that are left.
        made, left = Signal.like(self.errors), Signal(range(n + 1), init=n)
        by_chance = noise[:noise_bits] == 0
        is_last_chance = made + left == self.errors
        flip = (made != self.errors) & (by_chance | is_last_chance)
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
        m = Module()
        link = self.link
        # `alive` says that a word or a restart has come since the last tick.
        restart, alive = Signal(), Signal()
        m.submodules.link = ResetInserter(restart)(link)
        m.d.sync += restart.eq(self.step)
        with m.If(restart):
            m.d.sync += self.errors.eq(Mux(self.errors == self._most, 0, self.errors + 1))
        m.d.comb += link.errors.eq(self.errors)
        m.d.comb += [
            self.word.eq(link.word),
            self.corrected.eq(link.corrected),
            self.uncorrectable.eq(link.uncorrectable),
        ]
        m.d.sync += alive.eq(link.word | restart | (alive & ~self.tick))
        with m.If(link.wrong | (self.tick & ~alive)):
            m.d.sync += self.failed.eq(1)
        return m
