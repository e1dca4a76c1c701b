"""The ECC RAM, from its parts: admit, read, decode, merge, and write back."""

from collections.abc import Mapping
from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, memory, stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.arguments import FLAGS, check_array, check_ram
from blockcoder.hdl.cores.decoder import Decoder
from blockcoder.hdl.cores.encoder import Encoder
from blockcoder.hdl.cores.ram.access import Plan
from blockcoder.hdl.cores.ram.admission import Admission
from blockcoder.hdl.cores.ram.landing import Landing
from blockcoder.hdl.cores.ram.log import ErrorLog
from blockcoder.hdl.cores.ram.result import Result
from blockcoder.hdl.cores.ram.stages import Stages
from blockcoder.hdl.cores.signals import block_ram_hints, documented, unless_reset
from blockcoder.hdl.planning.logic.target import find_target
from blockcoder.model.algebra.gf2 import ones, row_masks
from blockcoder.model.code import Code
from blockcoder.model.stored.ram_words import Storage
from blockcoder.support.arguments import check_choice, checked
from blockcoder.support.errors import Refusal

LOGGED = ("corrected_count", "uncorrectable_count", "error_address", "error_syndrome")


def array_signature(plan: Plan) -> wiring.Signature:
    address, n = Out(plan.address_width), plan.code.n
    if plan.ports == 1:
        shared = {"enable": Out(1), "write": Out(1), "address": address}
        return wiring.Signature({**shared, "write_data": Out(n), "read_data": In(n)})
    reading = {"read_enable": Out(1), "read_address": address, "read_data": In(n)}
    writing = {"write_enable": Out(1), "write_address": address, "write_data": Out(n)}
    return wiring.Signature(reading | writing)


