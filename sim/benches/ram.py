"""The bench for the ECC RAM: random traffic on a few addresses, with stalls, resets and upsets."""

from collections import deque
from collections.abc import Generator

from blockcoder.hdl.kinds.ram import initial_messages
from blockcoder.sim.benches.macro import with_macro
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
from blockcoder.sim.benches.ram_model import RamModel, Request

REQUESTS = 2500
REQUESTS_IN_A_ROUND = 100
# The chances that a request is offered and that a response is taken.
TRAFFIC = ((1.0, 1.0), (0.6, 1.0), (1.0, 0.6), (0.5, 0.5))
LONGEST_WAIT_FOR_THE_SCRUBBER = 5000
LONGEST_SCRUB_PERIOD = 20_000
FULL_COUNT = 0xFFFF
CLEARING = 0.01
RESPONSE = ("rsp_valid", "rsp_data", "rsp_corrected", "rsp_uncorrectable")

Steps = Generator[Inputs, Outputs, None]


class _Client:
    def __init__(self, setting: Setting) -> None:
        self.setting, self.random, self.options = setting, setting.random, setting.options
        self.depth = self.options.ram_depth
        self.model = RamModel(setting)
        self.all_bytes = (1 << -(-setting.code.k // 8)) - 1
        self.offered: Request | None = None
        self.waiting: deque[tuple[Request, int]] = deque()
        self.log: dict[str, int] = {}
        self.clocks = self.stalled_at = self.answered = 0
        self.addresses = [0]
        self.clearing = CLEARING
        self.outputs: Outputs = {}
        self.latency = self.options.pipeline + self.options.ram_read_latency + 1
        self.owes_a_correction = False
        self.leaving: Request | None = None
        self.stalled: Outputs = {}

    def request(self) -> Request:
        random, code = self.random, self.setting.code
        address = random.choice(self.addresses)
        mask = random.choice([self.all_bytes, random.randint(0, self.all_bytes)])
        write = random.random() < 0.45
        if address < self.depth and address not in self.model.words:
            write, mask = True, self.all_bytes
        inject = 0
        if self.options.ram_inject and random.random() < 0.04:
            inject = self.setting.stimulus.random_error(
                random.randint(0, code.d_at_least - 1 - code.t)
            )
            inject *= self.model.is_within_power(inject)
        return Request(write, address, random.getrandbits(code.k), mask, inject)

    def _ports(self, request: Request) -> dict[str, int]:
        fields = request._fields[: 4 + self.options.ram_inject]
        return {f"req_{field}": value for field, value in zip(fields, request, strict=False)}

    def upset(self, weight: int) -> Inputs:
        address, flips = (
            self.random.choice(self.addresses),
            self.setting.stimulus.random_error(weight),
        )
        is_busy = any(request.address == address for request, _ in self.waiting)
        if is_busy or address not in self.model.words or not self.model.can_take(address, flips):
            return {}
        self.model.upset(address, flips)
        return {UPSET_ADDRESS: address, UPSET_MASK: flips}

    def misread(self) -> Inputs:
        """One address gets the word of another, as under a stuck address line."""
        model, (address, other) = self.model, self.addresses[:2]
        is_busy = any(request.address in (address, other) for request, _ in self.waiting)
        if is_busy or not model.errors.get(address) == model.errors.get(other) == {0}:
            return {}
        storage = self.options.ram_storage(self.setting.code)
        flips = storage.word(address, model.words[address]) ^ storage.word(
            other, model.words[other]
        )
        if not model.flags(flips)[1]:
            raise Mismatch(f"the word of address {other} passes at address {address}")
        model.upset(address, flips)
        return {UPSET_ADDRESS: address, UPSET_MASK: flips}

    def clock(self, offer: float, take: float, upset: Inputs) -> Steps:
        random = self.random
        shown = self.offered or self.request()
        if random.random() < offer:
            self.offered = shown
        ready, clear = random.random() < take, random.random() < self.clearing
        handshake = {"req_valid": self.offered is not None, "rsp_ready": ready}
        outputs = yield {"rst": 0, **self._ports(shown), **handshake, "clear": clear, **upset}
        if self.owes_a_correction and outputs["corrected_count"] == self.outputs["corrected_count"]:
            raise Mismatch("req_ready was 0 although nothing stalled the RAM")
        self.clocks, self.outputs, self.leaving = self.clocks + 1, outputs, None
        self.owes_a_correction = False
        self._check_log(outputs)
        if clear:
            self.log = dict.fromkeys(self.log, 0)
        self._check_response(outputs, ready)
        if level(outputs, "req_ready") and self.offered:
            self.waiting.append((shown, self.clocks))
            self.offered = None
        elif self.offered and ready and not self._is_held():
            if self.options.ram_ports == 2 or not self.options.ram_scrub:
                raise Mismatch("req_ready is 0 although nothing stalls the RAM")
            # Then a word is written back, and the count must show it.
            self.owes_a_correction = not clear and outputs["corrected_count"] != FULL_COUNT

    def _is_held(self) -> bool:
        """Whether a write is under way that later requests may wait for."""
        requests = filter(None, [self.leaving, *(request for request, _ in self.waiting)])
        writes = [request for request in requests if request.write and request.mask]
        if self.options.ram_ports == 1:
            return any(request.mask != self.all_bytes for request in writes)
        return any(request.inject for request in writes)

    def _check_log(self, outputs: Outputs) -> None:
        if not self.options.ram_scrub:
            expect(outputs, self.log, "after the errors so far")
        for port in ("corrected_count", "uncorrectable_count"):
            if level(outputs, port) < self.log[port]:
                raise Mismatch(f"{port} is {outputs[port]}, after {self.log[port]} such errors")

    def _check_response(self, outputs: Outputs, ready: bool) -> None:
        valid, latency = level(outputs, "rsp_valid"), self.latency
        entered = self.waiting[0][1] if self.waiting else self.clocks
        if valid and self.clocks < entered + latency:
            raise Mismatch("rsp_valid is 1 although no response is due")
        if not valid and self.clocks >= max(entered, self.stalled_at) + latency:
            raise Mismatch(f"no response has come {latency} clocks after its request")
        for port, before in self.stalled.items():
            if outputs[port] != before:
                raise Mismatch(f"{port} changed while its response was waiting to be taken")
        self.stalled = {port: outputs[port] for port in RESPONSE if valid and not ready}
        if valid and not ready:
            self.stalled_at = self.clocks
        elif valid:
            request, _ = self.waiting.popleft()
            # With one port, a request behind this one has read the word before its write-back.
            is_followed = (
                self.offered
                and level(outputs, "req_ready")
                and self.offered.address == request.address
            )
            is_read_again = is_followed or any(
                r.address == request.address for r, _ in self.waiting
            )
            syndrome = self.model.answer(
                request, outputs, self.options.ram_ports == 1 and bool(is_read_again)
            )
            self.leaving = request
            self.answered += 1
            for flag in ("corrected", "uncorrectable"):
                if outputs[f"rsp_{flag}"]:
                    self.log[f"{flag}_count"] = min(self.log[f"{flag}_count"] + 1, FULL_COUNT)
                    self.log |= {"error_address": request.address, "error_syndrome": syndrome or 0}

    def idle(self, clocks: int) -> Steps:
        while self.offered or self.waiting:
            yield from self.clock(0, 1, {})
        for _ in range(clocks):
            yield from self.clock(0, 1, {})

    def reset(self) -> Steps:
        idle = {**self._ports(Request(0, 0, 0, 0)), "req_valid": 0, "clear": 0}
        # Before revision 2, a response could be taken, and its write stored, during a reset.
        idle["rsp_ready"] = self.random.getrandbits(1) if self.setting.revision > 1 else 0
        # The reset comes last: Amaranth's simulator clocks a memory on an asynchronous one.
        writing = ["mem_write_enable" if self.options.ram_ports == 2 else "mem_enable"]
        writing *= self.options.ram_external
        self.setting.idle_in_reset((yield {**idle, "rst": 1}), "req_ready", "rsp_valid", *writing)
        for request, _ in self.waiting if self.options.ram_ports == 1 else ():
            if request.write and request.mask == self.all_bytes and request.address < self.depth:
                self.model.store(request.address, request.data, request.inject)
        self.owes_a_correction, self.stalled = False, {}
        self.offered, self.waiting, self.clocks, self.stalled_at = None, deque(), 0, 0
        ports = ("corrected_count", "uncorrectable_count", "error_address", "error_syndrome")
        self.log = dict.fromkeys(ports, 0)
        if self.options.ram_wakes_late:
            expect((yield {"rst": 0}), {"req_ready": 0, "rsp_valid": 0}, "just after a reset")
        if not self.options.ram_fills:
            return
        for _ in range(self.depth):
            expect((yield {"rst": 0}), {"req_ready": 0, "rsp_valid": 0}, "during the fill")
        self.model.load({})

    def choose_addresses(self, turn: int) -> None:
        """Few, so that accesses meet: two that differ in one bit, the ends, and one past them."""
        random, width = self.random, (self.depth - 1).bit_length()
        bit = 1 << turn % width
        high = random.choice([bit, *(a for a in random.choices(range(self.depth), k=9) if a & bit)])
        pool = [0, self.depth - 1, (1 << width) - 1, *random.choices(range(self.depth), k=5)]
        self.addresses = [high, high ^ bit, *random.sample(pool, random.choice([0, 0, 2, 6]))]


def _scrubber_finds_one_error(client: _Client) -> Steps:
    """Just after the fill the scrubber's place is known, and the log can be checked exactly."""
    code, period, settling = (
        client.setting.code,
        client.options.ram_scrub,
        client.latency + 2,
    )
    flips = next((1 << bit for bit in range(code.n) if client.model.is_within_power(1 << bit)), 0)
    if not flips or not 0 < period <= LONGEST_SCRUB_PERIOD * max(client.setting.effort, 1):
        return
    client.clearing = 0
    yield from client.idle(settling)
    ahead = settling // period + 2
    address = ahead % client.depth
    client.model.upset(address, flips)
    yield from client.clock(0, 1, {UPSET_ADDRESS: address, UPSET_MASK: flips})
    yield from client.idle((ahead + 2) * period + settling)
    found = {"error_address": address, "error_syndrome": code.syndrome(code.encode(0) ^ flips)}
    expect(client.outputs, found, "after the scrubber has passed one flipped bit")
    if client.model.flags(flips)[0]:
        # With one port, every read before the write-back finds the error again.
        is_seen_again = client.options.ram_ports == 1 and client.depth * period <= client.latency
        counts = {"uncorrectable_count": 0} | ({} if is_seen_again else {"corrected_count": 1})
        expect(client.outputs, counts, "after the scrubber has passed one flipped bit")
        client.model.store(address, client.model.words[address])
        client.clearing = 1
        yield from client.idle(2)
        expect(client.outputs, dict.fromkeys(found | counts, 0), "after clear")
        client.offered = Request(0, address, 0, 0)
    client.clearing = CLEARING


def _scrubber_heals(client: _Client) -> Steps:
    sweep = (
        (client.depth + 1) * (client.options.ram_scrub + (client.options.ram_ports == 1))
        + 2 * client.latency
        + 4
    )
    if client.options.ram_scrub and sweep <= LONGEST_WAIT_FOR_THE_SCRUBBER:
        yield from client.idle(sweep)
        for address, errors in client.model.errors.items():
            left = {error for error in errors if not client.model.flags(error)[0]}
            client.model.errors[address] = left


def _traffic(setting: Setting) -> Bench:
    client, random = _Client(setting), setting.random
    yield from client.reset()
    if (messages := initial_messages(setting.code, client.options)) is not None:
        client.model.load(messages)
    elif client.options.ram_no_fill and client.options.ram_scrub:
        yield from _write_everything(client)
    yield from _scrubber_finds_one_error(client)
    for address in (
        random.sample(range(client.depth), min(client.depth, REQUESTS))
        if messages is not None
        else ()
    ):
        client.offered = Request(0, address, 0, 0)
        while client.offered:
            yield from client.clock(0, 1, {})
    rounds = max(setting.scaled(REQUESTS) // REQUESTS_IN_A_ROUND, len(TRAFFIC))
    reset_every = max(3, client.depth // REQUESTS_IN_A_ROUND)
    for turn in range(rounds):
        client.choose_addresses(turn)
        yield from client.idle(client.latency)
        goal = client.answered + REQUESTS_IN_A_ROUND
        while client.answered < goal:
            upset = client.upset(random.choice([1, 1, 2])) if random.random() < 0.15 else {}
            if client.options.ram_address_check and not upset and random.random() < 0.02:
                upset = client.misread()
            yield from client.clock(*TRAFFIC[turn % len(TRAFFIC)], upset)
        if turn % reset_every == reset_every - 1:
            yield from client.reset()
        elif turn < 2:
            yield from client.idle(0)
            for _ in range(8):
                yield from client.clock(0, 1, client.upset(1))
            yield from _scrubber_heals(client)
            for address in client.model.words.keys() & client.addresses:
                client.offered = Request(0, address, 0, 0)
                yield from client.idle(0)
    return client.answered


def _write_everything(client: _Client) -> Steps:
    """Without a pause, so that the scrubber never meets a word that was not written."""
    for address in range(client.depth):
        client.offered = Request(1, address, 0, client.all_bytes)
        yield from client.clock(0, 1, {})


def bench(setting: Setting) -> Bench:
    traffic = _traffic(setting)
    return with_macro(traffic, setting) if setting.options.ram_external else traffic
