"""The decoder that takes a whole word at once."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Module, Value
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.arguments import FLAGS
from blockcoder.hdl.cores.planned import Planned
from blockcoder.hdl.cores.signals import named_wire, toggled
from blockcoder.hdl.planning.decoders.choice import choose_method
from blockcoder.hdl.planning.decoders.plan import plan_decoder
from blockcoder.hdl.planning.interleaving import one_word
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.model.code import Code
from blockcoder.support.arguments import check_choice, checked

_DOCS = {
    "received": "A codeword, perhaps with errors.",
    "message": "The message, after correction.",
    "codeword": "The whole word, after correction.",
    "syndrome": "Zero if received is a codeword.",
    "corrected": "An error was found and undone.",
    "uncorrectable": "An error was found and left.",
}


def joint_flags(corrected: Sequence[Value], uncorrectable: Sequence[Value]) -> tuple[Value, Value]:
    """The two flags of several words together: those of any word, with `uncorrectable` winning."""
    any_uncorrectable = Cat(uncorrectable).any()
    return Cat(corrected).any() & ~any_uncorrectable, any_uncorrectable


class Decoder(Planned):
    """The syndrome decoder. It gives what `code.decode(received)` gives.

    Parameters
    ----------
    code, target, pipeline
        As for `Encoder`.
    flags : "exact" or "fast"
        With "fast", the message and the flags are promised only up to d − 1 − t errors. An
        interleaved code always has exact flags.
    codeword_output : bool
        Adds `codeword`, the received word after correction.

    Members
    -------
    received : In(n)
    message : Out(k)
    syndrome : Out(r)
    corrected : Out(1)
        The syndrome is that of a correctable error, in a message bit or a check bit.
    uncorrectable : Out(1)
        Any other non-zero syndrome. No bit is flipped.
    """

    @checked
    def __init__(
        self,
        code: Code,
        *,
        target: str = "generic",
        flags: str = "exact",
        pipeline: int = 0,
        codeword_output: bool = False,
    ) -> None:
        check_choice("flags", flags, FLAGS)
        # This refuses a code whose decoder would be too large.
        choose_method(code)
        self.code = code
        self._fast_flags = flags == "fast"
        self._codeword_output = codeword_output
        members = {"received": In(code.n), "message": Out(code.k)}
        if codeword_output:
            members["codeword"] = Out(code.n)
        members |= {"syndrome": Out(code.r), "corrected": Out(1), "uncorrectable": Out(1)}
        super().__init__(members, _DOCS, target, pipeline)

    def _plan(self) -> Network:
        return plan_decoder(self.code, self._target, self._fast_flags, self._codeword_output)

    def _wire_words(self, m: Module) -> None:
        code = self.code
        word_code, other_offset = one_word(code)
        other_offset = code.wiring.turned(other_offset, code.n)
        decoders = []
        received: Value = self.received
        if other_offset:
            doc = "The received bits, with the first word's offset on every word."
            received = named_wire(m, "same_offsets", doc, toggled(received, other_offset))
        for word in self._deal(received):
            decoder = Decoder(
                word_code,
                target=self._target.name,
                pipeline=self.latency,
                codeword_output=self._codeword_output,
            )
            m.d.comb += decoder.received.eq(word)
            decoders.append(decoder)
        self._add_words(m, decoders, "decoder")
        corrected, uncorrectable = joint_flags(
            [decoder.corrected for decoder in decoders],
            [decoder.uncorrectable for decoder in decoders],
        )
        m.d.comb += [
            self.message.eq(self._gather([decoder.message for decoder in decoders])),
            self.syndrome.eq(self._gather([decoder.syndrome for decoder in decoders])),
            self.corrected.eq(corrected),
            self.uncorrectable.eq(uncorrectable),
        ]
        if self._codeword_output:
            codeword = self._gather([decoder.codeword for decoder in decoders])
            m.d.comb += self.codeword.eq(toggled(codeword, other_offset))
