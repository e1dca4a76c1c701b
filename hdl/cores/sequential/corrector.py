"""The fourth stage: it adds the errors to the message, and decides the flags and the count."""

from typing import Any

from amaranth.hdl import Const, Module, Mux, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.beat import document_stream
from blockcoder.hdl.cores.sequential.explanations import explain_corrector
from blockcoder.hdl.cores.sequential.extra_checks import ExtraChecks, next_slots
from blockcoder.hdl.cores.sequential.lengths import lanes_in_use
from blockcoder.hdl.cores.sequential.payloads import (
    errors_layout,
    meanings,
    packed,
    result_layout,
    word_fields,
)
from blockcoder.hdl.cores.sequential.registers import EXTRA_PARITY, data_register
from blockcoder.hdl.cores.signals import documented, masked, named_wire
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape


class CorrectorRegisters:
    """`beat` has a register for each field of the input, and `word` for each of `word_fields`."""

    def __init__(self, shape: Shape) -> None:
        self.beat_valid = documented(1, "beat_valid", "The registers beat_* hold a beat.")
        self.beat = {}
        for name, field in errors_layout(shape):
            doc = f"For the beat that is corrected now: {meanings(shape)[name]}."
            self.beat[name] = data_register(field.width, f"beat_{name}", doc)
        # A frame that is too short to have a message still gives a beat, which must not be X.
        doc = "The latest beat of the message, with its errors undone."
        self.message = documented(shape.width, "message", doc, reset_less=not shape.frames)
        doc = "Which units of the register message hold a part of the message."
        self.message_keep = documented(shape.units, "message_keep", doc, init=2**shape.units - 1)
        doc = "The next beat to be used is the first of its word."
        self.first_beat = documented(1, "first_beat", doc, init=1)
        self.message_valid = documented(
            1, "message_valid", "The register message holds a beat for the output."
        )
        self.word_ends = documented(
            1, "word_ends", "A whole word has been searched, and its message's last beat may leave."
        )
        self.roots = data_register(
            shape.count_width, "roots", "How many roots the search has found in this word so far."
        )
        doc = "How many symbols of this word have been changed so far."
        self.changes = data_register(shape.count_width, "changes", doc)
        self.word = {}
        for name, width in word_fields(shape).items():
            if name not in ("extra_checks", "degrees", "last_keep"):
                doc = f"For the word that is judged at word_ends: {meanings(shape)[name]}."
                self.word[name] = data_register(width, name, doc)
        doc = "The degree of each word's locator, in the same slot as its extra checks."
        self.degrees = data_register(shape.depth * shape.degree_width, "degrees", doc)


