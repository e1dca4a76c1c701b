"""The textbook serial coder."""

from typing import Any, NamedTuple

from amaranth.hdl import Cat, Module, Mux, Signal, Value

from blockcoder.hdl.cores.beat import make_beat
from blockcoder.hdl.cores.encoder import Encoder
from blockcoder.hdl.cores.serial.beats import (
    SerialComponent,
    count_beats,
    filled,
    is_back_to_back,
    shifted,
)
from blockcoder.hdl.cores.serial.framing import keep_of_one_length
from blockcoder.hdl.cores.serial.one_length import cut_to_length
from blockcoder.hdl.cores.serial.progress import Progress, last_beat, last_beat_moves
from blockcoder.hdl.cores.signals import documented, named_wire, unless_reset
from blockcoder.model.code import Code
from blockcoder.support.arguments import checked
from blockcoder.support.errors import Refusal

FULL = "message_register holds a whole message, which waits for the codeword before it to leave."


class _Flow(NamedTuple):
    """What moves on this clock. `_add_flow` says what each wire means."""

    beat: Value
    is_offered: Value
    has_room: Signal
    receiving: Signal
    message_received: Signal
    sending: Signal
    codeword_remains: Signal
    # With frames: whether the message that ends on this clock has a framing error.
    is_impossible: Value | None


def sends_message_first(code: Code, width: int) -> bool:
    """Whether a codeword starts with at least one beat of the message, unchanged."""
    return code.is_systematic and "1" not in code.offset[: code.k] and width <= code.k


