"""The claims about a detector with a delay line, which are cut at the registers of its oldest beat.

1. The line holds the latest beats, and those registers say what the oldest is in its word.
2. From whatever they say, the right beat and the right flags go to the output register.
3. The output register and its spare one lose nothing and change nothing.
"""

from collections.abc import Sequence
from math import gcd
from typing import NamedTuple

from blockcoder.hdl.cores.sequential.registers import DETECTOR
from blockcoder.hdl.cores.serial.delaying_detector import DELAY_LINE, needs_delay_line
from blockcoder.hdl.cores.serial.divider import REGISTER
from blockcoder.hdl.cores.skid import SPARE_FULL, spare_name
from blockcoder.hdl.output.folder import Design
from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra, Value, constant
from blockcoder.sim.proof.gates import Net, Unreadable
from blockcoder.sim.proof.netlist import Netlist
from blockcoder.sim.proof.proof import Claims, by_claims
from blockcoder.sim.proof.serial.any_length.checks import constants
from blockcoder.sim.proof.serial.any_length.clocks import Clocks, Scene, State
from blockcoder.sim.proof.serial.any_length.sums import differs_from_any
from blockcoder.sim.proof.serial.any_length.walk import Beat, Kind, Walk
from blockcoder.sim.proof.serial.words import reset_claim
from blockcoder.support.numbers import ceil_div

FIELDS = ("data", "keep", "last", "corrected", "uncorrectable", "framing_error", "error_count")
DIVIDED = ("valid", "data", "keep", "last", "refused", "faults")
OUTPUTS = ("out_valid", *(f"out_{field}" for field in FIELDS))


def _holding(nets: Sequence[Net], values: Sequence[Value]) -> State:
    """A register that the module has no need of holds nothing."""
    return dict(zip(nets, values, strict=True)) if nets else {}


class _Ending(NamedTuple):
    """How the message of the word before ends in the second oldest beat, if it does."""

    state: State
    oldest: State | None


