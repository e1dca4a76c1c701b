"""Holding each message back until it has ended, so that its flags go with every beat."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.beat import document_stream, make_beat
from blockcoder.hdl.cores.serial.beats import shifted, window
from blockcoder.hdl.cores.signals import documented, named_wire

# The fields that only a message's last beat brings.
_ENDING = ("keep", "uncorrectable", "framing_error")


class FrameBuffer(wiring.Component):
    """For messages of up to `most_beats` beats. A longer one loses some from its middle.

    A message starts to leave on the clock after its last beat has entered, if the output is free.
    No output depends combinationally on an input.
    """

    def __init__(self, layout: data.StructLayout, most_beats: int) -> None:
        self._layout = layout
        self._most_beats = most_beats
        beats = stream.Signature(layout)
        super().__init__({"i": In(beats), "o": Out(beats)})
        document_stream(self.i, "a beat of a message, with its flags if it is the last", "buffer")
        document_stream(self.o, "a beat of a message, with its flags", "output")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        beat, most = self.i.payload, self._most_beats
        width = len(beat.data)
        # With a beat to spare, the input need not know whether the output moves.
        doc = "The beats that have not yet left. They enter at bit 0."
        register = documented((most + 1) * width, "message_register", doc, reset_less=True)
        held = documented(range(most + 2), "beats_held", "How many beats message_register holds.")
        doc = "How many of those belong to the message behind the one on the output."
        behind = documented(range(most + 1), "beats_behind", doc)
        doc = "How many belong to the message on the output."
        left = documented(range(most + 1), "beats_left", doc)
        is_waiting = documented(1, "is_waiting", "The message behind is whole, and waits.")

        m.d.comb += self.i.ready.eq(~is_waiting & (held != most + 1))
        receiving = named_wire(m, "receiving", "A beat enters.", self.i.valid & self.i.ready)
        doc = "The beat is stored. Only an impossible frame has any that are not."
        storing = named_wire(m, "storing", doc, receiving & (beat.last | (behind != most - 1)))
        sending = named_wire(m, "sending", "A beat leaves.", self.o.valid & self.o.ready)
        last = named_wire(m, "is_last", "The beat on the output ends its message.", left == 1)
        doc = "The message behind is whole after this clock."
        is_whole = named_wire(m, "is_whole", doc, is_waiting | (receiving & beat.last))
        remains = self.o.valid & ~(self.o.ready & last)
        starts = named_wire(m, "starts", "It takes the output.", is_whole & ~remains)
        m.d.sync += [
            self.o.valid.eq(remains | is_whole),
            is_waiting.eq(is_whole & remains),
            held.eq(held + storing - sending),
            behind.eq(Mux(starts, 0, behind + storing)),
            left.eq(Mux(starts, behind + storing, left - sending)),
        ]
        with m.If(storing):
            m.d.sync += register.eq(shifted(register, beat.data))

        fields = {}
        for name in _ENDING:
            if name not in self._layout.members:
                continue
            size, doc = len(beat[name]), f'The field "{name}" of the last beat of the message'
            waiting = documented(size, f"waiting_{name}", f"{doc} that waits.", reset_less=True)
            fields[name] = documented(size, f"sent_{name}", f"{doc} on the output.")
            with m.If(~is_waiting):
                m.d.sync += waiting.eq(beat[name])
            with m.If(starts):
                m.d.sync += fields[name].eq(Mux(is_waiting, waiting, beat[name]))
        ending = {"framing_error": fields["framing_error"] & last}
        if "keep" in fields:
            ending["keep"] = fields["keep"] | (~last).replicate(len(fields["keep"]))
        oldest = window(m, "message", Cat(Const(0, width), register), held, width, width)
        leaving = make_beat(
            data=oldest,
            last=last,
            corrected=Const(0),
            uncorrectable=fields["uncorrectable"],
            **ending,
        )
        m.d.comb += self.o.payload.eq(leaving)
        return m