class SerialEncoder(SerialComponent):
    """The textbook coder: a message shift register, r XOR trees and a parity shift register.

    A message enters first bit first. Its codeword starts on the clock after its last bit, and
    the next message enters while this one leaves, as many beats behind as the parity adds, so a
    steady input gives no idle clock. A code that does not start with its message has a codeword
    shift register in place of the parity one, and one more clock of latency. No output depends
    combinationally on an input, except `i.ready` on `o.ready` where a codeword takes no more
    beats than its message. The attribute `beats` is `o` with `last` in its payload.

    Parameters
    ----------
    code : Code
    target : "generic", "lut4", "lut6" or "gates"
    width : int
        Bits in a beat. Each word starts on a new beat, and its last beat is filled up.
    frames : bool
        A message ends at the `last` of its beats, as `SerialComponent` describes. One that has
        not k bits leaves with `framing_error`. The code must have frames of only that length.

    Members
    -------
    i : In(stream.Signature(width))
        Message bits.
    o : Out(stream.Signature(width))
        Codeword bits, in column order.
    last : Out(1)
        The beat on `o` ends its codeword.
    """

    @checked
    def __init__(
        self, code: Code, *, target: str = "generic", width: int = 1, frames: bool = False
    ) -> None:
        super().__init__(code, width, frames)
        if self.framing is not None and not self.framing.has_one_length:
            raise Refusal(
                "The textbook coder takes frames of one length, and this code has shorter ones "
                "too. Use the lean coder for it."
            )
        self._parity_trees = Encoder(code, target=target)
        # The textbook's parts by name, once elaborated, for those who watch them.
        self.parts: dict[str, Value] = {}

    def elaborate(self, platform: Any) -> Module:
        m = self.new_module()
        code, width = self.code, self.width
        m.submodules.parity_trees = parity_trees = self._parity_trees
        message_register = documented(
            count_beats(code.k, width) * width,
            "message_register",
            "The message shift register. Bits enter at bit 0.",
            reset_less=True,
        )
        self.parts = {"message_register": message_register}
        m.d.comb += parity_trees.message.eq(self._ordered(message_register[-code.k :]))
        doc = "The codeword of message_register, with one XOR tree for each parity bit."
        codeword = named_wire(m, "codeword", doc, parity_trees.codeword)
        codeword = filled(self._ordered(codeword), width)
        flow = self._add_flow(m)
        if sends_message_first(code, width):
            self._send_message_then_parity(m, codeword, flow)
        else:
            self._send_whole_codeword(m, codeword, flow)
        return m

    def _add_flow(self, m: Module) -> _Flow:
        """The handshakes of both sides. `has_room` is left for the caller to drive."""
        has_room = documented(1, "has_room", "message_register can take a beat.")
        receiving = documented(1, "receiving", "A beat enters.")
        if self.framing is None:
            beat, is_offered, is_impossible = self._ordered(self.i.payload), self.i.valid, None
            m.d.comb += self.i.ready.eq(unless_reset(has_room))
            beats_in = count_beats(self.code.k, self.width)
            message_received = last_beat_moves(m, "received", "message", beats_in, receiving)
        else:
            beat, is_offered, message_received, is_impossible = cut_to_length(m, self, has_room)
        m.d.comb += receiving.eq(is_offered & has_room)
        sending = named_wire(m, "sending", "A beat leaves.", self.o.valid & self.o.ready)
        codeword_remains = named_wire(
            m,
            "codeword_remains",
            "Some of the codeword on the output is left after this clock.",
            self.o.valid & ~(self.o.ready & self.last),
        )
        return _Flow(
            beat,
            is_offered,
            has_room,
            receiving,
            message_received,
            sending,
            codeword_remains,
            is_impossible,
        )

    def _drive_output(self, m: Module, leaving: Value, last: Value, flow: _Flow) -> None:
        fields = {"data": self._ordered(leaving), "last": last}
        if self.framing is not None:
            fields["framing_error"] = self._codeword_is_impossible(m, flow) & last
            if self.framing.units_a_beat > 1:
                keep = keep_of_one_length(self.framing.word_units, self.framing.units_a_beat, last)
                fields["keep"] = self._ordered(keep)
        m.d.comb += self.beats.payload.eq(make_beat(**fields))

    def _codeword_is_impossible(self, m: Module, flow: _Flow) -> Value:
        """A framing error follows its message through the registers."""
        doc = "The last message that entered had a framing error."
        of_message = documented(1, "received_framing_error", doc)
        doc = "The codeword on the output is of a frame with a framing error."
        of_codeword = documented(1, "sent_framing_error", doc)
        latest = Mux(flow.message_received, flow.is_impossible, of_message)
        m.d.sync += of_message.eq(latest)
        # Only a codeword that starts with its message can start on the clock after that.
        starts_at_once = sends_message_first(self.code, self.width)
        with m.If(~flow.codeword_remains):
            m.d.sync += of_codeword.eq(latest if starts_at_once else of_message)
        return of_codeword

    def _send_message_then_parity(self, m: Module, codeword: Value, flow: _Flow) -> None:
        width = self.width
        # Message bits that do not fill a beat leave with the parity.
        message_beats = self.code.k // width
        parity_beats = len(codeword) // width - message_beats
        parity = codeword[: parity_beats * width]
        doc = (
            "The parity shift register. It follows the XOR trees until the codeword's first beat "
            "is sent. After the message, its bits leave at the top."
        )
        parity_register = documented(len(parity), "parity_register", doc, reset_less=True)
        self.parts |= {"parity_trees": parity, "parity_register": parity_register}
        sent = Progress(
            m, "sent", "codeword", message_beats + parity_beats, flow.sending, stride=parity_beats
        )
        in_message = documented(1, "in_message", "The beat on the output is from message_register.")
        leaving = Mux(in_message, self.parts["message_register"][-width:], parity_register[-width:])
        self._drive_output(m, leaving, sent.last, flow)

        has_message = self._admit_behind_output(m, sent, flow)
        doc = "While in_message is 1: the last beat of message_register leaves."
        message_ends = named_wire(
            m, "message_ends", doc, self.o.ready & sent.past(message_beats - 1)
        )
        message_goes_on = flow.codeword_remains & in_message & ~message_ends
        message_starts = ~flow.codeword_remains & has_message
        m.d.sync += [
            self.o.valid.eq(flow.codeword_remains | has_message),
            in_message.eq(message_goes_on | message_starts),
        ]
        has_started = sent.past(1)
        with m.If(~has_started | (self.o.ready & ~in_message)):
            m.d.sync += parity_register.eq(
                Mux(has_started, shifted(parity_register, width), parity)
            )
        self._shift_in_sections(m, parity_beats, sent, in_message, flow)

    def _admit_behind_output(self, m: Module, sent: Progress, flow: _Flow) -> Value:
        """Drives `has_room`, and returns whether a whole message is there on the next clock.

        The input lags by the beats that it can spare, and then follows the output beat for beat.
        """
        code, width = self.code, self.width
        if is_back_to_back(code, width):
            m.d.comb += flow.has_room.eq(~self.o.valid | self.o.ready)
            return flow.message_received
        spare_beats = count_beats(code.n, width) - count_beats(code.k, width)
        lag = min(spare_beats, code.k // width)
        full = documented(1, "full", FULL)
        doc = "The input must wait until the output has made room in message_register."
        must_wait = documented(1, "must_wait", doc)
        doc = "A whole message is in message_register on the next clock."
        has_message = named_wire(m, "has_message", doc, full | flow.message_received)
        doc = f"The output is idle, or sends beat {lag} of its codeword or a later one."
        makes_room = named_wire(
            m, "makes_room", doc, ~self.o.valid | (self.o.ready & sent.past(lag - 1))
        )
        m.d.comb += flow.has_room.eq(~must_wait)
        m.d.sync += [
            full.eq(has_message & flow.codeword_remains),
            must_wait.eq(has_message | (~makes_room & (must_wait | flow.is_offered))),
        ]
        return has_message

    def _shift_in_sections(
        self, m: Module, section_beats: int, sent: Progress, in_message: Value, flow: _Flow
    ) -> None:
        """One message leaves at the top while the next enters below, each at its own pace.

        So the register is cut into sections. Each moves with the output until the old message has
        left it, and from then on with the input.
        """
        width = self.width
        message = self.parts["message_register"]
        message_beats = self.code.k // width
        beat = flow.beat
        # A last beat that is only partly filled leaves with the parity, so it is in no section.
        partial_width = len(message) - message_beats * width
        if partial_width:
            with m.If(flow.receiving):
                m.d.sync += message[:partial_width].eq(beat)
        else:
            # Zeros follow a message out, so that idle input data is never stored.
            beat &= flow.has_room.replicate(width)
        sections, conditions = [], []
        for start in range(0, message_beats, section_beats):
            end = min(start + section_beats, message_beats)
            sections.append(slice(partial_width + start * width, partial_width + end * width))
            if start == 0 and not partial_width:
                # No beat enters before this section is free, which spares a level of logic.
                with_output = self.o.ready & ~sent.past(end)
                conditions.append(Mux(flow.has_room, flow.is_offered, with_output))
            elif end == message_beats:
                conditions.append(Mux(in_message, self.o.ready, flow.receiving))
            else:
                conditions.append(Mux(in_message & ~sent.past(end), self.o.ready, flow.receiving))
        doc = (
            "Which sections of message_register shift, the lowest in bit 0. Each shifts with the "
            "output until the old message has left it, and from then on with the input."
        )
        section_shifts = named_wire(m, "section_shifts", doc, Cat(conditions))
        following = shifted(message, beat)
        for section, shifts in zip(sections, section_shifts, strict=True):
            with m.If(shifts):
                m.d.sync += message[section].eq(following[section])

    def _send_whole_codeword(self, m: Module, codeword: Value, flow: _Flow) -> None:
        width = self.width
        message = self.parts["message_register"]
        doc = "The codeword shift register. Bits leave at the top."
        codeword_register = documented(len(codeword), "codeword_register", doc, reset_less=True)
        self.parts |= {"parity_trees": codeword, "codeword_register": codeword_register}
        full = documented(1, "full", FULL)
        doc = "The whole message in message_register must wait for another clock."
        stays_full = named_wire(m, "stays_full", doc, full & flow.codeword_remains)
        is_last = last_beat(m, "sent", "codeword", len(codeword) // width, flow.sending)
        self._drive_output(m, codeword_register[-width:], is_last, flow)
        m.d.comb += flow.has_room.eq(~stays_full if is_back_to_back(self.code, width) else ~full)
        m.d.sync += [
            full.eq(flow.message_received | stays_full),
            self.o.valid.eq(full | flow.codeword_remains),
        ]
        with m.If(flow.receiving):
            m.d.sync += message.eq(shifted(message, flow.beat))
        with m.If(Mux(self.o.valid, self.o.ready, full)):
            m.d.sync += codeword_register.eq(
                Mux(self.o.valid & ~is_last, shifted(codeword_register, width), codeword)
            )
