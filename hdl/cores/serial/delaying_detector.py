"""The sequential decoder for t = 0, where a word's length or a CRC's bit order is its own.

Only a word's end tells which of its beats were check bits. So all beats pass a delay line, and
when the message's last one is the oldest there, the check bits are right behind it.
"""

from collections import defaultdict
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from amaranth.hdl import Cat, Const, Module, Mux, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.beat import beat_layout, document_stream, make_beat
from blockcoder.hdl.cores.counter import load_on_step
from blockcoder.hdl.cores.serial.beats import shifted
from blockcoder.hdl.cores.serial.divider import (
    REGISTER,
    Divider,
    MessagePart,
    mapped,
    mirrored_bytes,
)
from blockcoder.hdl.cores.serial.framing import Entering, keep_of_endings, lanes_of
from blockcoder.hdl.cores.signals import documented, masked, named_wire
from blockcoder.hdl.planning.division import BeatDivision, division_of, is_crc_without_plain_lfsr
from blockcoder.hdl.planning.framing import Framing, Units
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.model.code import Code

# The register that the proof looks for.
DELAY_LINE = "delay_line"
EXPLANATION = (
    "The detector: it divides each word by the code's generator polynomial.\n\n"
    "Only the end of a word tells which of its bits were check bits. So all beats pass a delay "
    "line that is longer than those. The oldest beat there is divided and leaves. If the message "
    "ends in it, the check bits are right behind, and the word is flagged unless they fit the "
    "remainder. A word's last beat may show that two more beats must leave. The second does so on "
    "the next clock, while the next word begins to fill the line."
)


def needs_delay_line(code: Code, has_frames: bool) -> bool:
    """Whether the detector is a `DelayingDetector`."""
    return has_frames or is_crc_without_plain_lfsr(code) or code.form.feedback is None


def beats_delayed(units: Units) -> int:
    """How many later beats of its word must enter before a beat leaves, unless the word ends."""
    return units.of_checks // units.in_a_beat + 1


class _Oldest(NamedTuple):
    """What the oldest beat of the line is to its word."""

    is_due: Value
    keep: Value
    last: Value
    is_refused: Value


