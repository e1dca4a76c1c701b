"""The bench for the ECC FIFO: random traffic, with stalls, resets and bits flipped in the array."""

from collections import deque
from collections.abc import Generator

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

WORDS, WORDS_IN_A_ROUND = 2500, 100
# The chances that a word is offered and that one is taken.
TRAFFIC = ((1.0, 1.0), (0.6, 1.0), (1.0, 0.5), (0.5, 0.5))

Steps = Generator[Inputs, Outputs, None]


class _Client:
    def __init__(self, setting: Setting) -> None:
        self.setting, self.depth = setting, setting.options.fifo_depth
        self.latency = setting.options.pipeline + 3
        # For each word inside: the outputs that it must give, and the clock on which it entered.
        self.inside: deque[tuple[Inputs, int]] = deque()
        self.upset: Inputs = {}
        self.offered: int | None = None
        self.clocks = self.stalled_at = self.address = self.delivered = 0
        self.output_waits = False

    def reset(self) -> Steps:
        chance = self.setting.random.getrandbits
        outputs = yield {"rst": 1, "in_data": 0, "in_valid": chance(1), "out_ready": chance(1)}
        self.setting.idle_in_reset(outputs, "in_ready")
        self.inside.clear()
        self.address, self.upset, self.output_waits = 0, {}, False

    def clock(self, offer: float, take: float) -> Steps:
        random, k = self.setting.random, self.setting.code.k
        word = random.getrandbits(k) if self.offered is None else self.offered
        self.offered = word if random.random() < offer else self.offered
        ready, held, self.clocks = random.random() < take, len(self.inside), self.clocks + 1
        handshake = {"in_valid": self.offered is not None, "out_ready": ready}
        outputs = yield {"rst": 0, "in_data": word, **handshake, **self.upset}
        self.upset = {}
        self._check_output(outputs, ready)
        if not level(outputs, "in_ready"):
            if held < self.depth:
                raise Mismatch(f"in_ready is 0 although only {held} words are inside")
        elif self.offered is not None:
            self._enter(word)

    def _enter(self, message: int) -> None:
        code, random = self.setting.code, self.setting.random
        weight = random.randint(1, max(code.d_at_least - 1 - code.t, 1)) * (random.random() < 0.3)
        flips = self.setting.stimulus.random_error(weight)
        result = code.decode(code.encode(message) ^ flips)
        flags = {"out_corrected": result.corrected, "out_uncorrectable": result.uncorrectable}
        self.inside.append(({"out_data": result.message, **flags}, self.clocks))
        self.upset = {UPSET_ADDRESS: self.address, UPSET_MASK: flips} if flips else {}
        self.offered, self.address = None, (self.address + 1) % self.depth

    def _check_output(self, outputs: Outputs, ready: bool) -> None:
        valid = level(outputs, "out_valid")
        wanted, entered = self.inside[0] if self.inside else ({}, self.clocks)
        if valid and self.clocks < entered + self.latency:
            raise Mismatch("out_valid is 1 although no word is due")
        if not valid and (
            self.output_waits or self.clocks >= max(entered, self.stalled_at) + self.latency
        ):
            raise Mismatch("out_valid is 0 although a word is due")
        self.output_waits = bool(valid) and not ready
        self.stalled_at = self.clocks if self.output_waits else self.stalled_at
        if valid:
            expect(
                outputs, wanted, f"for word {self.delivered + 1}", {"out_data": self.setting.code.k}
            )
        if valid and ready:
            self.inside.popleft()
            self.delivered += 1

    def drain(self) -> Steps:
        while self.inside or self.offered is not None:
            yield from self.clock(0, 1)


def bench(setting: Setting) -> Bench:
    client = _Client(setting)
    yield from client.reset()
    for turn in range(max(setting.scaled(WORDS) // WORDS_IN_A_ROUND, len(TRAFFIC))):
        goal = client.delivered + WORDS_IN_A_ROUND
        while client.delivered < goal:
            yield from client.clock(*TRAFFIC[turn % len(TRAFFIC)])
        if turn % (4 + client.depth // 25) == 0:
            for _ in range(client.depth + client.latency + 2):
                yield from client.clock(1, 0)
            yield from client.drain()
        elif turn % 5 == 3:
            yield from client.reset()
    return client.delivered