class Corrector(wiring.Component):
    """Takes the errors of each beat of a word on `i`, and gives the message's beats on `o`.

    `received` must answer `read` a clock later. Nothing moves while `o.ready` is 0.
    """

    _make_registers = CorrectorRegisters
    _explain = staticmethod(explain_corrector)
    _correctable_doc = "At word_ends: a codeword lies within t errors of the word."

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape = shape
        self._target = target
        self._registers = self._make_registers(shape)
        self.explanation = self._explain(shape)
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
        # With frames, the buffer has the beats of the checks too.
        is_stored = Const(1) if self._shape.frames else self.i.payload.in_message
        m.d.comb += [
            self.i.ready.eq(advance),
            self.read.eq(advance & self.i.valid & is_stored),
            self.o.valid.eq(registers.message_valid),
        ]
        doc = (
            "This beat sends a beat of the message to the output. Each beat of the message sends "
            "itself, except its last, which is sent by the last beat of the whole word."
        )
        is_due = named_wire(
            m, "is_due", doc, beat["last"] | (beat["in_message"] & ~beat["ends_message"])
        )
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
        using_beat = named_wire(m, "using_beat", doc, advance & registers.beat_valid)
        with m.If(using_beat & beat["in_message"]):
            self._correct_beat(m)
        with m.If(using_beat):
            found = beat["root_count"]
            m.d.sync += [
                registers.first_beat.eq(beat["last"]),
                registers.roots.eq(Mux(registers.first_beat, found, registers.roots + found)),
            ]
            if self._shape.erasures:
                earlier_changes = Mux(registers.first_beat, 0, registers.changes)
                m.d.sync += registers.changes.eq(earlier_changes + beat["change_count"])
        self._give_result(m, *self._judge(m, using_beat))
        return m

    def _correct_beat(self, m: Module) -> None:
        """Takes the received beat plus its errors, with zeros after the message's end."""
        shape = self._shape
        registers = self._registers
        beat = registers.beat
        keep: Value = Const(1)
        if shape.units > 1:
            keep = beat["keep"]
            # The keep of an impossible frame may have gaps, which must not be passed on.
            m.d.sync += registers.message_keep.eq(keep | beat["framing_error"].replicate(len(keep)))
        in_message = lanes_in_use(shape, shape.code.k, keep, beat["ends_message"])
        m.d.sync += registers.message.eq(masked(self.received ^ beat["errors"], in_message))

    def _judge(self, m: Module, using_beat: Value) -> tuple[Value, Value]:
        """Whether the word that ends is correctable, and how many errors it then has."""
        shape = self._shape
        registers = self._registers
        word = registers.word
        correctable = ~word["degree_too_high"] & (registers.roots == word["degree"])
        if shape.frames:
            correctable &= ~word["framing_error"]
        errors: Value = registers.changes if shape.erasures else registers.roots
        if not shape.extra_checks:
            return correctable, errors

        unexplained = self._unexplained_checks(m, using_beat)
        for slot in range(shape.depth):
            checks = unexplained.word_select(slot, len(shape.extra_checks))
            if shape.tail_bits < len(checks):
                correctable &= checks[shape.tail_bits :] == 0
            if shape.tail_bits:
                errors = sum(checks[: shape.tail_bits], errors)
            if shape.tail_bits and shape.depth > 1:
                degree = registers.degrees.word_select(slot, shape.degree_width)
                correctable &= sum(checks[: shape.tail_bits], degree) <= shape.code.t
        if shape.tail_bits:
            errors = named_wire(
                m, "all_errors", "The roots, plus the wrong extra check bits.", errors
            )
        if shape.tail_bits and shape.depth == 1:
            correctable &= errors <= shape.code.t
        return correctable, errors

    def _unexplained_checks(self, m: Module, using_beat: Value) -> Value:
        """The extra checks that still fail when the errors that were found are undone."""
        shape = self._shape
        registers = self._registers
        beat = registers.beat
        m.submodules[EXTRA_PARITY] = extra = ExtraChecks(shape, self._target, of_errors=True)
        m.d.comb += [
            extra.beat.eq(beat["errors"]),
            extra.add.eq(using_beat),
            extra.first.eq(registers.first_beat),
            extra.start.eq(beat["extra_checks"]),
        ]
        if extra.needs_last:
            m.d.comb += extra.last.eq(beat["last"])
        if extra.needs_keep:
            m.d.comb += extra.last_keep.eq(beat["last_keep"])
        if "degrees" in beat:
            degrees = Mux(registers.first_beat, beat["degrees"], registers.degrees)
            degrees = named_wire(m, "earlier_degrees", "The degrees, before this beat.", degrees)
            with m.If(using_beat):
                m.d.sync += registers.degrees.eq(next_slots(shape, degrees))
        return extra.checks

    def _give_result(self, m: Module, is_correctable: Value, errors: Value) -> None:
        registers = self._registers
        ends = registers.word_ends
        doc = self._correctable_doc
        if self._shape.erasures:
            doc = "At word_ends: a codeword lies within the bound on marks and errors."
        correctable = named_wire(m, "correctable", doc, is_correctable)
        decoded = named_wire(m, "decoded", "A correctable word ends.", ends & correctable)
        corrected = named_wire(
            m, "corrected", "A correctable word with errors ends.", decoded & errors.any()
        )
        doc = "A word ends that is not correctable."
        uncorrectable = named_wire(m, "uncorrectable", doc, ends & ~correctable)
        doc = "How many errors a correctable word has, as it ends. Otherwise 0."
        count = named_wire(
            m, "error_count", doc, Mux(decoded, errors[: self._shape.count_width], 0)
        )
        fields = {
            "data": registers.message,
            "keep": registers.message_keep,
            "last": ends,
            "corrected": corrected,
            "uncorrectable": uncorrectable,
            "error_count": count,
        }
        if self._shape.frames:
            fields["framing_error"] = ends & registers.word["framing_error"]
        m.d.comb += self.o.payload.eq(packed(result_layout(self._shape), fields))
