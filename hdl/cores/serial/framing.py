"""Following a frame as it enters, to tell whether its length and its `keep` are possible.

As in data, the first unit of a `keep` is its top bit. Where a beat is one unit, `keep` is 1.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from math import gcd
from operator import and_
from typing import NamedTuple

from amaranth.hdl import Cat, Const, Module, Mux, Value

from blockcoder.hdl.cores.counter import Counter, load_on_step
from blockcoder.hdl.cores.serial.beats import count_beats
from blockcoder.hdl.cores.signals import documented, masked, named_wire

# The register that the proofs look for.
STRENGTH_REGISTER = "frame_strength"


def lanes_of(keep: Value) -> list[Value]:
    """The bits of a `keep`, first unit first."""
    return [keep[bit] for bit in reversed(range(len(keep)))]


def only_kept(beat: Value, keep: Value) -> Value:
    """The beat with zeros in the units that it does not keep, of which the first is never one."""
    return masked(beat, [Const(1), *lanes_of(keep)[1:]])


def keep_of_one_length(lengths: range, lanes: int, last: Value) -> Value:
    """The `keep` of a beat, where all frames have the one number of units in `lengths`."""
    (units,) = lengths
    filling = -units % lanes
    return Cat((~last).replicate(filling), Const(2 ** (lanes - filling) - 1))


def keep_of_endings(endings: Sequence[tuple[Value, Sequence[Value]]]) -> Value:
    """A `keep` of all ones, but for each ending: a condition, and the lanes that it keeps then."""
    lanes = []
    for bits in zip(*(kept for _, kept in endings), strict=True):
        terms = []
        for (ends, _), bit in zip(endings, bits, strict=True):
            if not isinstance(bit, Const):
                terms.append(~ends | bit)
            elif not bit.value:
                terms.append(~ends)
        lanes.append(reduce(and_, terms) if terms else Const(1))
    return Cat(reversed(lanes))


def _any_of(conditions: Iterable[Value]) -> Value:
    bits = Cat(conditions)
    return bits.any() if len(bits) > 1 else bits


class Strength:
    """The t of a frame, which `t` gives on its first beat. A beat enters on each `step`.

    Attributes
    ----------
    now : dict
        For each choice, whether the beat on the input is of a frame with that t. At most one is 1.
    held : dict
        Flip-flops: the same for the beat that entered last. They have no reset.
    """

    def __init__(
        self, m: Module, choices: Sequence[int], t: Value, is_first: Value, step: Value
    ) -> None:
        meaning = f"has t = {', '.join(map(str, choices))}, from the lowest bit up."
        doc = f"Whether the frame of the beat that entered last {meaning}"
        held = documented(len(choices), STRENGTH_REGISTER, doc, reset_less=True)
        asked = Cat(t == choice for choice in choices)
        doc = f"Whether the frame of the beat on the input {meaning}"
        now = named_wire(m, "input_strength", doc, Mux(is_first, asked, held))
        load_on_step(m, held, now, step)
        self.now = {choice: now[bit] for bit, choice in enumerate(choices)}
        self.held = {choice: held[bit] for bit, choice in enumerate(choices)}


class FrameCheck:
    """Follows frames whose beats have this `keep` and `last`, one on each `step`.

    `lengths` are the numbers of units that a frame may have. The logic is added to `m`, so make
    this outside any `m.If`. All the attributes speak of the beat that is on the input now.

    With `t`, which a first beat gives, `lengths` maps each choice of t to the lengths that it has.

    Attributes
    ----------
    is_impossible : Signal
        If this beat is the last, its frame has a framing error. On other beats it means nothing.
    is_broken : Signal
        A flip-flop: an earlier beat of this frame was not full, or the frame is already too long.
    place : Counter
        How many beats of this frame came before. It means nothing once the frame is too long.
        `place.last` says that no possible frame has a further beat.
    frame_ends : Signal
        A last beat enters on this clock.
    strength : Strength
        Only with `t`.
    """

    def __init__(
        self,
        m: Module,
        lengths: range | Mapping[int, range],
        keep: Value,
        last: Value,
        step: Value,
        *,
        binary: bool = False,
        t: Value | None = None,
    ) -> None:
        self._m = m
        self._lengths = {0: lengths} if isinstance(lengths, range) else lengths
        self._phase: Counter | None = None
        self._in_step: dict[int, Value] = {}
        self._lanes = lanes_of(keep)
        self._step = step
        doc = "The last beat of a frame enters."
        self.frame_ends = named_wire(m, "frame_ends", doc, step & last)
        most_beats = max(map(self._last_beat, self._lengths.values())) + 1
        doc = "How many beats of the frame have entered."
        self.place = Counter(
            m, "frame_beats", most_beats, step, binary=binary, restart=self.frame_ends, doc=doc
        )
        doc = "An earlier beat of this frame was not full, or the frame is too long."
        self.is_broken = documented(1, "frame_is_broken", doc)

        faults: list[Value] = [self.is_broken]
        if t is not None:
            self.strength = Strength(m, list(self._lengths), t, self.place.at(0), step)
            faults.append(~_any_of(self.strength.now.values()))
        cannot_go_on = self._at_own_strength(lambda own: [self.place.at(self._last_beat(own))])
        if len(keep) > 1:
            gaps = [later & ~earlier for earlier, later in pairwise(self._lanes)]
            doc = "This beat leaves out its first unit, or one before another that it keeps."
            faults.append(named_wire(m, "keep_has_gap", doc, _any_of([~self._lanes[0], *gaps])))
            cannot_go_on.append(~self._lanes[-1])
        load_on_step(m, self.is_broken, _any_of([*faults, *cannot_go_on]), step, self.frame_ends)

        for find_faults in (self._too_short, self._too_long, self._out_of_step):
            faults += self._at_own_strength(find_faults)
        doc = "If the frame ends with this beat, it has a framing error."
        self.is_impossible = named_wire(m, "frame_is_impossible", doc, _any_of(faults))

    def _last_beat(self, lengths: range) -> int:
        return (lengths[-1] - 1) // len(self._lanes)

    def _at_own_strength(self, find_faults: Callable[[range], list[Value]]) -> list[Value]:
        """The faults that the lengths of each t give, each only in the frames of that t."""
        found = {t: find_faults(lengths) for t, lengths in self._lengths.items()}
        # Values are compared by their text.
        if len(set(map(repr, found.values()))) == 1:
            return next(iter(found.values()))
        return [self.strength.now[t] & fault for t, faults in found.items() for fault in faults]

    def _too_short(self, lengths: range) -> list[Value]:
        beats, lane = divmod(lengths[0] - 1, len(self._lanes))
        faults = [self.place.before(beats)] if beats else []
        if lane:
            faults.append(self.place.before(beats + 1) & ~self._lanes[lane])
        return faults

    def _too_long(self, lengths: range) -> list[Value]:
        """By less than a beat. Any longer frame is broken before it ends."""
        lane = lengths[-1] % len(self._lanes)
        return [self.place.at(self._last_beat(lengths)) & self._lanes[lane]] if lane else []

    def _out_of_step(self, lengths: range) -> list[Value]:
        if len(lengths) == 1 or lengths.step == 1:
            return []
        residue = lengths[0] % lengths.step
        if residue not in self._in_step:
            self._in_step[residue] = self._is_in_step(lengths)
        return [~self._in_step[residue]]

    def _is_in_step(self, lengths: range) -> Value:
        """The lengths of all strengths have the same step, but may start elsewhere."""
        lanes = self._lanes
        # After so many beats, the same lanes may end a frame again.
        period = lengths.step // gcd(lengths.step, len(lanes))
        doc = f"How many beats of the frame have entered, modulo {period}."
        phase = self._phase = self._phase or Counter(
            self._m, "frame_phase", period, self._step, restart=self.frame_ends, doc=doc
        )
        ends = []
        for lane, is_kept in enumerate(lanes):
            for beats in range(period):
                if (beats * len(lanes) + lane + 1 - lengths[0]) % lengths.step == 0:
                    is_last_kept = is_kept & ~lanes[lane + 1] if lane + 1 < len(lanes) else is_kept
                    is_in_phase = phase.state == phase.state_at(beats) if period > 1 else Const(1)
                    ends.append(is_last_kept & is_in_phase)
        name = "frame_is_in_step"
        doc = f"If the frame ends with this beat, its length is in the steps of {lengths.step}"
        if self._in_step:
            name += f"_from{lengths[0]}"
            doc += f" from {lengths[0]}"
        return named_wire(self._m, name, f"{doc}.", _any_of(ends))


class Entering(NamedTuple):
    """The beat on an input, with the place that it has in its word. See `FrameCheck`."""

    data: Value
    keep: Value
    last: Value
    place: Counter
    is_impossible: Value
    strength: Strength | None = None

    @classmethod
    def of_frames(
        cls,
        m: Module,
        beat: tuple[Value, Value, Value],
        lengths: range | Mapping[int, range],
        step: Value,
        binary: bool,
        t: Value | None = None,
    ) -> "Entering":
        """`beat` is the data, the keep and the last."""
        data, keep, last = beat
        check = FrameCheck(m, lengths, keep, last, step, binary=binary, t=t)
        strength = None if t is None else check.strength
        return cls(data, keep, last, check.place, check.is_impossible, strength)

    @classmethod
    def of_words(cls, m: Module, data: Value, bits: int, step: Value, binary: bool) -> "Entering":
        """For words of so many bits, which are counted from a reset."""
        doc = "How many beats of the word have entered."
        place = Counter(
            m, "frame_beats", count_beats(bits, len(data)), step, binary=binary, doc=doc
        )
        return cls(data, Const(1), place.last, place, Const(0))
