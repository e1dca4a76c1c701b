"""A bench for any block with one ready/valid stream in and one out."""

from collections import deque
from collections.abc import Generator, Sequence
from itertools import cycle, islice
from typing import NamedTuple

from blockcoder.sim.benches.protocol import Bench, Inputs, Mismatch, Outputs, Setting, expect, level

# The chances that the source offers a beat and that the sink takes one. A sink with the chance
# 0 waits until it has seen out_valid, as the handshake allows.
TRAFFIC = ((0.5, 1.0), (1.0, 0.5), (0.6, 0.6), (1.0, 0.0))
NEVER = 1e-30
PATIENCE, LONG_WORD = 200, 2000


class Frame(NamedTuple):
    """The beats of one word going in, and the beats that must come out."""

    inputs: Sequence[Inputs]
    outputs: Sequence[Inputs]
    description: str


class _Link:
    """A source and a sink around the block, with the scoreboard between them."""

    def __init__(self, setting: Setting, frames: Sequence[Frame], early: bool) -> None:
        self.setting, self.random = setting, setting.random
        self.early = early
        self.to_send = deque((frame, i) for frame in frames for i in range(len(frame.inputs)))
        self.expected: deque[tuple[Frame, int]] = deque()
        self.idle_data = dict(frames[0].inputs[0])
        self.noise = {
            p: max(f.inputs[0][p] for f in frames).bit_length() or 1 for p in self.idle_data
        }
        self.offering = self.output_waits = False
        self.moved_in = self.moved_out = False

    @property
    def done(self) -> bool:
        return not self.to_send and not self.expected

    def clock(self, offer: float, take: float) -> Generator[Inputs, Outputs, None]:
        random = self.random
        is_new = not self.offering
        self.offering = bool(self.to_send) and (self.offering or random.random() < offer)
        ready = random.random() < take if take else self.output_waits
        # Noise while nothing is offered shows a block that looks at its data too soon.
        data = {port: random.getrandbits(width) for port, width in self.noise.items()}
        if self.offering:
            frame, beat = self.to_send[0]
            data = dict(frame.inputs[beat])
            if self.early and is_new and not beat:
                self._expect(frame)
        outputs = yield {"rst": 0, **data, "in_valid": self.offering, "out_ready": ready}

        self.moved_in = bool(level(outputs, "in_ready")) and self.offering
        if self.moved_in:
            self.to_send.popleft()
            self.offering = False
            if not self.early and beat == len(frame.inputs) - 1:
                self._expect(frame)
        self._check_output(outputs, ready)

    def _expect(self, frame: Frame) -> None:
        self.expected.extend((frame, i) for i in range(len(frame.outputs)))

    def _check_output(self, outputs: Outputs, ready: bool) -> None:
        valid = bool(level(outputs, "out_valid"))
        if self.output_waits and not valid:
            raise Mismatch("out_valid fell before out_ready took the data")
        if valid and not self.expected:
            raise Mismatch("out_valid is 1 although no output is due")
        if valid:
            frame, beat = self.expected[0]
            place = f"at beat {beat + 1} of {len(frame.outputs)} {frame.description}"
            expect(outputs, frame.outputs[beat], place)
        self.moved_out, self.output_waits = valid and ready, valid and not ready
        if self.moved_out:
            self.expected.popleft()


def _reset(link: _Link) -> Generator[Inputs, Outputs, None]:
    chance = link.random.getrandbits
    outputs = yield {"rst": 1, **link.idle_data, "in_valid": chance(1), "out_ready": chance(1)}
    link.setting.idle_in_reset(outputs, "in_ready")


class Pace(NamedTuple):
    """What a block promises about time.

    If nothing stalls, the `steady` side ("in" or "out") moves on every clock once it has begun,
    but for `idle` clocks a word. With `early`, output may begin before a frame has fully entered.
    """

    steady: str
    idle: int = 0
    early: bool = False
    latency: int = 0


def _run(link: _Link, pace: Pace, offer: float, take: float) -> Generator[Inputs, Outputs, None]:
    """Until all has drained."""
    still = idle = 0
    begun, is_steady, patience = False, offer == take == 1, PATIENCE + pace.latency
    while not link.done:
        due = bool(link.to_send) if pace.steady == "in" else True
        is_new_word = due and pace.steady == "in" and link.to_send[0][1] == 0
        yield from link.clock(offer, take)
        moved = link.moved_in if pace.steady == "in" else link.moved_out
        idle = 0 if moved else idle + (begun and due)
        if is_steady and idle > pace.idle * is_new_word:
            raise Mismatch(f"the {pace.steady}put has an idle clock although neither side stalls")
        begun |= moved
        still = 0 if link.moved_in or link.moved_out else still + 1
        if still > patience:
            raise Mismatch(f"nothing has moved for {patience} clocks, and output is still due")
    for _ in range(3):
        yield from link.clock(offer, take)


def check_stream(frames: Sequence[Frame], setting: Setting, pace: Pace) -> Bench:
    """Send all frames without pause, then some with stalls, then some cut short by a reset."""
    supply = cycle(frames)
    beats = len(frames[0].inputs) + len(frames[0].outputs) + pace.latency

    def link(count: int) -> _Link:
        return _Link(setting, list(islice(supply, count)), pace.early)

    yield from _reset(link(len(frames)))
    yield from _run(link(len(frames)), pace, 1, 1)
    stalled = max(3 if beats < LONG_WORD else 1, setting.scaled(600) // beats)
    for offer, take in TRAFFIC:
        yield from _run(link(stalled), pace, offer, take)
    # The output waits until every stage is full, and the input has had to stop.
    backed_up = link(4 if pace.latency else 1)
    for _ in range(3 * beats if pace.latency else 0):
        yield from backed_up.clock(1, NEVER)
    yield from _run(backed_up, pace, 1, 0.999)
    moments = range(1, 2 * beats + setting.options.pipeline)
    resets = setting.random.sample(moments, min(len(moments), max(2, setting.scaled(600) // beats)))
    for moment in resets:
        cut_short = link(3)
        for _ in range(moment):
            yield from cut_short.clock(1, 0.9)
        yield from _reset(cut_short)
        yield from _run(link(1), pace, 1, 1)
    return len(frames) + len(TRAFFIC) * stalled + len(resets)
