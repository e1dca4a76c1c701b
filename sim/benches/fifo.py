"""The bench for the ECC FIFO: random traffic, with stalls, resets and bits flipped in the array.

A bench, like each of its `Steps`, yields every clock's inputs and is sent its outputs. An upset is
a flip of bits in a stored word, asked for by two inputs that are no ports. `level` reads an output
that must not be X.
"""

from collections import deque
from collections.abc import Generator
from typing import NamedTuple

from blockcoder.model.channel.stimulus import expected_decoding
from blockcoder.sim.benches.protocol import (
    UPSET_ADDRESS,
    UPSET_MASK,
    Bench,
    Inputs,
    Mismatch,
    Outputs,
    Setting,
    expect,
    level,
)

WORDS = 2500
WORDS_IN_A_ROUND = 100
# The chances that a word is offered and that one is taken.
TRAFFIC = ((1.0, 1.0), (0.6, 1.0), (1.0, 0.5), (0.5, 0.5))
# The chance that bits of a stored word flip.
UPSETTING = 0.3
# Runs that a reset ends after a few clocks.
SHORT_RUNS, LONGEST_SHORT_RUN = 40, 32

Steps = Generator[Inputs, Outputs, None]


class _Word(NamedTuple):
    """A word in the FIFO: the outputs that it must give, and the clock on which it entered."""

    wanted: Inputs
    entered_at: int


class _Client:
    """Both ends of the FIFO. It checks the words and the pace on every clock."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.depth = setting.options.fifo_depth
        self.latency = setting.options.pipeline + 3
        self.delivered = 0
        self._inside: deque[_Word] = deque()
        # The message that stays on `in_data` until it is taken.
        self._offered: int | None = None
        self._write_address = 0
        # The inputs that flip bits, on the next clock, in the word that has just entered.
        self._upset: Inputs = {}
        self._clocks = 0
        self._stalled_at = 0
        self._output_waits = False

    def reset(self) -> Steps:
        random = self.setting.random
        handshake = {"in_valid": random.getrandbits(1), "out_ready": random.getrandbits(1)}
        outputs = yield {"rst": 1, "in_data": 0, **handshake}
        self.setting.idle_in_reset(outputs, "in_ready")
        self._inside.clear()
        self._write_address = 0
        self._upset = {}
        self._output_waits = False

    def clock(self, offer: float, take: float) -> Steps:
        """One clock, with these chances that a word is offered and that one is taken."""
        random = self.setting.random
        word = random.getrandbits(self.setting.code.k) if self._offered is None else self._offered
        if random.random() < offer:
            self._offered = word
        ready = random.random() < take
        words_before = len(self._inside)
        handshake = {"in_valid": self._offered is not None, "out_ready": ready}
        outputs = yield {"rst": 0, "in_data": word, **handshake, **self._upset}
        self._clocks += 1
        self._upset = {}
        self._check_output(outputs, ready)
        if not level(outputs, "in_ready"):
            if words_before < self.depth:
                raise Mismatch(f"in_ready is 0 although only {words_before} words are inside")
        elif self._offered is not None:
            self._enter(word)

    def _enter(self, message: int) -> None:
        """Notes a word that the FIFO has taken, and perhaps plans an upset of it."""
        code, random = self.setting.code, self.setting.random
        flips = 0
        if random.random() < UPSETTING:
            most_detected = max(code.d_at_least - 1 - code.t, 1)
            flips = self.setting.stimulus.random_error(random.randint(1, most_detected))
            self._upset = {UPSET_ADDRESS: self._write_address, UPSET_MASK: flips}
        result = expected_decoding(code, message, flips)
        wanted = {
            "out_data": result.message,
            "out_corrected": result.corrected,
            "out_uncorrectable": result.uncorrectable,
        }
        self._inside.append(_Word(wanted, self._clocks))
        self._offered = None
        self._write_address = (self._write_address + 1) % self.depth

    def _check_output(self, outputs: Outputs, ready: bool) -> None:
        """Checks that the oldest word is on the output just when it is due, and is right."""
        entered_at = self._inside[0].entered_at if self._inside else self._clocks
        if not level(outputs, "out_valid"):
            is_overdue = self._clocks >= max(entered_at, self._stalled_at) + self.latency
            if self._output_waits or is_overdue:
                raise Mismatch("out_valid is 0 although a word is due")
            return
        if self._clocks < entered_at + self.latency:
            raise Mismatch("out_valid is 1 although no word is due")
        widths = {"out_data": self.setting.code.k}
        expect(outputs, self._inside[0].wanted, f"for word {self.delivered + 1}", widths)
        self._output_waits = not ready
        if ready:
            self._inside.popleft()
            self.delivered += 1
        else:
            self._stalled_at = self._clocks

    def fill(self) -> Steps:
        for _ in range(self.depth + self.latency + 2):
            yield from self.clock(1, 0)

    def drain(self) -> Steps:
        while self._inside or self._offered is not None:
            yield from self.clock(0, 1)


def _resets_at_every_level(client: _Client) -> Steps:
    """A register's reset shows only if it held another value, so the FIFO is also reset when full.

    That is done twice, since one of the resets may be held over a clock edge.
    """
    random = client.setting.random
    for turn in range(2 + client.setting.scaled(SHORT_RUNS)):
        if turn < 2:
            yield from client.fill()
        else:
            traffic = random.choice(TRAFFIC)
            for _ in range(random.randint(1, min(2 * client.depth, LONGEST_SHORT_RUN))):
                yield from client.clock(*traffic)
        yield from client.reset()
        for _ in range(client.latency):
            yield from client.clock(1, 1)
        yield from client.drain()


def bench(setting: Setting) -> Bench:
    client = _Client(setting)
    yield from client.reset()
    rounds = max(setting.scaled(WORDS) // WORDS_IN_A_ROUND, len(TRAFFIC))
    # A deep FIFO takes long to fill, so it is filled less often.
    fill_every = 4 + client.depth // 25
    for turn in range(rounds):
        goal = client.delivered + WORDS_IN_A_ROUND
        while client.delivered < goal:
            yield from client.clock(*TRAFFIC[turn % len(TRAFFIC)])
        if turn % fill_every == 0:
            yield from client.fill()
            yield from client.drain()
        elif turn % 5 == 3:
            yield from client.reset()
    yield from _resets_at_every_level(client)
    return client.delivered
