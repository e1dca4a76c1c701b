"""The sequential decoder for t = 0: it checks the remainder of each word, and needs no buffer."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.beat import document_stream, make_beat
from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.sequential.explanations import explain_detector
from blockcoder.hdl.cores.sequential.intake import without_offset
from blockcoder.hdl.cores.sequential.payloads import result_layout
from blockcoder.hdl.cores.sequential.registers import Count, data_register
from blockcoder.hdl.cores.signals import documented, masked, name_constants, named_wire
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.running_parity import divided, plan_division
from blockcoder.hdl.planning.sequential.shape import Shape


class DetectorRegisters:
    def __init__(self, shape: Shape) -> None:
        code = shape.code
        self.place = Count("place", shape.beats, "The beat of the word that enters next.")
        self.remainder = documented(code.r, "remainder", "The remainder of the word so far.")
        # The zeros that fill a word's last beat are divided too.
        filling = shape.beats * shape.width - code.n
        self.codeword_remainder = divided(code, int(code.offset, 2) << filling)
        self.final_remainder = data_register(
            code.r, "final_remainder", "The remainder of the latest whole word."
        )
        name_constants(self.final_remainder, {"CODEWORD_REMAINDER": self.codeword_remainder})
        self.message = data_register(shape.width, "message", "The latest beat of the message.")
        self.message_valid = documented(
            1, "message_valid", "The register message holds a beat for the output."
        )
        self.word_ends = documented(
            1, "word_ends", "A whole word has entered, and its message's last beat may leave."
        )


class Detector(wiring.Component):
    """Takes words on `i`, and gives their messages on `o`, with `uncorrectable` for any error.

    Without `gives_message` the data are zero, as an error mask would be. Nothing moves while
    `o.ready` is 0.
    """

    def __init__(self, shape: Shape, target: Target, *, gives_message: bool) -> None:
        self._shape = shape
        self._target = target
        self._gives_message = gives_message
        self._registers = DetectorRegisters(shape)
        self.explanation = explain_detector(shape)
        super().__init__(
            {
                "i": In(stream.Signature(shape.width)),
                "o": Out(stream.Signature(result_layout(shape))),
            }
        )
        document_stream(self.i, "a beat of a received word", "detector")
        document_stream(self.o, "a beat of a message", "output register")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        shape = self._shape
        registers = self._registers
        receiving = named_wire(m, "receiving", "A beat enters now.", self.i.valid & self.o.ready)
        place = registers.place.build(m, receiving)
        self._divide(m, place, receiving)

        message = without_offset(self.i.payload, place, shape, self._target)
        message = masked(message, place.lanes_within(shape.code.k, shape.width))
        in_message = place.before(shape.message_beats)
        with m.If(receiving & in_message):
            m.d.sync += registers.message.eq(message)
        # The last beat of the message waits for the last of the word.
        is_last = place.last
        is_due = is_last | place.before(shape.message_beats - 1)
        with m.If(self.o.ready):
            m.d.sync += [
                registers.message_valid.eq(self.i.valid & is_due),
                registers.word_ends.eq(self.i.valid & is_last),
            ]

        has_error = registers.final_remainder != registers.codeword_remainder
        doc = "A word ends that is no codeword."
        result = make_beat(
            data=registers.message if self._gives_message else Const(0, shape.width),
            last=registers.word_ends,
            corrected=Const(0),
            uncorrectable=named_wire(m, "uncorrectable", doc, registers.word_ends & has_error),
            error_count=Const(0, shape.count_width),
        )
        m.d.comb += [
            self.i.ready.eq(self.o.ready),
            self.o.valid.eq(registers.message_valid),
            self.o.payload.eq(result),
        ]
        return m

    def _divide(self, m: Module, place: Counter, receiving: Value) -> None:
        """Adds each beat to the remainder, and keeps that of each whole word."""
        shape = self._shape
        registers = self._registers
        beat = masked(self.i.payload, place.lanes_within(shape.code.n, shape.width))
        doc = "The remainder of the word so far, with the beat on the input."
        following = documented(shape.code.r, "remainder_next", doc)
        ports = {"dividend": Cat(beat, registers.remainder), "remainder": following}
        wire_network(m, plan_division(shape.code, self._target, shape.width), ports)
        is_last = place.last
        with m.If(receiving & is_last):
            m.d.sync += [registers.remainder.eq(0), registers.final_remainder.eq(following)]
        with m.Elif(receiving):
            m.d.sync += registers.remainder.eq(following)
