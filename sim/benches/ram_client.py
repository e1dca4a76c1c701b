"""The user of a RAM, who checks its responses, its pace and its log on every clock.

`Steps` are part of a bench: they yield each clock's inputs and are sent its outputs. An upset is a
flip of bits in a stored word, asked for by two inputs that are no ports. The log is the RAM's
outputs in `LOG`. The scrubber reads each word in turn and writes corrections back, and the fill
writes zeros after a reset. `level` reads an output that must not be X.
"""

from collections import deque
from collections.abc import Generator
from typing import NamedTuple

from blockcoder.model.algebra.gf2 import all_ones
from blockcoder.sim.benches.protocol import (
    COUNT_WIDTH,
    COUNTS,
    PRESET_COUNTS,
    UPSET_ADDRESS,
    UPSET_MASK,
    Inputs,
    Mismatch,
    Outputs,
    Setting,
    expect,
    level,
    reset_style,
)
from blockcoder.sim.benches.ram_model import RamModel, Request, read_of
from blockcoder.support.numbers import ceil_div

FULL_COUNT = all_ones(COUNT_WIDTH)
# The chances that a random request is a write and that it injects an error, and of `clear`.
WRITING, INJECTING, CLEARING = 0.45, 0.04, 0.01
RESPONSE = ("rsp_valid", "rsp_data", "rsp_corrected", "rsp_uncorrectable")
LOG = (*COUNTS, "error_address", "error_syndrome")

Steps = Generator[Inputs, Outputs, None]


class _Waiting(NamedTuple):
    """A request that has no response yet, and the clock on which it was taken."""

    request: Request
    taken_at: int