class EccRam(wiring.Component):
    """A RAM of k-bit words, stored as codewords. It takes one request on every clock.

    Every request gets one response, in order, `latency` clocks later. A write is stored when its
    response is taken, and later requests see it at once. While a response waits, all stalls:
    `request.ready` follows `response.ready` combinationally.

    Parameters
    ----------
    code, target, flags, pipeline
        As for `Decoder`.
    depth : int
        Words. A request past the end stores nothing, and is answered as uncorrectable.
    fill : bool
        Write zero to every word after reset. Requests wait for those `depth` clocks.
    scrub_every : int
        Check one word every so many clocks, in clocks without a request; 0 for never. With a
        scrubber, every corrected word is written back.
    inject : bool
        Adds `inject` to a request: n bits XORed onto the codeword that it stores. Later requests
        wait until a write with any of them set is stored.
    external : bool
        Leave the array out, and give the member `array` in its place.
    counter_width : int
    ports : 1 or 2
        With 1, a full write is stored as it is taken. Later requests wait until a partial write is
        answered, and for one clock at each write-back.
    read_latency : int
        Clocks from an outside array's enable to its data.
    address_check : bool
        Fold each word's address into its check bits, so that another address's word is flagged.
    init : mapping of addresses to messages
        The contents at start-up, with zero in all other words. It turns `fill` off.

    Members
    -------
    request : In(stream.Signature(write, address, data, mask))
        Bit j of `mask` enables bits 8j to 8j + 7. A partial write to an uncorrectable word is
        flagged, stores nothing, and gives the word as it stands.
    response : Out(stream.Signature(data, corrected, uncorrectable))
        `data` is the word after the request.
    corrected_count, uncorrectable_count, error_address, error_syndrome : Out
        They include what the scrubber finds. `clear` (In) zeroes them.
    array : Out(read_enable, read_address, read_data, write_enable, write_address, write_data)
        `read_data` must come one clock after `read_enable`, and hold until the next. One address
        is never read and written on the same clock. With one port the members are enable, write,
        address, write_data and read_data. Then, or at a greater latency, data need last one clock.
    """

    has_async_reset = False

    @checked
    def __init__(
        self,
        code: Code,
        depth: int,
        *,
        target: str = "generic",
        flags: str = "exact",
        pipeline: int = 0,
        fill: bool = True,
        scrub_every: int = 0,
        inject: bool = False,
        external: bool = False,
        counter_width: int = 16,
        ports: int = 2,
        read_latency: int = 1,
        address_check: bool = False,
        init: Mapping[int, int] | None = None,
    ) -> None:
        check_ram(depth, scrub_every, counter_width)
        check_array(ports, read_latency, external)
        check_choice("flags", flags, FLAGS)
        if init is not None and not all(address in range(depth) for address in init):
            raise Refusal(f"init holds an address that is not among the {depth} words.")
        fill = fill and init is None
        self._plan = plan = Plan(
            code,
            find_target(target),
            depth,
            pipeline,
            fill,
            scrub_every,
            inject,
            ports,
            read_latency,
        )
        self.code, self.depth, self.latency = code, depth, plan.stages + 1
        self.storage = Storage(code, plan.address_width * address_check)
        # Fast flags promise nothing for the syndromes of a wrong address.
        flags = "exact" if address_check else flags
        self._decoder = Decoder(code, target=target, flags=flags, pipeline=pipeline)
        self._encoder = Encoder(code, target=target)
        self._log = ErrorLog(plan.address_width, code.r, counter_width)
        self.memory = None
        if not external:
            contents = [] if init is None else self.storage.image(init, depth)
            hints = block_ram_hints(plan.target)
            hints |= {} if init is None else {"has_contents": 1}
            self.memory = memory.Memory(shape=code.n, depth=depth, init=contents, attrs=hints)
        request = {"write": 1, "address": plan.address_width, "data": code.k, "mask": plan.lanes}
        request |= {"inject": code.n} if inject else {}
        response = {"data": code.k, "corrected": 1, "uncorrectable": 1}
        super().__init__(
            {
                "request": In(stream.Signature(data.StructLayout(request))),
                "response": Out(stream.Signature(data.StructLayout(response))),
                "clear": In(1),
                **{name: Out(len(getattr(self._log, name))) for name in LOGGED},
                **({"array": Out(array_signature(plan))} if external else {}),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, plan = Module(), self._plan
        m.submodules.admission = admission = Admission(plan)
        m.submodules.stages = stages = Stages(plan)
        m.submodules.decoder = decoder = self._decoder
        m.submodules.result = result = Result(plan)
        m.submodules.encoder, m.submodules.log = self._encoder, self._log
        advance = documented(1, "advance", "All stages move together, unless a response waits.")
        m.d.comb += advance.eq(~result.answers | self.response.ready)
        m.d.comb += [part.advance.eq(advance) for part in (stages, result)]
        if decoder.latency:
            m.d.comb += decoder.enable.eq(advance)
        wiring.connect(m, admission.new, stages.new)
        wiring.connect(m, stages.old, result.old)
        if plan.fill:
            m.d.comb += stages.filling.eq(admission.filling)
        if plan.ports == 2:
            m.d.comb += [
                admission.stored_address.eq(result.address),
                stages.meets_write.eq(admission.is_stored_address),
                result.kept.eq(stages.kept),
            ]
        m.d.comb += [
            getattr(result.found, n).eq(getattr(decoder, n)) for n in result.found.signature.members
        ]
        self._admit(m, admission, result, advance)
        self._answer(m, result, advance)
        writing, codeword = self._encode(m, admission, stages, result, advance)
        word = self._connect_array(m, admission.new.address, stages, writing, codeword)
        m.d.comb += decoder.received.eq(self._tagged(word, stages.landing_address))
        return m

    @property
    def _resets_unseen(self) -> bool:
        """An asynchronous reset empties the stages at once, and must not feed clocked logic."""
        return self.has_async_reset and self.memory is not None

    def _admit(self, m: Module, admission: Admission, result: Result, advance: Value) -> None:
        plan, asked = self._plan, self.request.payload
        m.d.comb += [
            getattr(admission, n).eq(asked[n]) for n in ("write", "address", "data", "mask")
        ]
        is_open = advance & ~result.store if plan.has_stale else advance
        if plan.ports == 1 and self._resets_unseen:
            is_awake = documented(1, "is_awake", "Keeps writes from the array during a reset.")
            m.d.sync += is_awake.eq(1)
            is_open &= is_awake
        m.d.comb += [
            admission.valid.eq(self.request.valid),
            admission.is_open.eq(is_open),
            self.request.ready.eq(unless_reset(admission.ready)),
        ]
        if plan.has_exclusive:
            m.d.comb += admission.released.eq(advance & result.exclusive)
        if plan.inject:
            m.d.comb += admission.injects.eq(asked.inject.any())

    def _answer(self, m: Module, result: Result, advance: Value) -> None:
        log = self._log
        m.d.comb += [
            self.response.valid.eq(unless_reset(result.answers)),
            self.response.payload.eq(Cat(result.data, result.corrected, result.uncorrectable)),
            log.clear.eq(self.clear),
            log.corrected.eq(advance & result.corrected),
            log.uncorrectable.eq(advance & result.uncorrectable),
            log.address.eq(result.address),
            log.syndrome.eq(result.syndrome),
            *(getattr(self, name).eq(getattr(log, name)) for name in LOGGED),
        ]

    def _encode(
        self, m: Module, admission: Admission, stages: Stages, result: Result, advance: Value
    ) -> tuple[Value, Value]:
        """Whether a word goes into the array on this clock, and that word."""
        plan, new, write = self._plan, admission.new, stages.write
        writing, address, message = advance & result.store, result.address, result.data
        if plan.ports == 1:
            is_full = new.valid & new.whole
            writing |= is_full & ~new.outside if plan.has_outside else is_full
            address = Mux(result.store, address, new.address)
            message = Mux(result.store, message, new.data)
            message = Mux(admission.filling, 0, message) if plan.fill else message
        m.d.comb += [
            write.valid.eq(writing if plan.ports == 1 else result.store),
            write.address.eq(address),
            write.data.eq(message),
            self._encoder.message.eq(write.data),
        ]
        codeword = self._tagged(self._encoder.codeword, write.address)
        if plan.inject:
            given = self.request.payload.inject
            pattern = Signal(self.code.n, name="inject_pattern", reset_less=True)
            with m.If(new.exclusive):
                m.d.sync += pattern.eq(given)
            at_once = Mux(new.answers, given, 0) if plan.ports == 1 else 0
            codeword ^= Mux(result.exclusive, pattern, at_once)
        return write.valid if plan.ports == 1 else writing, codeword

    def _tagged(self, word: Value, address: Value) -> Value:
        """With the address folded into its check bits, or out again."""
        if not self.storage.address_masks:
            return word
        feeds = row_masks(self.storage.address_masks, self.code.n)
        return word ^ Cat(
            Cat(address[i] for i in ones(feed)).xor() if feed else 0 for feed in feeds
        )

    def _connect_array(
        self, m: Module, new_address: Value, stages: Stages, writes: Value, codeword: Value
    ) -> Value:
        """Returns the word that was read for the access whose turn it is."""
        plan, write_address = self._plan, stages.write.address
        gated = Value.cast if self._resets_unseen else unless_reset
        reading = Signal()
        writing = Signal()
        m.d.comb += [reading.eq(gated(stages.reads)), writing.eq(gated(writes))]
        if self.memory is not None:
            m.submodules.array = self.memory
            reader, writer = self.memory.read_port(), self.memory.write_port()
            m.d.comb += [
                writer.en.eq(writing),
                writer.addr.eq(write_address),
                writer.data.eq(codeword),
            ]
            # Spelt out, so that synthesis sees one port.
            m.d.comb += reader.en.eq(reading & ~writing if plan.ports == 1 else reading)
            m.d.comb += reader.addr.eq(write_address if plan.ports == 1 else new_address)
            return reader.data
        pins = {"read_enable": reading, "read_address": new_address, "write_enable": writing}
        pins |= {"write_address": write_address, "write_data": codeword}
        pins |= {"enable": reading | writing, "write": writing, "address": write_address}
        members = self.array.signature.members
        m.d.comb += [
            getattr(self.array, pin).eq(value) for pin, value in pins.items() if pin in members
        ]
        if plan.ports == 2 and plan.read_latency == 1:
            return self.array.read_data
        m.submodules.landing = landing = Landing(self.code.n, plan.read_latency)
        m.d.comb += [
            landing.reading.eq(stages.reads),
            landing.read_data.eq(self.array.read_data),
            landing.taken.eq(stages.advance & stages.lands),
        ]
        return landing.word
