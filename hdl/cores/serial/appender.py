"""The lean encoder's logic for messages that end wherever `last` and `keep` say."""

from functools import reduce
from operator import or_
from typing import NamedTuple

from amaranth.hdl import Cat, Const, Module, Mux, Value

from blockcoder.hdl.cores.beat import make_beat
from blockcoder.hdl.cores.counter import Counter, load_on_step
from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.serial.beats import SerialComponent, filled, shifted
from blockcoder.hdl.cores.serial.divider import REGISTER, Divider, MessagePart
from blockcoder.hdl.cores.serial.framing import Entering, keep_of_endings, lanes_of
from blockcoder.hdl.cores.signals import documented, named_wire, unless_reset
from blockcoder.hdl.planning.division import BeatDivision, division_of
from blockcoder.hdl.planning.framing import Units
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.running_parity import plan_row_sum
from blockcoder.hdl.planning.strengths import StrengthDivision
from blockcoder.model.code import Code


def _turned(parity: Value, code: Code, bits: int) -> Value:
    """The parities of interleaved words, starting with the word that is so many bits later."""
    one_round = code.depth * code.symbol_bits
    if code.depth == 1 or bits % one_round == 0:
        return parity
    checks = (parity[lowest : lowest + one_round] for lowest in range(0, len(parity), one_round))
    return Cat(check.rotate_left(bits) for check in checks)


class _Checks(NamedTuple):
    """The check units of a frame: whole beats, and a rest that may spill over into one more."""

    whole_beats: int
    rest: int
    # When a frame has just these: on the last beat of its message, and on the beats behind that.
    on_last_beat: Value
    behind_message: Value
    # For the names of its wires.
    suffix: str = ""

    @property
    def most_beats(self) -> int:
        return self.whole_beats + int(self.rest > 0)