class _Detector(Walk):
    def __init__(self, design: Design, clocks: Clocks) -> None:
        super().__init__(design, clocks, decodes=True, prefix=f"{DETECTOR}.")
        self._gives_message = design.options.sequential != "locate"
        check_units = ceil_div(self.code.n, clocks.unit_bits) - ceil_div(
            self.code.k, clocks.unit_bits
        )
        whole_beats, self._rest = divmod(check_units, clocks.lanes)
        self._delay = whole_beats + 1

        def register(name: str, is_needed: bool = True) -> list[Net]:
            return clocks.register(f"{DETECTOR}.{name}", optional=not is_needed)

        self._line = register(DELAY_LINE)[::-1]
        if len(self._line) != (self._delay + 1) * clocks.width:
            raise Unreadable(f"the proof needs a {DELAY_LINE} of {self._delay + 1} beats")
        self._is_due = register("oldest_is_due")
        self._is_last = register("oldest_is_last")
        self._keep = register("oldest_keep", clocks.lanes > 1)[::-1]
        self._is_refused = register("oldest_is_refused", self.has_frames)
        self._end_follows = register("end_follows")
        self._error_follows = register("error_follows", self.has_frames)
        self._latest_keep = register("latest_keep", clocks.lanes > self._rest + 1)
        self._register = register(REGISTER)
        self._phase = register("byte_phase", False) + register("byte_phase_is_last", False)
        self._divided_valid = register("divided_valid")
        self._divided = [net for name in DIVIDED for net in register(f"divided_{name}", False)]

        self._spare_full = clocks.register(SPARE_FULL)
        self._out_valid = [clocks.netlist.source(net) for net in clocks.port("out_valid")]
        self._held = clocks.sources(OUTPUTS) & clocks.any_state.keys()
        self._spare = [
            net for field in FIELDS for net in clocks.register(spare_name(field), optional=True)
        ]
        if not self._held.issuperset(self._out_valid):
            raise Unreadable("the proof needs out_valid to come straight from a register")
        self._has_room = self._output_stage(ZERO, ZERO)

    def _output_stage(self, is_valid: Value, spare_is_full: Value) -> State:
        return _holding(self._out_valid + self._spare_full, [is_valid, spare_is_full])

    def _oldest(self, units: int, is_last: bool, is_refused: bool = False) -> State:
        """The registers of an oldest beat that is due. The keep of a refused one may be any."""
        state = _holding(self._is_due + self._is_last, [ONE, constant(is_last)])
        state |= _holding(self._is_refused, [constant(is_refused)])
        return state if is_refused else state | _holding(self._keep, self.keep_of(units)[1:])

    def _no_ending(self) -> State:
        return dict.fromkeys(self._end_follows + self._error_follows, ZERO)

    def _ending(self, units: int) -> State:
        """After a last beat that kept so many units, of which some are the message's."""
        state = self._no_ending() | _holding(self._end_follows, [ONE])
        return state | _holding(self._latest_keep, self.keep_of(units)[self._rest + 1 :])

    def _refusal(self) -> State:
        return dict.fromkeys(self._end_follows + self._error_follows, ONE)

    def _endings(self, place: int | None) -> list[_Ending]:
        endings = [_Ending(self._no_ending(), None)]
        if place == 0:
            for units in range(self._rest + 1, self.clocks.lanes + 1):
                endings.append(_Ending(self._ending(units), self._oldest(units - self._rest, True)))
            if self.has_frames:
                endings.append(_Ending(self._refusal(), self._oldest(0, True, is_refused=True)))
        return endings

    def _expect_line(self, entering: Sequence[Value]) -> None:
        """The line moves up by a beat, and the beat that enters starts with these bits."""
        moved = [self.clocks.any_state[net] for net in self._line[self.clocks.width :]]
        self.clocks.expect_next(
            dict(zip(self._line, [*moved, *entering], strict=False)), DELAY_LINE
        )

    def check_pause(self, state: State, place: int | None) -> None:
        clocks = self.clocks
        for ending in self._endings(place):
            clocks.run(
                state | ending.state | self._has_room, clocks.any_offer._replace(valid=ZERO), ONE
            )
            clocks.expect_next(state | self._no_ending(), "in a pause the control")
            clocks.expect_next(ending.oldest or _holding(self._is_due, [ZERO]), "the oldest beat")
            if ending.oldest:
                self._expect_line([])
            elif place != 0:
                unchanged = {net: clocks.any_state[net] for net in self._line}
                clocks.expect_next(unchanged, f"in a pause {DELAY_LINE}")

    def check_beat(self, state: State, beat: Beat) -> None:
        clocks, lanes = self.clocks, self.clocks.lanes
        is_due = beat.place is not None and beat.place >= self._delay
        oldest = self._oldest(lanes, False) if is_due else _holding(self._is_due, [ZERO])
        following = self._no_ending()
        is_possible = beat.kind in (Kind.GOES_ON, Kind.ENDS)
        if not is_possible:
            oldest = dict.fromkeys(self._is_last + self._is_refused, ZERO)
            if beat.kind is Kind.IS_REFUSED:
                following = self._refusal()
        elif beat.kind is Kind.ENDS and beat.units > self._rest:
            following = self._ending(beat.units)
        elif beat.kind is Kind.ENDS:
            oldest = self._oldest(lanes + beat.units - self._rest, True)

        after_first_ending = None
        for ending in reversed(self._endings(beat.place)):
            clocks.run(state | ending.state | self._has_room, beat.offer, ONE)
            clocks.expect_next(ending.oldest or oldest, "the oldest beat")
            clocks.expect_next(following, "the note of the word's end")
            # The walk goes on from the last of these clocks alone, so all must agree.
            after_first_ending = after_first_ending or clocks.following(state)
            clocks.expect_next(after_first_ending, "the control")
            if is_possible:
                assert beat.place is not None
                offset = self.offset_at(beat.place)
                self._expect_line(list(map(self.algebra.xor, beat.offer.data, offset)))
            elif ending.oldest:
                self._expect_line([])

    def check_input(self) -> None:
        clocks = self.clocks
        others = {*self._register, *self._phase, *self._held, *self._spare, *self._spare_full}
        others |= {
            *self._divided,
            *self._line,
            *self._latest_keep,
            *self._no_ending(),
            *self._oldest(1, True),
        }
        control = [net for net in clocks.start if net not in others]
        self.walk(control, self._no_ending() | self._has_room, [self._delay])
        idle = self._no_ending() | self._has_room
        idle |= dict.fromkeys(self._is_due + self._divided_valid, ZERO)
        clocks.scene = Scene("after a reset")
        clocks.note(constant(not idle.items() <= clocks.start.items()), "it is not empty")

    def _send(self, state: State, following: State) -> None:
        """Runs a clock that leaves `following`, and goes on until the beat is on the output."""
        clocks = self.clocks
        clocks.run(state | self._has_room, clocks.any_offer, ONE)
        clocks.expect_next(following, REGISTER)
        clocks.run(
            clocks.new_state() | clocks.following(self._divided) | self._has_room,
            clocks.new_offer(),
            ONE,
        )
        clocks.run(clocks.following(self._held), clocks.any_offer, ONE)
        clocks.expect(out_valid=[ONE], out_corrected=[ZERO], out_error_count=[ZERO])

    def _expect_message(self, bits: Sequence[Value], is_last: bool) -> None:
        self.clocks.expect(
            out_data=bits if self._gives_message else [],
            out_keep=self.keep_of(ceil_div(len(bits), self.clocks.unit_bits)),
            out_last=[constant(is_last)],
            out_framing_error=[ZERO],
        )

    def check_output(self) -> None:
        clocks, code, width = self.clocks, self.code, self.clocks.width
        divider = self._register + self._phase
        if not clocks.start.keys() >= set(divider):
            raise Unreadable(f"the proof needs a reset of {REGISTER}")
        at_start = {net: clocks.start[net] for net in divider}
        remainder = [clocks.any_state[net] for net in self._register]
        line = [clocks.any_state[net] for net in self._line]
        clocks.scene = Scene("after a reset")
        start = _holding(self._register, constants(self.checks.start, code.r))
        clocks.note(constant(not start.items() <= at_start.items()), f"{REGISTER} is wrong")

        phase = first_phase = {net: at_start[net] for net in self._phase}
        period = self.checks.period // gcd(self.checks.period, width)
        for number in range(period):
            for units in range(1, clocks.lanes + 1):
                bits = units * clocks.unit_bits - (-code.k % clocks.unit_bits)
                if (number * width + bits - code.k) % self.checks.period:
                    continue
                clocks.scene = Scene(f"where a message ends with {bits} bits of the oldest beat")
                self._send(phase | self._oldest(units, True), at_start)
                self._expect_message(line[:bits], is_last=True)
                wanted = self.checks.of(self.checks.added(remainder, line[:bits], number * width))
                errors = list(map(self.algebra.xor, wanted, line[bits:]))
                (flag,) = clocks.read("out_uncorrectable")
                clocks.note(
                    differs_from_any(self.algebra, flag, errors), "out_uncorrectable is wrong"
                )

            clocks.scene = Scene("where a message goes on behind the oldest beat")
            state = phase | self._oldest(clocks.lanes, False)
            phase = first_phase
            if number + 1 < period:
                clocks.run(state | self._has_room, clocks.any_offer, ONE)
                phase = clocks.following(self._phase)
                if not set(phase.values()) <= {ZERO, ONE}:
                    clocks.doubt = "the place in a byte depends on more than the count of beats"
            following = self.checks.added(remainder, line[:width], number * width)
            self._send(state, phase | _holding(self._register, following))
            self._expect_message(line[:width], is_last=False)
            clocks.expect(out_uncorrectable=[ZERO])

        clocks.scene = Scene("while no beat is due")
        clocks.run(_holding(self._is_due, [ZERO]) | self._has_room, clocks.any_offer, ONE)
        clocks.expect_next({net: clocks.any_state[net] for net in divider}, REGISTER)
        clocks.expect_next(_holding(self._divided_valid, [ZERO]), "divided_valid")
        if self.has_frames:
            clocks.scene = Scene("in an impossible frame")
            for is_last in (False, True):
                state = self._oldest(0, is_last, is_refused=is_last)
                state = {net: value for net, value in state.items() if net not in self._keep}
                self._send(state, at_start if is_last else {})
                ends = [constant(is_last)]
                clocks.expect(out_last=ends, out_framing_error=ends, out_uncorrectable=ends)

    def _outputs(self, state: State) -> dict[str, list[Value]]:
        self.clocks.run(state, self.clocks.any_offer, ONE)
        return {name: self.clocks.read(name) for name in OUTPUTS}

    def check_stalls(self) -> None:
        """Every case of the output stage is compared with the one in which it is empty."""
        clocks, offer = self.clocks, self.clocks.any_offer
        stage = {*self._held, *self._spare, *self._spare_full}
        inner = [net for net in clocks.any_state if net not in stage]
        unchanged = clocks.any_state | self._output_stage(ONE, ONE)
        for is_due in (ZERO, ONE):
            due = _holding(self._divided_valid, [is_due])
            clocks.run(due | self._has_room, offer, ONE)
            usual = clocks.following(inner)
            beat = self._outputs(clocks.following(self._held))
            if is_due == ZERO:
                beat = {"out_valid": [ZERO]}
            for is_valid, ready in ((ZERO, ZERO), (ZERO, ONE), (ONE, ONE), (ONE, ZERO)):
                clocks.scene = Scene(f"with out_valid = {is_valid[0]} and out_ready = {ready[0]}")
                clocks.run(due | self._output_stage(is_valid, ZERO), offer, ready)
                clocks.expect(in_ready=[ONE])
                clocks.expect_next(usual, "a register")
                is_blocked = (is_valid, ready) == (ONE, ZERO)
                clocks.expect_next(
                    _holding(self._spare_full, [is_due if is_blocked else ZERO]), SPARE_FULL
                )
                if is_blocked:
                    clocks.expect_next({net: unchanged[net] for net in self._held}, "the output")
                    if is_due == ZERO:
                        continue
                    self._release(clocks.following(self._spare), inner)
                self._outputs(clocks.following(self._held))
                clocks.expect(**beat)

        clocks.scene = Scene("with a spare beat and out_ready = 0")
        clocks.run(unchanged, offer, ZERO)
        clocks.expect(in_ready=[ZERO])
        clocks.expect_next(unchanged, "a register")
        for port in ("in_data", "in_valid", "in_keep", "in_last", "out_ready"):
            is_combinational = clocks.depends_on((*OUTPUTS, "in_ready"), port)
            clocks.note(constant(is_combinational), f"an output depends on {port}")

    def _release(self, spare: State, inner: Sequence[Net]) -> None:
        """Runs the clock on which a spare beat moves on, with new values in all other registers."""
        clocks = self.clocks
        state = clocks.new_state()
        clocks.run(state | spare | self._output_stage(ONE, ONE), clocks.new_offer(), ONE)
        clocks.expect(in_ready=[ZERO])
        clocks.expect_next({net: state[net] for net in inner}, "a register")
        clocks.expect_next(_holding(self._spare_full, [ZERO]), SPARE_FULL)


def _claims(kind: object, design: Design, netlist: Netlist, algebra: Algebra) -> Claims:
    clocks = Clocks(design, netlist, algebra, decodes=True)
    detector = _Detector(design, clocks)
    parts = {
        "each beat of a word waits in the line until its place is known": detector.check_input,
        "the message leaves, and is flagged unless the word is a codeword": detector.check_output,
        "no stall loses a beat, and only a stall holds the input": detector.check_stalls,
    }
    found = []
    for name, check in parts.items():
        check()
        found.append(clocks.claim(name))
    return [*found, reset_claim(design, netlist, algebra)], []


def has_delay_line(design: Design) -> bool:
    """Whether its sequential decoder is the one that is proved here."""
    return design.code.correctable_count == 0 and needs_delay_line(
        design.code, design.options.has_frames
    )


prove = by_claims(_claims)
