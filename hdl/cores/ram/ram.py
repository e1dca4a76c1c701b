"""The ECC RAM: read, decode, merge, and write back, with every access taking the same path."""

from typing import Any, NamedTuple

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, memory, stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.decoder import Decoder
from blockcoder.hdl.cores.encoder import Encoder
from blockcoder.hdl.cores.ram.log import ErrorLog
from blockcoder.hdl.cores.ram.sweeper import Sweeper
from blockcoder.hdl.cores.signals import documented, unless_reset
from blockcoder.hdl.options import check_ram
from blockcoder.model.arguments import checked
from blockcoder.model.code import Code

LOGGED = ("corrected_count", "uncorrectable_count", "error_address", "error_syndrome")


class _Access(NamedTuple):
    """`mask` marks the bytes written. With `whole`, `data` holds all bytes and the array's word
    is not needed. `outside`: the address is past the end. `spoils`: an error is injected."""

    valid: Value
    answers: Value
    address: Value
    mask: Value
    data: Value
    whole: Value
    outside: Value
    spoils: Value


def _by_byte(select: Value, chosen: Value, otherwise: Value) -> Value:
    lanes = (slice(8 * byte, 8 * byte + 8) for byte in range(len(select)))
    return Cat(
        Mux(bit, chosen[lane], otherwise[lane]) for bit, lane in zip(select, lanes, strict=True)
    )


def _registered(m: Module, name: str, access: _Access, advance: Value) -> _Access:
    fields = []
    for field, value in access._asdict().items():
        if not isinstance(value, Const):
            register = Signal(len(value), name=f"{name}_{field}", reset_less=field != "valid")
            with m.If(advance):
                m.d.sync += register.eq(value)
            value = register
        fields.append(value)
    return _Access(*fields)


