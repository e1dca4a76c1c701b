"""NAME_ram."""

from typing import Any

from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.ram.ram import LOGGED, EccRam
from blockcoder.hdl.kinds.block import (
    HANDSHAKE,
    Block,
    Kind,
    Pins,
    flag_contract,
    needs_parallel_decoder,
)
from blockcoder.hdl.options import Options
from blockcoder.model.code import Code
from blockcoder.model.stored.ram_words import Storage
from blockcoder.support.wording import plural


def _array(options: Options) -> str:
    latency = plural(options.ram_read_latency, "clock")
    if options.ram_ports == 1:
        return (
            "The array is outside, with one port. It writes where mem_enable and mem_write are 1, "
            f"and reads where only mem_enable is. mem_read_data must come {latency} after that, "
            "and need last only one."
        )
    lasting = "hold until the next" if options.ram_read_latency == 1 else "need last only one"
    return (
        f"The array is outside, with one read port and one write port. mem_read_data must come "
        f"{latency} after mem_read_enable, and {lasting}. One address is never read and written on "
        "the same clock."
    )


def _address_check(storage: Storage) -> str:
    caught = "A word from any other address is uncorrectable."
    if storage.missed_share:
        lines = plural(storage.lines_always_caught, "bit")
        caught = (
            f"A word from an address that differs in up to {lines} is uncorrectable, as with any "
            f"stuck line. Of the others, 1 in {storage.missed_share} passes."
        )
    return (
        f"Each word's address is folded into its check bits, by the manifest's ram_address_masks. "
        f"{caught} That holds for a word with no flipped bit. So the array holds no plain "
        "codewords, and this RAM has an identity of its own."
    )


def _contract(options: Options, storage: Storage) -> list[str]:
    is_shared = options.ram_ports == 1
    paragraphs = {
        f"{options.ram_depth} words, one request a clock. {HANDSHAKE} Every request gets one "
        "response, in order; rsp_data is the word after it. req_ready follows rsp_ready "
        "combinationally. rsp_data and the flags mean something only while rsp_valid is 1.": True,
        "A write is stored when its response is taken, and later requests see it at once.": (
            not is_shared
        ),
        "The array has one port. A full write is stored when its request is taken. A partial write "
        "is stored when its response is, and req_ready is 0 until then"
        + "; it is also 0 for one clock at each write-back" * bool(options.ram_scrub)
        + ".": is_shared,
        "Bit j of req_mask enables bits 8j to 8j + 7 of a write. A partial write to an "
        "uncorrectable word is flagged, stores nothing, and gives the word as it stands.": True,
        "A request past the last word stores nothing, and is answered as uncorrectable.": (
            options.ram_depth.bit_count() > 1
        ),
        f"After reset every word is set to zero; req_ready stays 0 for those {options.ram_depth} "
        "clocks.": options.ram_fills,
        "The RAM starts one clock after the reset ends.": options.ram_wakes_late,
        "Reset leaves the array as it is. Write a word in full before any other use of it; that "
        "includes use by a scrubber.": options.ram_no_fill and not options.ram_init,
        (
            "The array must start with the words of the file that ends in _ram_array.hex"
            if options.ram_external
            else "The array starts with its messages, encoded"
        )
        + ", and a reset leaves it as it is.": options.ram_init,
        f"The scrubber checks a word every {options.ram_scrub} clocks, in clocks without a "
        "request. Every corrected word is written back.": options.ram_scrub,
        "req_inject is XORed onto the codeword that a write stores. If it is not zero, req_ready "
        "stays 0 until the word is stored.": options.ram_inject,
        _array(options): options.ram_external,
        _address_check(storage): options.ram_address_check,
        "corrected_count and uncorrectable_count saturate. error_address and error_syndrome are "
        "those of the last error. clear zeroes all four, but keeps an error of the same "
        "clock.": True,
    }
    return [text for text, applies in paragraphs.items() if applies]


def _ram(kind: Kind, code: Code, options: Options) -> Block:
    component = EccRam(
        code,
        options.ram_depth,
        target=options.target,
        flags=options.flags,
        pipeline=options.pipeline,
        fill=not options.ram_no_fill,
        scrub_every=options.ram_scrub,
        inject=options.ram_inject,
        external=options.ram_external,
        ports=options.ram_ports,
        read_latency=options.ram_read_latency,
        address_check=options.ram_address_check,
        init=options.ram_messages(code),
    )
    component.has_async_reset = options.reset_is_async
    ports: dict[str, tuple[Any, ...]] = {}
    for prefix, side, flow in (("req", component.request, In), ("rsp", component.response, Out)):
        ports[f"{prefix}_valid"] = (flow, side.valid)
        ports[f"{prefix}_ready"] = (flow.flip(), side.ready)
        for field, _ in side.payload.shape():
            ports[f"{prefix}_{field}"] = (flow, side.payload[field])
    ports["clear"] = (In, component.clear)
    ports |= {name: (Out, getattr(component, name)) for name in LOGGED}
    if options.ram_external:
        for name, member in component.array.signature.members.items():
            ports[f"mem_{name}"] = (member.flow, getattr(component.array, name))
    pins = Pins(component, ports)
    latency = f"{component.latency} clocks from a request to its response"
    contract = _contract(options, component.storage) + flag_contract(code, options, "rsp_")
    return Block(kind, pins, pins.ports, latency, contract, identity=component.storage.fingerprint)


RAM = Kind(
    "ram",
    "ECC RAM",
    _ram,
    "ram",
    "induction.ram",
    encodes=True,
    decodes=True,
    option="--ram-depth WORDS",
    obstacle=needs_parallel_decoder,
)