class DelayingDetector(wiring.Component):
    """As `Detector`, for any code that has a `Division`, and with frames if there is a `framing`.

    Its beats have their first unit at the top. Those on `o` are laid out as `result`.
    """

    def __init__(
        self,
        code: Code,
        framing: Framing | None,
        result: data.StructLayout,
        target: Target,
        *,
        gives_message: bool,
    ) -> None:
        division = division_of(code)
        assert division is not None
        width = result["data"].width
        self._code = code
        self._framing = framing
        self._target = target
        self._gives_message = gives_message
        self._units = Units.of(code, width, framing is not None)
        self._plan = BeatDivision(division, width, code.k)
        self.explanation = EXPLANATION
        marks = {}
        if framing is not None:
            marks = {
                name: result[name].width for name in ("keep", "last") if name in result.members
            }
        entering = beat_layout(width, **marks)
        super().__init__({"i": In(stream.Signature(entering)), "o": Out(stream.Signature(result))})
        document_stream(self.i, "a beat of a received word", "detector")
        document_stream(self.o, "a beat of a message", "output register")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        code, width = self._code, self._plan.width
        receiving = named_wire(m, "receiving", "A beat enters now.", self.i.valid & self.o.ready)
        entering = self._follow_input(m, receiving)
        beat = entering.data
        if "1" in code.offset[: code.k]:
            offset_bits = [int(bit) for bit in code.offset[: code.k]]
            beat = beat ^ entering.place.beat_of("offset", offset_bits, width, self._target)

        end_follows, oldest = self._add_control(m, entering)
        doc = "The latest beats, the oldest at the top."
        length = width * (beats_delayed(self._units) + 1)
        line = documented(length, DELAY_LINE, doc, reset_less=True)
        with m.If(self.o.ready & (self.i.valid | end_follows)):
            m.d.sync += line.eq(shifted(line, beat))

        part = MessagePart(m, self._units, oldest.keep, oldest.last)
        doc = "The oldest beat is divided, and moves on."
        dividing = named_wire(m, "dividing", doc, oldest.is_due & self.o.ready)
        compare = self._by_remainder if self._plan.sends_remainder else self._by_encoding
        # Where the line is shorter than the window, no check bit lies behind it.
        size = width + code.r
        window = Cat(Const(0, max(size - length, 0)), line)[-size:]
        faults = compare(m, window, part, dividing, dividing & oldest.last)
        nothing = Const(0, width)
        message = part.choose(line[-width:], nothing)
        if self._framing is not None:
            # After a reset, the line may hold nothing yet that could stand for an impossible frame.
            message = Mux(oldest.is_refused, 0, message)
        self._add_result(m, oldest, message if self._gives_message else nothing, faults)
        m.d.comb += self.i.ready.eq(self.o.ready)
        return m

    def _add_result(self, m: Module, oldest: _Oldest, message: Value, faults: Value) -> None:
        """Drives `o` from a stage of registers, which parts the division from the verdict."""

        def delayed(name: str, doc: str, value: Value, *, reset_less: bool = True) -> Value:
            if isinstance(value, Const):
                return value
            register = documented(len(value), f"divided_{name}", doc, reset_less=reset_less)
            with m.If(self.o.ready):
                m.d.sync += register.eq(value)
            return register

        doc = "A beat has been divided, and waits for the output."
        m.d.comb += self.o.valid.eq(delayed("valid", doc, oldest.is_due, reset_less=False))
        last = delayed("last", "The divided beat is the last of its message.", oldest.last)
        is_refused = delayed(
            "refused", "The divided beat ends an impossible frame.", oldest.is_refused
        )
        doc = "If the divided beat is the last, this is zero just for a codeword."
        has_error = delayed("faults", doc, faults).any()
        if self._framing is not None:
            has_error |= is_refused
        doc = "A word ends that is no codeword."
        fields = {
            "data": delayed("data", "The message bits of the divided beat.", message),
            "keep": delayed("keep", "Which units of the divided beat are kept.", oldest.keep),
            "last": last,
            "corrected": Const(0),
            "uncorrectable": named_wire(m, "uncorrectable", doc, last & has_error),
            "framing_error": is_refused,
            "error_count": Const(0),
        }
        result = make_beat(**{name: fields[name] for name in self.o.payload.shape().members})
        m.d.comb += self.o.payload.eq(result)

    def _follow_input(self, m: Module, receiving: Value) -> Entering:
        beat = self.i.payload
        if self._framing is None:
            return Entering.of_words(m, beat.data, self._code.n, receiving, binary=False)
        keep = beat.keep if self._units.in_a_beat > 1 else Const(1)
        lengths = self._framing.word_units
        return Entering.of_frames(m, (beat.data, keep, beat.last), lengths, receiving, binary=False)

    def _add_control(self, m: Module, entering: Entering) -> tuple[Value, _Oldest]:
        """Returns whether the line must move once more for a word's end, and the oldest beat."""
        lanes = self._units.in_a_beat
        # The check units are whole beats, and a rest.
        rest = self._units.of_checks % lanes
        kept = [Const(1), *lanes_of(entering.keep)[1:]]
        line_is_full = ~entering.place.before(beats_delayed(self._units))
        word_ends = named_wire(
            m, "word_ends", "A last beat is offered.", self.i.valid & entering.last
        )
        doc = "If a word ends here, its message's last beat becomes the oldest a clock later."
        ends_later = named_wire(m, "ends_later", doc, kept[rest] | entering.is_impossible)
        doc = "A word ends, and the last beat of its message becomes the oldest."
        ends_now = named_wire(m, "ends_now", doc, word_ends & ~ends_later)

        doc = "The oldest beat belongs to a message, and is to be divided."
        is_due = documented(1, "oldest_is_due", doc)
        last = documented(1, "oldest_is_last", "The oldest beat is the last of its message.")
        doc = "A word has ended, and the last beat of its message is the second oldest."
        end_follows = documented(1, "end_follows", doc)
        with m.If(self.o.ready):
            m.d.sync += [
                is_due.eq(end_follows | (self.i.valid & line_is_full)),
                last.eq(end_follows | ends_now),
                end_follows.eq(word_ends & ends_later),
            ]
        if self._framing is None:
            return end_follows, _Oldest(is_due, Const(1), last, Const(0))

        doc = "The frame that has just ended is impossible."
        error_follows = documented(1, "error_follows", doc)
        is_refused = documented(1, "oldest_is_refused", "The oldest beat ends an impossible frame.")
        with m.If(self.o.ready):
            m.d.sync += error_follows.eq(word_ends & entering.is_impossible)
            m.d.sync += is_refused.eq(error_follows)
        if lanes == 1:
            return end_follows, _Oldest(is_due, Const(1), last, is_refused)

        # The message ends `rest` units before the word does, in one beat or the other.
        keep_now = keep_of_endings([(ends_now, [Const(1)] * (lanes - rest) + kept[:rest])])
        keep_later = [Const(0)] * rest
        if kept[rest + 1 :]:
            doc = f"Bit i says whether the latest beat kept its unit {rest + 1} + i."
            held = documented(lanes - rest - 1, "latest_keep", doc, reset_less=True)
            with m.If(self.o.ready):
                m.d.sync += held.eq(Cat(kept[rest + 1 :]))
            keep_later = [*held, *keep_later]
        doc = "Which units of the oldest beat belong to the message, after the first."
        keep = documented(lanes - 1, "oldest_keep", doc, reset_less=True)
        with m.If(self.o.ready):
            later = Mux(error_follows, 0, Cat(reversed(keep_later)))
            m.d.sync += keep.eq(Mux(end_follows, later, keep_now[:-1]))
        return end_follows, _Oldest(is_due, Cat(keep, Const(1)), last, is_refused)

    def _by_remainder(
        self, m: Module, window: Value, part: MessagePart, step: Value, restart: Value
    ) -> Value:
        """Divides the check bits too. Returns how the remainder differs from a codeword's."""
        plan, target = self._plan, self._target
        width, r = plan.width, plan.division.r
        if plan.mirrors_bytes:
            doc = "The oldest beat and the bits behind it, with each byte mirrored."
            window = named_wire(m, "mirrored_window", doc, mirrored_bytes(window))
        in_word = [Const(1)] * r + [part.taken[part.lane_at(bit)] for bit in range(width)]
        # The oldest beat and the bits behind it, with zeros from where the word would end.
        word = masked(window, in_word)

        doc = "The remainder of the message before the oldest beat."
        register = documented(r, REGISTER, doc, init=plan.division.start)
        moved = Cat(Const(0, width), register)
        doc = "The oldest beat, plus the bits of the register that it pushes out at the top."
        fed_back = named_wire(m, "fed_back", doc, word[r:] ^ moved[r:])
        staying = range(width, r)
        images = [*plan.remainders(), *(1 << bit for bit in staying)]
        doc = "The remainder with the oldest beat."
        following = mapped(
            m, target, "remainder", doc, Cat(fed_back, moved[:r][min(width, r) :]), images, r
        )
        load_on_step(m, register, following, step, restart)

        # The final XOR lies where the check bits do. Each lane that is taken moves it on.
        ends = list(accumulate(part.lane_bits))
        offsets = [plan.reduced(plan.register_offset << (width - end)) for end in ends]
        moves = [earlier ^ later for earlier, later in pairwise(offsets)]
        wanted: Value = Const(offsets[0], r)
        if any(moves):
            doc = "What the remainder of a codeword is, if its message ends in the oldest beat."
            wanted = mapped(m, target, "wanted", doc, part.taken[1:], moves, r, offsets[0])
        doc = "If the message ends in the oldest beat, the word's bits behind that beat."
        behind = named_wire(m, "bits_behind", doc, word[:r])
        return following ^ behind ^ wanted

    def _by_encoding(
        self, m: Module, window: Value, part: MessagePart, step: Value, restart: Value
    ) -> Value:
        """Forms the check bits as the encoder does. Returns where they are not those received."""
        plan = self._plan
        width, r = plan.width, plan.division.r
        divider = Divider(m, plan, self._target, window[r:], part, step, restart)
        load_on_step(m, divider.register, divider.moved[:r], step, restart)

        # A bit is a check bit if it is not in the message, and the one r bits earlier is.
        by_lanes: dict[tuple[int | None, int], list[Value]] = defaultdict(list)
        for position in range(part.lane_bits[0], width + r):
            own_lane = part.lane_at(position) if position < width else None
            earlier_lane = part.lane_at(max(position - r, 0))
            bit = width + r - 1 - position
            by_lanes[own_lane, earlier_lane].append(divider.checks[bit] ^ window[bit])
        faults = []
        for (own_lane, earlier_lane), differences in by_lanes.items():
            is_check = part.taken[earlier_lane]
            if own_lane is not None:
                is_check &= ~part.taken[own_lane]
            faults.append(is_check & Cat(differences).any())
        return Cat(faults)