class Appender:
    """Passes each message of `coder` through, and sends its check bits right behind it.

    An impossible frame gets no check bits, and ends with its own last beat. The logic is added to
    `m`. Without frames, the beats of a message are counted.
    """

    def __init__(self, m: Module, coder: SerialComponent, target: Target) -> None:
        self._m = m
        self._coder = coder
        self._target = target
        code, width = coder.code, coder.width
        self._units = Units.of(code, width, coder.framing is not None)
        division = division_of(code)

        doc = "The message is out, and check bits follow."
        self._in_parity = documented(1, "in_parity", doc)
        doc = "There is a beat to send: of the check bits, or of the message on the input."
        has_beat = named_wire(m, "has_beat", doc, self._in_parity | coder.i.valid)
        self._sending = named_wire(m, "sending", "A beat leaves.", has_beat & coder.o.ready)
        doc = "A beat of the message passes through."
        self._passing = named_wire(m, "passing", doc, self._sending & ~self._in_parity)
        # Without a division, the count chooses a row of G, so it is binary.
        binary = division is None
        if coder.framing is None:
            data = coder._ordered(coder.i.payload)
            self._entering = Entering.of_words(m, data, code.k, self._passing, binary)
        elif coder.t_choices:
            of_each = {t: coder.framing.at_strength(t).message_units for t in coder.t_choices}
            self._entering = Entering.of_frames(
                m, coder.entering(), of_each, self._passing, binary, coder.i.payload.t
            )
        else:
            lengths = coder.framing.message_units
            self._entering = Entering.of_frames(m, coder.entering(), lengths, self._passing, binary)

        beside_data = self._add_control()
        doc = "The last beat of a codeword leaves."
        self._word_ends = named_wire(m, "word_ends", doc, self._sending & beside_data["last"])
        beat, keep, last, place, *_ = self._entering
        self._part = MessagePart(m, self._units, keep, last, ~self._in_parity)
        if division is None:
            checks = self._by_running_sum()
        elif coder.t_choices:
            checks = self._by_strength(StrengthDivision.of(code, coder.t_choices, width))
        else:
            checks = self._by_division(BeatDivision(division, width, code.k))
        if "1" in code.offset[: code.k]:
            offset_bits = [int(bit) for bit in code.offset[: code.k]]
            beat = beat ^ place.beat_of("offset", offset_bits, width, target)
        leaving = coder._ordered(self._part.choose(beat, checks))
        m.d.comb += [
            coder.beats.payload.eq(make_beat(data=leaving, **beside_data)),
            coder.o.valid.eq(unless_reset(has_beat)),
            coder.i.ready.eq(unless_reset(~self._in_parity & coder.o.ready)),
        ]

    def _checks_of_each_strength(self) -> list[_Checks]:
        framing, strength = self._coder.framing, self._entering.strength
        lanes, in_parity = self._units.in_a_beat, self._in_parity
        on_last_beat = ~in_parity & self._entering.last
        if framing is None or strength is None:
            return [_Checks(*divmod(self._units.of_checks, lanes), on_last_beat, in_parity)]
        return [
            _Checks(
                *divmod(framing.at_strength(t).check_units, lanes),
                on_last_beat & strength.now[t],
                in_parity & strength.held[t],
                f"_t{t}",
            )
            for t in self._coder.t_choices
        ]

    def _endings(self, is_last: Value) -> list[tuple[Value, list[Value]]]:
        """Each way for a codeword to end: when it does, and what its last beat keeps."""
        m, lanes = self._m, self._units.in_a_beat
        of_each = self._checks_of_each_strength()
        kept = [Const(1), *lanes_of(self._entering.keep)[1:]]
        first_held = min(1 if checks.whole_beats else lanes - checks.rest + 1 for checks in of_each)
        held = self._held(kept, range(first_held, lanes))

        doc = "How many beats have followed the message's last."
        step = self._sending & self._in_parity
        count = max(checks.most_beats for checks in of_each)
        can_end_early = any(checks.whole_beats < count for checks in of_each)
        restart = step & is_last if can_end_early else None
        check_beats = Counter(m, "check_beats", count, step, restart=restart, doc=doc)

        endings: list[tuple[Value, list[Value]]] = []
        for checks in of_each:
            rest = checks.rest
            if checks.whole_beats:
                ends = checks.behind_message & check_beats.at(checks.whole_beats - 1)
                last_kept = held
            else:
                ends, last_kept = checks.on_last_beat, kept
            if rest:
                doc = (
                    "The codeword ends with this beat, since no check bits spill over into another."
                )
                ends = named_wire(
                    m, f"ends_unspilled{checks.suffix}", doc, ends & ~last_kept[-rest]
                )
                spilled = [Const(1), *held[lanes - rest + 1 :], *[Const(0)] * (lanes - rest)]
                ends_spilled = checks.behind_message & check_beats.at(checks.whole_beats)
                endings.append((ends_spilled, spilled))
            endings.append((ends, [Const(1)] * rest + last_kept[: lanes - rest]))
        return endings

    def _add_control(self) -> dict[str, Value]:
        """Drives `in_parity`. Returns the fields of the output's beat, other than its data."""
        m, entering, in_parity = self._m, self._entering, self._in_parity
        is_last = documented(1, "is_last", "The beat on the output is the last of its codeword.")
        endings = self._endings(is_last)
        fields: dict[str, Value] = {"last": is_last}
        reasons = [ends for ends, _ in endings]
        if self._coder.framing is not None:
            doc = "An impossible frame ends here, without check bits."
            is_refused = ~in_parity & entering.last & entering.is_impossible
            fields["framing_error"] = named_wire(m, "framing_error", doc, is_refused)
            reasons.append(fields["framing_error"])
        if self._units.in_a_beat > 1:
            fields["keep"] = self._coder._ordered(keep_of_endings(endings))
        m.d.comb += is_last.eq(reduce(or_, reasons))
        with m.If(self._sending):
            m.d.sync += in_parity.eq((in_parity | entering.last) & ~is_last)
        return fields

    def _held(self, kept: list[Value], needed: range) -> list[Value]:
        """`kept` as it was on the message's last beat, for the units that are `needed` later."""
        if not needed:
            return kept
        doc = f"Bit i says whether the message's last beat kept its unit {needed[0]} + i."
        register = documented(len(needed), "last_keep", doc, reset_less=True)
        with self._m.If(~self._in_parity):
            self._m.d.sync += register.eq(Cat(kept[needed[0] :]))
        return [*kept[: needed[0]], *register]

    def _by_division(self, plan: BeatDivision) -> Value:
        """Returns the beat that has the check bits wherever the message has ended."""
        m, entering, r = self._m, self._entering, plan.division.r
        divider = Divider(
            m, plan, self._target, entering.data, self._part, self._passing, self._word_ends
        )
        following = divider.moved[:r]
        leaving = divider.moved[r:]
        if not plan.sends_remainder:
            following = Mux(~self._in_parity & entering.last, divider.checks[:r], following)
            waiting = filled(divider.register, plan.width)[-plan.width :]
            leaving = Mux(self._in_parity, waiting, divider.checks[r:])
        load_on_step(m, divider.register, following, self._sending, self._word_ends)
        return divider.as_sent(leaving)

    def _by_strength(self, plan: StrengthDivision) -> Value:
        """As `_by_division`, by the polynomial of the frame's own t."""
        m, strength = self._m, self._entering.strength
        assert strength is not None
        doc = (
            "The latest bits of the quotient of the message so far by the polynomial of its t. "
            "They enter at the bottom, and give the remainder."
        )
        register = documented(self._coder.code.r, REGISTER, doc)
        quotient = documented(plan.width, "beat_quotient", "The beat's part of the quotient.")
        checks = documented(plan.width, "check_bits", "The beat, where it holds no message bits.")
        ports = {
            "register": register,
            "beat": self._entering.data,
            "taken": self._part.taken,
            "strength": Cat(strength.now.values()),
            "earlier_strength": Cat(strength.held.values()),
            "quotient": quotient,
            "checks": checks,
        }
        wire_network(m, plan.plan(self._target, self._part.lane_bits), ports)
        load_on_step(m, register, shifted(register, quotient), self._sending, self._word_ends)
        return checks

    def _by_running_sum(self) -> Value:
        """As `_by_division`, for a code of one length. Each beat adds its rows of G."""
        m, entering = self._m, self._entering
        code, width = self._coder.code, self._coder.width
        doc = "The parity so far. After the message it leaves at the top."
        if code.depth > 1:
            doc += " The words take turns in it, starting with that of the next message bit."
        register = documented(code.r, REGISTER, doc, init=int(code.offset[code.k :], 2))
        whole = documented(code.r, "parity_sum", "The parity with the input's beat added.")
        ports = {
            "parity": register,
            "beat": entering.data,
            "column": entering.place.state,
            "sum": whole,
        }
        wire_network(m, plan_row_sum(code, self._target, width), ports)
        waiting = filled(register, width)[-width:]
        following = _turned(whole, code, width)
        if odd_bits := code.k % width:
            final = _turned(whole, code, odd_bits)
            joined = filled(Cat(final, Const(0, odd_bits)), width)
            waiting = Mux(self._in_parity, waiting, joined[-width:])
            following = Mux(entering.last, shifted(final, width - odd_bits), following)
        following = Mux(self._in_parity, shifted(register, width), following)
        load_on_step(m, register, following, self._sending, self._word_ends)
        return waiting
