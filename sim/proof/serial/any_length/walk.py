"""Visiting every place in a word, with every kind of beat that can enter there.

A place is the number of beats that came before. Near a limit of the length each place is visited
alone. Between the limits the control repeats, so one round of it is visited with a variable for
the count of beats. A frame is broken from the beat on that makes it impossible.

Where a first beat chooses a strength, there is one walk for each.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from itertools import pairwise
from math import gcd, lcm
from typing import Any, NamedTuple

import numpy

from blockcoder.hdl.cores.serial.framing import STRENGTH_REGISTER
from blockcoder.hdl.output.folder import Design
from blockcoder.model.algebra.field import PRIMITIVE_POLYNOMIALS
from blockcoder.model.frames import Frames, longest_at_strength
from blockcoder.sim.proof.algebra import ONE, ZERO, Value, constant, negate
from blockcoder.sim.proof.exhaustion import evaluate
from blockcoder.sim.proof.gates import Net
from blockcoder.sim.proof.reference import TooLarge
from blockcoder.sim.proof.serial.any_length.checks import Checks, constants
from blockcoder.sim.proof.serial.any_length.clocks import Clocks, Offer, Scene, State
from blockcoder.support.numbers import ceil_div

# So many places on each side of a limit are visited alone.
NEAR = 2
MOST_PLACES_VISITED = 20_000


class Kind(Enum):
    """What a beat does to its frame."""

    GOES_ON = auto()
    ENDS = auto()
    BREAKS = auto()
    IS_REFUSED = auto()


class Beat(NamedTuple):
    """`place` is None in a broken frame. `units` are those kept by a beat that `ENDS` its frame."""

    kind: Kind
    offer: Offer
    place: int | None
    units: int = 0


class Walk(ABC):
    """A subclass checks what each beat does, and says which registers follow the place.

    With `t`, it is the walk of the frames that have this strength, and `code` is their longest.
    """

    def __init__(
        self, design: Design, clocks: Clocks, decodes: bool, prefix: str = "", t: int | None = None
    ) -> None:
        self._t = t
        codes = {
            choice: longest_at_strength(design.code, choice, clocks.unit_bits)
            for choice in design.options.t_choices
        }
        self.code = code = design.code if t is None else codes[t]
        self.clocks = clocks
        self.algebra = clocks.algebra
        self.checks = Checks(code)
        self.has_frames = design.options.has_frames
        self._longest = ceil_div(code.n if decodes else code.k, clocks.unit_bits)
        self._places = ceil_div(self._longest, clocks.lanes)
        # The control counts for all strengths, whichever a frame has.
        self._last_places = {
            choice: ((its.n if decodes else its.k) - 1) // clocks.width
            for choice, its in codes.items()
        }
        self._strength = (
            [] if t is None else clocks.register(f"{prefix}{STRENGTH_REGISTER}", optional=True)
        )
        self._lengths = range(code.k, code.k + 1)
        if self.has_frames:
            self._lengths = Frames(code).message_lengths
        self._counter = clocks.register(f"{prefix}frame_beats", optional=True)
        self._is_broken = clocks.register(f"{prefix}frame_is_broken") if self.has_frames else []

    @abstractmethod
    def check_beat(self, state: State, beat: Beat) -> None:
        """Runs the clock on which the beat enters, and any more until the next beat can."""

    @abstractmethod
    def check_pause(self, state: State, place: int | None) -> None:
        """Checks the clocks on which no beat enters."""

    def offset_at(self, place: int) -> list[Value]:
        """The code's offset on the message bits of a beat."""
        start, width = place * self.clocks.width, self.clocks.width
        bits = self.code.offset[start : min(start + width, self.code.k)]
        return [constant(bit == "1") for bit in bits.ljust(width, "0")]

    def keep_of(self, units: int) -> list[Value]:
        return [constant(lane < units) for lane in range(self.clocks.lanes)]

    def _is_possible(self, units: int) -> bool:
        return self.code.k - (self._longest - units) * self.clocks.unit_bits in self._lengths

    def _beats(self, place: int) -> Iterator[tuple[Beat, str, Value]]:
        """Each kind of beat, with its description and the condition on its variables."""
        algebra, lanes = self.algebra, self.clocks.lanes
        offer = self.clocks.any_offer._replace(valid=ONE, last=ZERO)
        if place == 0 and self._t is not None:
            yield from self._beats_with_wrong_t(offer)
            offer = offer._replace(t=constants(self._t, len(offer.t)))
        is_no_ending = ONE
        for units in range(1, lanes + 1):
            if self._is_possible(place * lanes + units):
                ending = offer._replace(keep=self.keep_of(units), last=ONE)
                yield Beat(Kind.ENDS, ending, place, units), f"the last, of {units} units", ONE
                is_no_ending = algebra.both(is_no_ending, algebra.differ(offer.keep, ending.keep))
        can_go_on = place + 1 < self._places
        full = offer._replace(keep=self.keep_of(lanes))
        if self.has_frames:
            refused = Beat(Kind.IS_REFUSED, offer._replace(last=ONE), place)
            yield refused, "an impossible last one", is_no_ending
            breaks = algebra.differ(offer.keep, full.keep) if can_go_on else ONE
            yield Beat(Kind.BREAKS, offer, place), "after which no frame is possible", breaks
        if can_go_on:
            yield Beat(Kind.GOES_ON, full, place), "not the last", ONE

    def _beats_with_wrong_t(self, offer: Offer) -> Iterator[tuple[Beat, str, Value]]:
        is_wrong = negate(self.algebra.member(offer.t, _sorted(self._last_places)))
        for kind, last in ((Kind.BREAKS, ZERO), (Kind.IS_REFUSED, ONE)):
            yield Beat(kind, offer._replace(last=last), 0), "whose t is no choice", is_wrong

    def _counts(self) -> list[int]:
        """What the counter holds at each place. It is an LFSR if it starts at 1."""
        width = len(self._counter)
        places = max(self._last_places.values(), default=self._places - 1) + 1
        if not self._counter or self.clocks.start.get(self._counter[0]) != ONE:
            return list(range(places))
        counts = [1]
        while len(counts) < places:
            doubled = 2 * counts[-1]
            counts.append(min(doubled, doubled ^ PRIMITIVE_POLYNOMIALS.get(width, 0)))
        return counts

    def _counted_on(self, count: Sequence[Value], is_lfsr: bool) -> list[Value]:
        algebra = self.algebra
        if is_lfsr:
            taps = constants(PRIMITIVE_POLYNOMIALS.get(len(count), 0), len(count))
            fed_back = [algebra.both(tap, count[-1]) for tap in taps]
            return list(map(algebra.xor, [ZERO, *count[:-1]], fed_back))
        following = []
        carry = ONE
        for bit in count:
            following.append(algebra.xor(bit, carry))
            carry = algebra.both(bit, carry)
        return following

    def _period(self) -> int:
        """After so many places, the possible lengths and the weights of the bits repeat."""
        width = self.clocks.width
        bits = lcm(self._lengths.step, self.checks.period)
        return bits // gcd(bits, width)

    def _stretches(self, limits: Sequence[int]) -> list[range]:
        """The runs of places that are far from any limit, each a whole number of periods."""
        if "1" in self.code.offset[: self.code.k] or not self._counter:
            return []
        shortest = next(filter(self._is_possible, range(1, self._longest + 1)))
        ends = sorted({0, (shortest - 1) // self.clocks.lanes, *limits, self._places - 1})
        period = self._period()
        stretches = []
        for low, high in pairwise(ends):
            rounds = (min(high, self._places) - low - 2 * NEAR - 1) // period
            if rounds > 1:
                stretches.append(range(low + NEAR + 1, low + NEAR + 1 + rounds * period))
        return stretches

    def _broken_state(self, start: State, others: State) -> State:
        """The registers that keep their values in a broken frame, however long it is."""
        state = start | dict.fromkeys(self._is_broken, ONE)
        while True:
            self.clocks.run(state | others, self.clocks.any_offer._replace(last=ZERO), ONE)
            following = self.clocks.following(state)
            steady = {net: value for net, value in state.items() if following[net] == value}
            steady |= dict.fromkeys(self._is_broken, ONE)
            if steady == state:
                return state
            state = steady

    def walk(self, registers: Sequence[Net], others: State, limits: Sequence[int] = ()) -> None:
        """Checks all beats. `registers` follow the place, and `others` stand beside them.

        `limits` are further places at which the control changes.
        """
        clocks = self.clocks
        self._start = {net: clocks.start[net] for net in registers}
        if not self._start.keys() >= {*self._counter, *self._is_broken}:
            clocks.doubt = "a reset does not set the count of beats"
            return
        self._broken = self._broken_state(self._start, others) if self.has_frames else {}
        self._walk_places(self._stretches([*limits, *self._last_places.values()]))
        if self.has_frames:
            clocks.scene = Scene("in a frame that is already impossible")
            self.check_pause(self._broken, None)
            for kind, last in ((Kind.BREAKS, ZERO), (Kind.IS_REFUSED, ONE)):
                offer = clocks.any_offer._replace(valid=ONE, last=last)
                self._check(self._broken, Beat(kind, offer, None))

    def _check(self, state: State, beat: Beat) -> None:
        self.check_beat(state, beat)
        if beat.kind is not Kind.GOES_ON:
            wanted = self._broken if beat.kind is Kind.BREAKS else self._start
            self.clocks.expect_next(wanted, "the control")

    def _walk_places(self, stretches: Sequence[range]) -> None:
        algebra, clocks, period = self.algebra, self.clocks, self._period()
        counts = self._counts()
        size = len(self._counter)
        if self._counter and len({count % 2**size for count in counts}) < len(counts):
            clocks.doubt = "the count of beats comes round within a word"
        any_count = algebra.variables(size)
        alone = set(range(self._places)).difference(*stretches)
        if len(alone) + len(stretches) * period > MOST_PLACES_VISITED:
            raise TooLarge(f"more than {MOST_PLACES_VISITED:,} beats of a word differ")
        is_between = is_real = ONE
        if stretches:
            elsewhere = [*(counts[place] for place in alone), *counts[self._places :]]
            is_between = negate(algebra.member(any_count, _sorted(elsewhere)))
            is_real = algebra.member(any_count, _sorted(counts))

        control = {net: value for net, value in self._start.items() if net not in self._counter}
        at_stretch = control
        word = "a word" if self._t is None else f"a word with t = {self._t}"
        place = 0
        while place < self._places:
            stretch = next((stretch for stretch in stretches if place in stretch), None)
            if stretch is None:
                count = constants(counts[place], size)
                scene = Scene(f"on beat {place + 1} of {word}")
            else:
                count = any_count
                text = f"on one of the beats {stretch[0] + 1} to {stretch[-1] + 1} of {word}"
                scene = Scene(text, is_between, is_real)
                if place == stretch.start:
                    at_stretch = control
            state = control | dict(zip(self._counter, count, strict=True))
            self._visit(state, place, scene)
            if place + 1 == self._places:
                return
            # The beat that goes on was the last to be run. Any real count gives the next control.
            setting = counts[place] * any_count[0][0] if any_count else 0
            control = {
                net: constant(evaluate(algebra, [value], setting))
                for net, value in clocks.following([*control, *self._strength]).items()
            }
            following = self._counted_on(count, is_lfsr=counts[0] == 1)
            clocks.expect_next(
                control | dict(zip(self._counter, following, strict=True)), "the control"
            )
            place += 1
            if stretch is not None and place == stretch.start + period:
                if control != at_stretch:
                    clocks.doubt = "its control does not repeat with the possible lengths"
                place = stretch.stop

    def _visit(self, state: State, place: int, scene: Scene) -> None:
        clocks = self.clocks
        clocks.scene = scene
        self.check_pause(state, place)
        for beat, text, given in self._beats(place):
            if given != ZERO:
                given = self.algebra.both(scene.given, given)
                clocks.scene = scene._replace(text=f"{scene.text}, {text}", given=given)
                self._check(state, beat)


def _sorted(numbers: Iterable[int]) -> Any:
    return numpy.array(sorted(numbers), dtype=numpy.uint64)
