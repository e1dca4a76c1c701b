"""The first stage: the syndromes of a word, as its beats arrive."""

from typing import Any

from amaranth.hdl import Cat, Module, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.sequential.explanations import explain_intake, power_text
from blockcoder.hdl.cores.sequential.extra_checks import ExtraChecks
from blockcoder.hdl.cores.sequential.payloads import document_stream, packed, syndromes_layout
from blockcoder.hdl.cores.sequential.registers import (
    EXTRA_PARITY,
    Count,
    control_bit,
    data_register,
    wire,
)
from blockcoder.hdl.cores.signals import documented, masked, toggled
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.syndromes import offset_syndromes, plan_syndromes
from blockcoder.model.algebra.gf2 import parity


class IntakeRegisters:
    def __init__(self, shape: Shape) -> None:
        width = shape.width
        self.place = Count("place", shape.beats, "The beat of the word that enters next.")
        self.beat = data_register(
            width,
            "beat",
            "The input of the last clock, for the syndromes. Any bits that they do not cover, "
            "such as those after the word's end, are 0.",
        )
        self.whole_beat = data_register(
            width, "whole_beat", "The input of the last clock, for the extra checks."
        )
        self.message_beat = data_register(
            width, "message_beat", "The input of the last clock, on its way to the buffer."
        )
        self.beat_entered = control_bit(
            "beat_entered", "A beat entered on the last clock, and is added to the syndromes now."
        )
        self.last_beat_entered = control_bit(
            "last_beat_entered", "The last beat of a word entered on the last clock."
        )
        self.message_beat_entered = control_bit(
            "message_beat_entered", "A beat of the message entered on the last clock."
        )
        self.word_complete = control_bit(
            "word_complete", "The syndromes are those of a whole word, and wait for the solver."
        )
        self.syndromes = [
            documented(shape.m, f"syndrome{j}", f"The syndrome S{j} of the beats added so far.")
            for j in shape.exponents
        ]


class Intake(wiring.Component):
    """Takes words on `i`, and gives the syndromes of each on `o`.

    With `gives_message`, each beat of a message comes out on `message` a clock after it entered.
    The code's offset, a constant that is XORed onto every codeword, is taken off both.
    """

    def __init__(self, shape: Shape, target: Target, *, gives_message: bool) -> None:
        self._shape = shape
        self._target = target
        self._gives_message = gives_message
        self._registers = IntakeRegisters(shape)
        self.explanation = explain_intake(shape)
        members = {
            "i": In(stream.Signature(shape.width)),
            "o": Out(stream.Signature(syndromes_layout(shape))),
        }
        if gives_message:
            members["message"] = Out(stream.Signature(shape.width, always_ready=True))
        super().__init__(members)
        document_stream(self.i, "a beat of a received word", "intake")
        document_stream(self.o, "the syndromes of a word", "solver")
        if gives_message:
            document_stream(self.message, "a beat for the buffer")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        shape = self._shape
        registers = self._registers
        complete = registers.word_complete
        receiving = wire(m, "receiving", "A beat enters now.", self.i.valid & self.i.ready)
        doc = "The solver takes the syndromes now."
        handing_over = wire(m, "handing_over", doc, complete & self.o.ready)
        place = registers.place.build(m, receiving)

        m.d.comb += [
            self.i.ready.eq(~registers.last_beat_entered & (~complete | self.o.ready)),
            self.o.valid.eq(complete),
        ]
        in_body = place.lanes_within(shape.zeros.length, shape.lanes)
        m.d.sync += [
            registers.beat.eq(masked(self.i.payload, in_body)),
            registers.beat_entered.eq(receiving),
            registers.last_beat_entered.eq(receiving & place.last),
            complete.eq(registers.last_beat_entered | (complete & ~self.o.ready)),
        ]

        fields = {"syndromes": self._sum_syndromes(m, handing_over)}
        if shape.extra_checks:
            fields["extra_checks"] = self._sum_extra_checks(m, handing_over)
        m.d.comb += self.o.payload.eq(packed(syndromes_layout(shape), fields))
        if self._gives_message:
            self._pass_message(m, place, receiving)
        return m

    def _sum_syndromes(self, m: Module, clear: Value) -> Value:
        """Returns the syndromes side by side, less those of the offset."""
        shape = self._shape
        registers = self._registers
        ports = {"beat": registers.beat}
        for j, syndrome in zip(shape.exponents, registers.syndromes, strict=True):
            doc = f"S{j} times {power_text(shape, j * shape.lanes)}, plus the beat's share."
            following = documented(shape.m, f"{syndrome.name}_next", doc)
            ports |= {syndrome.name: syndrome, following.name: following}
            with m.If(clear):
                m.d.sync += syndrome.eq(0)
            with m.Elif(registers.beat_entered):
                m.d.sync += syndrome.eq(following)
        wire_network(m, plan_syndromes(shape, self._target), ports)
        return Cat(map(toggled, registers.syndromes, offset_syndromes(shape)))

    def _sum_extra_checks(self, m: Module, clear: Value) -> Value:
        """Returns the extra checks, less those of the offset."""
        shape = self._shape
        registers = self._registers
        m.submodules[EXTRA_PARITY] = extra = ExtraChecks(shape, self._target)
        m.d.sync += registers.whole_beat.eq(self.i.payload)
        m.d.comb += [
            extra.beat.eq(registers.whole_beat),
            extra.add.eq(registers.beat_entered),
            extra.clear.eq(clear),
        ]
        offset = int(shape.code.offset, 2)
        offset_checks = 0
        for number, row in enumerate(shape.extra_checks):
            offset_checks |= parity(row & offset) << number
        return toggled(extra.checks, offset_checks)

    def _pass_message(self, m: Module, place: Counter, receiving: Value) -> None:
        """Sends the beats that hold message bits to the buffer, a clock after they entered."""
        shape = self._shape
        registers = self._registers
        in_message = place.before(shape.message_beats)
        m.d.sync += [
            registers.message_beat.eq(without_offset(self.i.payload, place, shape, self._target)),
            registers.message_beat_entered.eq(receiving & in_message),
        ]
        m.d.comb += [
            self.message.payload.eq(registers.message_beat),
            self.message.valid.eq(registers.message_beat_entered),
        ]


def without_offset(beat: Value, place: Counter, shape: Shape, target: Target) -> Value:
    """The beat that `place` is at, with the code's offset taken off its message bits."""
    offset = [int(digit) for digit in shape.code.offset[: shape.code.k]]
    if not any(offset):
        return beat
    return beat ^ place.beat_of("offset", offset, shape.width, target)
