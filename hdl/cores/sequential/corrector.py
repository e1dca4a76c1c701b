"""The fourth stage: it adds the errors to the message, and decides the flags and the count."""

from typing import Any

from amaranth.hdl import Const, Module, Mux, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.beat import make_beat
from blockcoder.hdl.cores.sequential.explanations import explain_corrector
from blockcoder.hdl.cores.sequential.extra_checks import ExtraChecks
from blockcoder.hdl.cores.sequential.payloads import (
    MEANINGS,
    document_stream,
    errors_layout,
    result_layout,
    word_fields,
)
from blockcoder.hdl.cores.sequential.registers import EXTRA_PARITY, control_bit, data_register, wire
from blockcoder.hdl.cores.signals import documented, masked
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape


class CorrectorRegisters:
    """`beat` has a register for each field of the input, and `word` for each of `word_fields`."""

    def __init__(self, shape: Shape) -> None:
        self.beat_valid = control_bit("beat_valid", "The registers beat_* hold a beat.")
        self.beat = {}
        for name, field in errors_layout(shape):
            doc = f"For the beat that is corrected now: {MEANINGS[name]}."
            self.beat[name] = data_register(field.width, f"beat_{name}", doc)
        self.message = data_register(
            shape.width, "message", "The latest beat of the message, with its errors undone."
        )
        self.message_valid = control_bit(
            "message_valid", "The register message holds a beat for the output."
        )
        self.word_ends = control_bit(
            "word_ends", "A whole word has been searched, and its message's last beat may leave."
        )
        self.roots = documented(
            shape.count_width, "roots", "How many roots the search has found in this word so far."
        )
        self.word = {}
        for name, width in word_fields(shape).items():
            doc = f"For the word that is judged at word_ends: {MEANINGS[name]}."
            self.word[name] = data_register(width, name, doc)


class Corrector(wiring.Component):
    """Takes the errors of each beat of a word on `i`, and gives the message's beats on `o`.

    `received` must answer `read` a clock later. Nothing moves while `o.ready` is 0. A clock without
    a beat must follow each word, for the counts to start again.
    """

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape = shape
        self._target = target
        self._registers = CorrectorRegisters(shape)
        self.explanation = explain_corrector(shape)
        super().__init__(
            {
                "i": In(stream.Signature(errors_layout(shape))),
                "read": Out(1),
                "received": In(shape.width),
                "o": Out(stream.Signature(result_layout(shape))),
            }
        )
        document_stream(self.i, "the errors of a beat", "corrector")
        document_stream(self.o, "a corrected beat", "output register")
        self.read.attrs["doc"] = "Asks the buffer for the next beat of the message."
        self.received.attrs["doc"] = "The beat that the last read asked for."

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        registers = self._registers
        beat = registers.beat
        advance = self.o.ready
        m.d.comb += [
            self.i.ready.eq(advance),
            self.read.eq(advance & self.i.valid & self.i.payload.in_message),
            self.o.valid.eq(registers.message_valid),
        ]
        doc = (
            "This beat sends a beat of the message to the output. Each beat of the message sends "
            "itself, except its last, which is sent by the last beat of the whole word."
        )
        is_due = wire(m, "is_due", doc, beat["last"] | (beat["in_message"] & ~beat["ends_message"]))
        with m.If(advance):
            m.d.sync += [
                registers.beat_valid.eq(self.i.valid),
                registers.message_valid.eq(registers.beat_valid & is_due),
                registers.word_ends.eq(registers.beat_valid & beat["last"]),
            ]
            for name, register in beat.items():
                m.d.sync += register.eq(self.i.payload[name])
            for name, register in registers.word.items():
                m.d.sync += register.eq(beat[name])

        doc = "The beat in the registers beat_* is used now."
        using_beat = wire(m, "using_beat", doc, advance & registers.beat_valid)
        doc = "The last beat of a word leaves now."
        word_leaves = wire(m, "word_leaves", doc, advance & registers.word_ends)
        with m.If(using_beat & beat["in_message"]):
            m.d.sync += registers.message.eq(self._corrected_beat())
        with m.If(word_leaves):
            m.d.sync += registers.roots.eq(0)
        with m.Elif(using_beat):
            m.d.sync += registers.roots.eq(registers.roots + beat["root_count"])
        self._give_result(m, *self._judge(m, using_beat, word_leaves))
        return m

    def _corrected_beat(self) -> Value:
        """The received beat plus its errors, with zeros in the lanes after the message's end."""
        shape = self._shape
        beat = self._registers.beat
        message_symbols = shape.code.k // shape.code.symbol_bits
        lanes_at_end = message_symbols - (shape.message_beats - 1) * shape.lanes
        in_message = [
            Const(1) if lane < lanes_at_end else ~beat["ends_message"]
            for lane in range(shape.lanes)
        ]
        return masked(self.received ^ beat["errors"], in_message)

    def _judge(self, m: Module, using_beat: Value, word_leaves: Value) -> tuple[Value, Value]:
        """Whether the word that ends is correctable, and how many errors it then has."""
        shape = self._shape
        registers = self._registers
        word = registers.word
        correctable = ~word["degree_too_high"] & (registers.roots == word["degree"])
        if not shape.extra_checks:
            return correctable, registers.roots

        m.submodules[EXTRA_PARITY] = extra = ExtraChecks(shape, self._target)
        m.d.comb += [
            extra.beat.eq(registers.beat["errors"]),
            extra.add.eq(using_beat),
            extra.clear.eq(word_leaves),
        ]
        doc = "The extra checks that still fail when the errors that were found are undone."
        unexplained = wire(m, "unexplained", doc, extra.checks ^ word["extra_checks"])
        errors = registers.roots
        for wrong_tail_bit in unexplained[: shape.tail_bits]:
            errors += wrong_tail_bit
        if shape.tail_bits:
            errors = wire(m, "all_errors", "The roots, plus the wrong extra check bits.", errors)
        if shape.tail_bits < len(unexplained):
            correctable &= unexplained[shape.tail_bits :] == 0
        return correctable & (errors <= shape.code.t), errors

    def _give_result(self, m: Module, is_correctable: Value, errors: Value) -> None:
        registers = self._registers
        ends = registers.word_ends
        doc = "At word_ends: a codeword lies within t errors of the word."
        correctable = wire(m, "correctable", doc, is_correctable)
        decoded = wire(m, "decoded", "A correctable word ends.", ends & correctable)
        corrected = wire(
            m, "corrected", "A correctable word with errors ends.", decoded & errors.any()
        )
        doc = "A word ends that is not correctable."
        uncorrectable = wire(m, "uncorrectable", doc, ends & ~correctable)
        doc = "How many errors a correctable word has, as it ends. Otherwise 0."
        count = wire(m, "error_count", doc, Mux(decoded, errors[: self._shape.count_width], 0))
        m.d.comb += self.o.payload.eq(
            make_beat(
                data=registers.message,
                last=ends,
                corrected=corrected,
                uncorrectable=uncorrectable,
                error_count=count,
            )
        )