class EccRam(wiring.Component):
    """A RAM of k-bit words, stored as codewords. It takes one request on every clock.

    Every request gets one response, in order, `pipeline` + 2 clocks later. A write is stored when
    its response is taken, and later requests see it at once. While a response waits, all stalls:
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
        is never read and written on the same clock.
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
    ) -> None:
        check_ram(depth, scrub_every, counter_width)
        self.code, self.depth, self.latency = code, depth, pipeline + 2
        self._fill, self._scrub_every, self._inject = fill, scrub_every, inject
        self._decoder = Decoder(code, target=target, flags=flags, pipeline=pipeline)
        self._encoder = Encoder(code, target=target)
        width = (depth - 1).bit_length()
        self._log = ErrorLog(width, code.r, counter_width)
        self.memory = None if external else memory.Memory(shape=code.n, depth=depth, init=[])
        request = {"write": 1, "address": width, "data": code.k, "mask": -(-code.k // 8)}
        request |= {"inject": code.n} if inject else {}
        response = {"data": code.k, "corrected": 1, "uncorrectable": 1}
        array = {"read_enable": Out(1), "read_address": Out(width), "read_data": In(code.n)}
        array |= {"write_enable": Out(1), "write_address": Out(width), "write_data": Out(code.n)}
        super().__init__(
            {
                "request": In(stream.Signature(data.StructLayout(request))),
                "response": Out(stream.Signature(data.StructLayout(response))),
                "clear": In(1),
                **{name: Out(len(getattr(self._log, name))) for name in LOGGED},
                **({"array": Out(wiring.Signature(array))} if external else {}),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, decoder, encoder, log = Module(), self._decoder, self._encoder, self._log
        m.submodules.decoder, m.submodules.encoder = decoder, encoder
        m.submodules.log = log
        advance = documented(1, "advance", "All stages move together, unless a response waits.")
        store = documented(1, "store", "The last stage has a word for the array.")
        result_address = Signal.like(log.address, name="result_address", reset_less=True)
        result_data = Signal(self.code.k, reset_less=True)

        def updated(name: str, access: _Access) -> tuple[_Access, Value]:
            """With the word that the last stage now stores, if that is the same word."""
            same = Signal(name=f"{name}_overtaken")
            m.d.comb += same.eq(store & (access.address == result_address))
            merged = Signal(self.code.k, name=f"{name}_newest")
            m.d.comb += merged.eq(
                _by_byte(~access.mask & same.replicate(len(access.mask)), result_data, access.data)
            )
            return access._replace(data=merged, whole=access.whole | same), same

        spoiling = Signal() if self._inject else Const(0)
        entering = self._entering(m, advance, spoiling)
        access, collides = updated("new", entering)
        reads = advance & access.valid & ~entering.whole & ~collides
        for stage in range(1, self.latency):
            access = _registered(m, f"stage{stage}", access, advance)
            access, _ = updated(f"stage{stage}", access)
        if decoder.latency:
            m.d.comb += decoder.enable.eq(advance)

        checked = documented(1, "checked", "The decoder's result belongs to a live access.")
        failed = Signal()
        capture = Signal()
        answering = Signal()
        is_outside = (
            Const(0) if isinstance(access.outside, Const) else access.valid & access.outside
        )
        result = self.response.payload
        corrected, uncorrectable = Signal(name="result_corrected"), Signal(name="result_failed")
        stores = (
            access.mask.any() | (checked & decoder.corrected)
            if self._scrub_every
            else access.mask.any()
        )
        m.d.comb += [
            advance.eq(~answering | self.response.ready),
            self.response.valid.eq(unless_reset(answering)),
            checked.eq(access.valid & ~access.whole),
            failed.eq((checked & decoder.uncorrectable) | is_outside),
            capture.eq(advance & access.valid),
            result.eq(Cat(result_data, corrected, uncorrectable)),
            encoder.message.eq(result_data),
        ]
        result_syndrome = Signal(self.code.r, reset_less=True)
        with m.If(advance):
            m.d.sync += [
                answering.eq(access.valid & access.answers),
                store.eq(access.valid & stores & ~failed),
                corrected.eq(checked & decoder.corrected),
                uncorrectable.eq(failed),
            ]
        with m.If(capture):
            own = Mux(decoder.uncorrectable, 0, access.mask) | access.whole.replicate(
                len(access.mask)
            )
            m.d.sync += [
                result_address.eq(access.address),
                result_data.eq(_by_byte(own, access.data, decoder.message)),
                result_syndrome.eq(Mux(checked, decoder.syndrome, 0)),
            ]
        m.d.comb += [
            log.clear.eq(self.clear),
            log.corrected.eq(advance & corrected),
            log.uncorrectable.eq(advance & uncorrectable),
            log.address.eq(result_address),
            log.syndrome.eq(result_syndrome),
            *(getattr(self, name).eq(getattr(log, name)) for name in LOGGED),
        ]
        codeword = encoder.codeword
        if self._inject:
            codeword ^= self._injected(m, entering, access, advance, spoiling)
        reading = Signal()
        writing = Signal()
        # An asynchronous reset has emptied the stages already, and must not feed clocked logic.
        is_inside = self.memory is not None
        gated = Value.cast if self.has_async_reset and is_inside else unless_reset
        m.d.comb += [reading.eq(gated(reads)), writing.eq(gated(advance & store))]
        self._connect_array(
            m,
            (reading, entering.address),
            (writing, result_address, codeword),
        )
        return m

    def _entering(self, m: Module, advance: Value, spoiling: Value) -> _Access:
        """The user's request if there is one, else the sweeper's."""
        request, asked = self.request, self.request.payload
        by_user = Signal()
        has_room = Signal()
        mask = Signal.like(asked.mask, name="new_mask")
        address = Signal.like(asked.address, name="new_address")
        valid, filling, word = by_user, Const(0), asked.data
        m.d.comb += by_user.eq(request.valid & has_room)
        if self._fill or self._scrub_every:
            m.submodules.sweep = sweeper = Sweeper(self.depth, self._fill, self._scrub_every)
            m.d.comb += sweeper.taken.eq(sweeper.due & advance & ~by_user & ~spoiling)
            m.d.comb += address.eq(Mux(by_user, asked.address, sweeper.address))
            valid, filling = by_user | sweeper.taken, sweeper.filling
            word = Mux(filling, 0, word) if self._fill else word
        else:
            m.d.comb += address.eq(asked.address)
        m.d.comb += [
            has_room.eq(advance & ~filling & ~spoiling),
            request.ready.eq(unless_reset(has_room)),
            mask.eq(Mux(by_user & asked.write, asked.mask, filling.replicate(len(mask)))),
        ]
        outside = (
            by_user & (asked.address >= self.depth) if self.depth & self.depth - 1 else Const(0)
        )
        spoils = by_user & mask.any() & asked.inject.any() if self._inject else Const(0)
        return _Access(valid, by_user, address, mask, word, mask.all() | outside, outside, spoils)

    def _injected(
        self, m: Module, entering: _Access, leaving: _Access, advance: Value, spoiling: Signal
    ) -> Value:
        """A spoilt word must come from the array and not from a stage, so others wait for it."""
        pattern = Signal(self.code.n, name="inject_pattern", reset_less=True)
        spoils = Signal(name="result_spoils")
        with m.If(entering.spoils):
            m.d.sync += [pattern.eq(self.request.payload.inject), spoiling.eq(1)]
        with m.Elif(advance & spoils):
            m.d.sync += spoiling.eq(0)
        with m.If(advance):
            m.d.sync += spoils.eq(leaving.valid & leaving.spoils)
        return Mux(spoils, pattern, 0)

    def _connect_array(self, m: Module, read: tuple[Value, ...], write: tuple[Value, ...]) -> None:
        if self.memory is None:
            pins = [getattr(self.array, name) for name in self.array.signature.members]
        else:
            m.submodules.array = self.memory
            reader, writer = self.memory.read_port(), self.memory.write_port()
            pins = [reader.en, reader.addr, reader.data, writer.en, writer.addr, writer.data]
        m.d.comb += self._decoder.received.eq(pins.pop(2))
        m.d.comb += [pin.eq(value) for pin, value in zip(pins, (*read, *write), strict=True)]