class Client:
    """Its random requests and upsets go to `addresses`. `offered` stays until it is taken."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.random = setting.random
        self.options = setting.options
        self.depth = self.options.ram_depth
        self.latency = self.options.pipeline + self.options.ram_read_latency + 1
        self.all_bytes = all_ones(ceil_div(setting.code.k, 8))
        self.model = RamModel(setting)
        self.addresses = [0]
        self.chance_of_clear = CLEARING
        self.answered = 0
        # The outputs of the last clock.
        self.outputs: Outputs = {}
        self._forget()

    def _forget(self) -> None:
        """Drops all that a reset drops."""
        self.offered: Request | None = None
        # What the log must hold, but for what the scrubber adds.
        self.log = dict.fromkeys(LOG, 0)
        self._waiting: deque[_Waiting] = deque()
        self._just_answered: Request | None = None
        self._clocks = 0
        self._stalled_at = 0
        self._stalled_response: Outputs = {}
        # A request was refused for what can only be a write-back, so `corrected_count` must rise.
        self._owes_a_correction = False

    def choose_addresses(self, turn: int) -> None:
        """Few, so that accesses meet: two that differ in one bit, the ends, and one past them.

        `turn` is the number of the round, and picks that bit.
        """
        random = self.random
        width = (self.depth - 1).bit_length()
        bit = 1 << (turn % width)
        with_bit = [address for address in random.choices(range(self.depth), k=9) if address & bit]
        high = random.choice([bit, *with_bit])
        others = [0, self.depth - 1, all_ones(width), *random.choices(range(self.depth), k=5)]
        self.addresses = [high, high ^ bit, *random.sample(others, random.choice([0, 0, 2, 6]))]

    def _random_request(self) -> Request:
        random, code = self.random, self.setting.code
        address = random.choice(self.addresses)
        mask = random.choice([self.all_bytes, random.randint(0, self.all_bytes)])
        write = random.random() < WRITING
        if address < self.depth and not self.model.knows(address):
            # The first use of a word must be a full write.
            write = True
            mask = self.all_bytes
        inject = 0
        if self.options.ram_inject and random.random() < INJECTING:
            weight = random.randint(0, code.d_at_least - 1 - code.t)
            error = self.setting.stimulus.random_error(weight)
            inject = error if self.model.is_within_power(error) else 0
        return Request(write, address, random.getrandbits(code.k), mask, inject)

    def _ports(self, request: Request) -> dict[str, int]:
        """The inputs that spell this request."""
        ports = {f"req_{field}": value for field, value in request._asdict().items()}
        if not self.options.ram_inject:
            del ports["req_inject"]
        return ports

    def _is_busy(self, address: int) -> bool:
        """Whether a request to this address still waits for its response."""
        return any(waiting.request.address == address for waiting in self._waiting)

    def flip(self, address: int, flips: int) -> Inputs:
        """The inputs that flip these bits of a stored word. The model takes note."""
        self.model.upset(address, flips)
        return {UPSET_ADDRESS: address, UPSET_MASK: flips}

    def preset_counts(self, value: int) -> Inputs:
        """The input that gives both counts this value. The expected log takes it too."""
        self.log |= dict.fromkeys(COUNTS, value)
        return {PRESET_COUNTS: value}

    def upset(self, weight: int) -> Inputs:
        """Flips so many symbols of some word, unless it is in use or could then be miscorrected."""
        address = self.random.choice(self.addresses)
        flips = self.setting.stimulus.random_error(weight)
        if self._is_busy(address) or not self.model.knows(address):
            return {}
        return self.flip(address, flips) if self.model.can_take(address, flips) else {}

    def misread(self) -> Inputs:
        """One address gets the word of another, as under a stuck address line."""
        model = self.model
        address, other = self.addresses[:2]
        for either in (address, other):
            if self._is_busy(either) or not model.knows(either) or model.errors(either) != {0}:
                return {}
        storage = self.options.ram_storage(self.setting.code)
        flips = storage.word(address, model.word(address)) ^ storage.word(other, model.word(other))
        if not model.flags(flips).uncorrectable:
            raise Mismatch(f"the word of address {other} passes at address {address}")
        return self.flip(address, flips)

    def clock(self, offer: float, take: float, upset: Inputs) -> Steps:
        """One clock, with these chances that a request is offered and that a response is taken."""
        random = self.random
        shown = self.offered or self._random_request()
        if random.random() < offer:
            self.offered = shown
        ready = random.random() < take
        clear = random.random() < self.chance_of_clear
        handshake = {"req_valid": self.offered is not None, "rsp_ready": ready}
        outputs = yield {"rst": 0, **self._ports(shown), **handshake, "clear": clear, **upset}
        self._clocks += 1
        self._check_log(outputs)
        self.outputs = outputs
        if clear:
            self.log = dict.fromkeys(LOG, 0)
        self._check_response(outputs, ready)
        self._owes_a_correction = False
        if level(outputs, "req_ready") and self.offered:
            self._waiting.append(_Waiting(shown, self._clocks))
            self.offered = None
        elif self.offered and ready and not self._is_held():
            if self.options.ram_ports == 2 or not self.options.ram_scrub:
                raise Mismatch("req_ready is 0 although nothing stalls the RAM")
            # Then a word is written back, and the next clock's count must show it.
            self._owes_a_correction = not clear and outputs["corrected_count"] != FULL_COUNT

    def _is_held(self) -> bool:
        """Whether a write is under way that later requests may wait for."""
        requests = [waiting.request for waiting in self._waiting]
        if self._just_answered:
            requests.append(self._just_answered)
        writes = [request for request in requests if request.write and request.mask]
        if self.options.ram_ports == 1:
            return any(request.mask != self.all_bytes for request in writes)
        return any(request.inject for request in writes)

    def _check_log(self, outputs: Outputs) -> None:
        """The log must be exact. With a scrubber, which finds errors too, counts may be higher."""
        count = outputs["corrected_count"]
        if self._owes_a_correction and count == self.outputs["corrected_count"]:
            raise Mismatch("req_ready was 0 although nothing stalled the RAM")
        # On the first clock after a reset, no scrubber has found anything yet.
        if not self.options.ram_scrub or self._clocks == 1:
            expect(outputs, self.log, "after the errors so far")
        for port in COUNTS:
            if level(outputs, port) < self.log[port]:
                raise Mismatch(f"{port} is {outputs[port]}, after {self.log[port]} such errors")

    def _check_response(self, outputs: Outputs, ready: bool) -> None:
        """Checks that a response comes just when it is due, and holds still until it is taken."""
        valid = level(outputs, "rsp_valid")
        taken_at = self._waiting[0].taken_at if self._waiting else self._clocks
        if valid and self._clocks < taken_at + self.latency:
            raise Mismatch("rsp_valid is 1 although no response is due")
        if not valid and self._clocks >= max(taken_at, self._stalled_at) + self.latency:
            raise Mismatch(f"no response has come {self.latency} clocks after its request")
        for port, before in self._stalled_response.items():
            if outputs[port] != before:
                raise Mismatch(f"{port} changed while its response was waiting to be taken")
        self._stalled_response = {}
        self._just_answered = None
        if valid and ready:
            self._take_response(outputs)
        elif valid:
            self._stalled_response = {port: outputs[port] for port in RESPONSE}
            self._stalled_at = self._clocks

    def _take_response(self, outputs: Outputs) -> None:
        """Checks the response to the oldest request, and adds its error to the expected log."""
        request = self._waiting.popleft().request
        # With one port, a request behind this one reads the word before its write-back.
        is_followed = self._is_busy(request.address)
        if self.offered and self.offered.address == request.address and level(outputs, "req_ready"):
            is_followed = True
        syndrome = self.model.answer(request, outputs, is_followed and self.options.ram_ports == 1)
        self._just_answered = request
        self.answered += 1
        for flag in ("corrected", "uncorrectable"):
            if outputs[f"rsp_{flag}"]:
                self.log[f"{flag}_count"] = min(self.log[f"{flag}_count"] + 1, FULL_COUNT)
                self.log |= {"error_address": request.address, "error_syndrome": syndrome or 0}

    def send(self, request: Request) -> Steps:
        """Offers the request until it is taken."""
        self.offered = request
        while self.offered:
            yield from self.clock(0, 1, {})

    def idle(self, clocks: int) -> Steps:
        """Waits for every response, and then for so many clocks."""
        while self.offered or self._waiting:
            yield from self.clock(0, 1, {})
        for _ in range(clocks):
            yield from self.clock(0, 1, {})

    def reset(self) -> Steps:
        """One clock of reset, and then the clocks until the RAM must be ready."""
        options = self.options
        inputs = {**self._ports(read_of(0)), "req_valid": 0, "clear": 0}
        # Before revision 2, a response could be taken, and its write stored, during a reset.
        # So it is in Amaranth's simulator, which clocks a memory on an asynchronous reset.
        may_take = self.setting.revision > 1 and not reset_style(options).is_async
        inputs["rsp_ready"] = self.random.getrandbits(1) if may_take else 0
        quiet = ["req_ready", "rsp_valid"]
        if options.ram_external:
            quiet.append("mem_write_enable" if options.ram_ports == 2 else "mem_enable")
        # For that simulator too, the reset comes after the other inputs.
        outputs = yield {**inputs, "rst": 1}
        self.setting.idle_in_reset(outputs, *quiet)
        if options.ram_ports == 1:
            # A full write was stored when it was taken.
            for request, _ in self._waiting:
                is_full_write = request.write and request.mask == self.all_bytes
                if is_full_write and request.address < self.depth:
                    self.model.store(request.address, request.data, request.inject)
        self._forget()
        not_ready = {"req_ready": 0, "rsp_valid": 0}
        if options.ram_wakes_late:
            expect((yield {"rst": 0}), not_ready, "just after a reset")
        if options.ram_fills:
            for _ in range(self.depth):
                expect((yield {"rst": 0}), not_ready, "during the fill")
            self.model.load({})
